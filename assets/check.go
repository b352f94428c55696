package assets

import "embed"

// CheckCases holds check/decoder/STAGE.cases and check/encoder/STAGE.cases, the named cases of the check command.
//
//go:embed check/decoder check/encoder
var CheckCases embed.FS

// CheckStages lists the stages in which a codec is built. The comment at its top names the columns.
//
//go:embed check/stages.txt
var CheckStages string

// StartingAdapter is an adapter in Python, around a codec that is yet to be written.
//
//go:embed check/adapter.py
var StartingAdapter string
