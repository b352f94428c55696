package assets

import "embed"

// Challenges holds challenges/NN-name.challenge.
//
//go:embed challenges
var Challenges embed.FS
