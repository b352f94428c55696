package assets

import _ "embed"

// The header lists of Compare, as QIF. Both were logged from real connections.
var (
	//go:embed compare/chromium.qif
	ChromiumLists string
	//go:embed compare/hosts.qif
	HostsLists string
)
