package assets

import "embed"

// Scenarios holds the built-in scenarios, as scenarios/NN-name.scenario.
//
//go:embed scenarios/*.scenario
var Scenarios embed.FS
