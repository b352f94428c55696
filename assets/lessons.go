package assets

import "embed"

// Lessons holds lessons/NN-name.lesson and lessons/NN-name.drill.
//
//go:embed lessons
var Lessons embed.FS
