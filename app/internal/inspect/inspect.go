// Package inspect is the place where bytes are pasted and stepped through.
package inspect

import (
	"bytes"
	"errors"
	"slices"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/inspect/decoded"
	"github.com/qpacklab/qpacklab/app/internal/inspect/marks"
	"github.com/qpacklab/qpacklab/app/internal/inspect/opener"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

const (
	// A text longer than slowText bytes is decoded only after a pause in typing.
	slowText    = 128 << 10
	typingPause = 200 * time.Millisecond
)

type inspector struct {
	env     place.Env
	stage   *stage.Stage
	traffic *opener.Panel
	decoded *decoded.View

	text       string
	example    string // whose text this is, until it is edited
	handedOver bool   // whether the text was begun on the home page, so that the box takes the focus
	options    read.Options
	selected   read.Span   // what is selected in the box, if it can be read alone
	file       *openedFile // the last one
	changes    []change    // that clicks have made since the last edit, oldest first

	report           report.Report // of as much as could be read; its Reading may be nil
	problem          error         // that stopped the reading
	headline         headline
	marks            *marks.Marks // on the text, or nil
	excerpt          g.Node       // of the text, at the problem
	hint             string       // on what a blocked paste lacks
	stale            bool         // while the text is newer than the report
	captured         bool         // whether the text stands for a direction of a capture
	hasEncoderStream bool

	chosenView viewName // empty until the user chooses one
	choosing   bool     // whether all ways to read the input are on show
	copier     copier
}

// New returns the place, with nothing in it.
func New(env place.Env) place.Place {
	in := &inspector{env: env, stage: stage.New(), copier: copier{scope: report.SectionScope, format: report.AsHex}}
	in.decoded = decoded.New(env, in.stage)
	in.traffic = opener.New(env, in.stage, in.replace)
	return in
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
	in.stage.Seek(0)
	in.decode()
}

func (in *inspector) decode() {
	in.stale = false
	reading := in.traffic.Reading(in.text, in.options.Stated)
	if in.captured = reading != nil; in.captured {
		in.show(reading, nil)
		return
	}
	in.show(in.read())
}

// show runs a reading and puts it on the stage.
func (in *inspector) show(reading *read.Reading, problem error) {
	in.report, in.problem = report.Report{}, problem
	if reading != nil {
		var err error
		in.report, err = report.Of(reading)
		in.problem = errors.Join(problem, err)
	}
	if in.report.Trace == nil {
		in.report.Trace = stage.New().Trace()
	}
	in.describe()
	in.stage.Load(in.report.Trace, landing(in.stage.Trace(), in.report.Trace, in.stage.Step()))
}

// describe works out, once for each report, what the views say of it.
func (in *inspector) describe() {
	t, text := in.report.Trace, in.plainText()
	in.headline, in.hint, in.selected = in.headlineOf(), report.Hint(t), read.Span{}
	in.marks, in.excerpt = nil, nil
	if f := in.file; f == nil || f.whole == "" || f.text != in.text {
		in.marks, in.excerpt = marks.Of(text, in.report.Reading, t, in.problem), excerpt(text, in.problem)
	}
	in.hasEncoderStream = slices.ContainsFunc(t.Steps, func(s *trace.Step) bool { return s.Channel == qpack.EncoderStream })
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
