// Package inspect is the place where bytes are pasted and stepped through.
package inspect

import (
	"bytes"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/inspect/connection"
	"github.com/qpacklab/qpacklab/app/internal/inspect/decoded"
	"github.com/qpacklab/qpacklab/app/internal/inspect/opener"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// A text longer than slowText bytes is decoded only after a pause in typing.
	slowText    = 128 << 10
	typingPause = 200 * time.Millisecond
)

type inspector struct {
	env        place.Env
	stage      *stage.Stage
	traffic    *opener.Panel
	decoded    *decoded.View
	connection *connection.View

	bytesBox
	example string // whose text is in the box, until it is edited
	options read.Options
	file    *openedFile // the last one
	changes changeLog

	decoding *decoding // of a long input, until it is done
	stale    bool      // while the text is newer than the result
	captured bool      // whether the text stands for a direction of a capture
	refusal  headline  // of a file, which stands for the verdict until the next decoding
	result

	failure Failure // that the check command has linked to

	chosenView  viewName // empty until the user chooses one
	sideToggled bool     // whether the user has opened or closed the left panel of the Connection view
	allLives    bool     // whether the lifetime chart is extended
	copier      copier
	reading     readingForm
}

// New returns the place, with nothing in it.
func New(env place.Env) place.Place {
	in := &inspector{env: env, stage: stage.New()}
	in.copier = copier{env: env, stage: in.stage, scope: report.SectionScope, format: report.AsHex}
	in.reading = readingForm{readWith: in.readWith, showBytes: in.showBytes}
	in.decoded = decoded.New(env, in.stage)
	in.traffic = opener.New(env, in.showCapture)
	in.connection = connection.New(in.stage, in.turnTo, func() { in.chosenView = tablesView })
	return &liveInspector{inspector: in}
}

func (in *inspector) edit(text string) {
	if !related(in.text, text) && in.text != "" {
		in.leave()
	}
	kept := in.traffic.Paste(text)
	if selection := &in.options.Selection; *selection != (read.Span{}) {
		*selection = moveSelection(*selection, in.plainText(), textfile.Decode([]byte(kept)))
	}
	in.text, in.example, in.changes, in.selected, in.handedOver = kept, "", nil, read.Span{}, false
	if in.stale = len(text) > slowText; !in.stale {
		in.decode()
	}
}

// replace starts afresh on another text.
func (in *inspector) replace(text string) {
	in.text, in.example, in.options, in.changes = text, "", read.Options{}, nil
	in.connection.Reset()
	in.stage.Find("")
	in.stage.Seek(0)
	in.decode()
}

// landing picks the step to show after an edit: the fault, else the same step if
// what leads up to it is unchanged, else the first.
func landing(old, edited *trace.Trace, step int) int {
	if edited.Fault != nil {
		return edited.Fault.Index
	}
	if step <= 0 || step >= len(edited.Steps) {
		return 0
	}
	for i, s := range old.Steps[:step] {
		if !bytes.Equal(s.Bytes, edited.Steps[i].Bytes) {
			return 0
		}
	}
	return step
}
