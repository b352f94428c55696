// Package assets embeds the app's styles, examples, scenarios and lessons. Each
// has a variable of its own, so that a program links only those that it uses.
package assets

import "embed"

// Styles holds styles/*.css and styles/icon.svg.
//
//go:embed styles
var Styles embed.FS

// Examples holds examples/NN-name.txt: inputs for Inspect, whose first two
// comment lines are a title and a description.
//
//go:embed examples
var Examples embed.FS
