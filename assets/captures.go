package assets

import "embed"

// Captures holds captures/NAME.pcapng and its throw-away captures/NAME.keylog: the
// real traffic among Inspect's examples. The site serves them decrypted.
//
//go:embed captures
var Captures embed.FS
