package assets

import "embed"

// Icons holds icons/icon-192.png and icons/icon-512.png, which browsers use when they install the app. They show
// the bars of styles/icon.svg on a full square, with a margin that keeps the bars clear of a round mask.
//
//go:embed icons
var Icons embed.FS
