package inspect

import (
	"errors"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// slicedSize is the size of input, in bytes, from which it is decoded in slices. A smaller one is shown at once.
const slicedSize = 16 << 10

// A decoding turns an input into reports. That of a long input goes on between the page's events.
type decoding struct {
	// The input is either a file or text, or the directions of a captured connection.
	name      string
	data      []byte
	options   read.Options
	recording *connections.Recording
	readings  []*read.Reading
	chosen    int // of the readings

	task      *ui.Task
	cancelled bool
	progress  float64 // from 0 to 1
	steps     int     // made so far
	// before and step are what the stage showed, and after is what to do once the result is shown.
	before *trace.Trace
	step   int
	after  []func()

	reports    []report.Report
	problems   []error // one for each report
	connection *overview.Connection
	prices     *price.Prices // of the chosen report, which the first drawing may need
}

func (d *decoding) size() int {
	size := len(d.data)
	for _, r := range d.readings {
		for i := range r.Conversation.Chunks {
			size += len(r.Conversation.Chunks[i].Data)
		}
	}
	return size
}

func (d *decoding) work(pause func()) {
	var problem error
	if d.recording == nil {
		var reading *read.Reading
		reading, problem = read.Input(d.name, d.data, d.options)
		d.readings = []*read.Reading{reading}
	}
	for i, reading := range d.readings {
		var r report.Report
		var err error
		if earlier := d.steps; reading != nil {
			r, err = report.OfWatched(reading, func(t *trace.Trace) {
				if n := len(t.Steps); n > 0 {
					d.progress = (float64(i) + float64(t.Steps[n-1].ChunkIndex)/float64(max(1, len(t.Chunks)))) / float64(len(d.readings))
					d.steps = earlier + n
				}
				pause()
			})
		}
		if r.Recording = d.recording; r.Trace == nil {
			r.Trace = stage.New().Trace()
		}
		d.reports, d.problems = append(d.reports, r), append(d.problems, errors.Join(problem, err))
	}
	if d.recording != nil || len(d.reports[0].Trace.Sections) >= fewestSections {
		d.connection = report.Overview(d.reports...)
	}
	if t := d.reports[d.chosen].Trace; len(t.Entries) > 0 {
		d.prices = price.Of(t)
	}
}

// decode reads the input again, and shows the result as soon as it has one.
func (in *inspector) decode() {
	d := &decoding{options: in.options, before: in.stage.Trace(), step: in.stage.Step()}
	if old := in.decoding; old != nil {
		old.task.Cancel()
		d.before, d.step = old.before, old.step
	}
	in.stale, in.decoding, in.refusal = false, nil, headline{}
	d.readings, d.chosen = in.traffic.Readings(in.text, in.options.Stated)
	if in.captured = d.readings != nil; in.captured {
		d.recording, _ = in.traffic.Recording()
	} else {
		d.name, d.data = in.input()
	}
	if d.size() < slicedSize {
		d.work(func() {})
	} else {
		d.task = ui.Start(in.env, d.work)
	}
	if d.task == nil {
		in.show(d)
		return
	}
	in.decoding, in.result = d, noResult() // Nothing of the old input may pass for the new one's.
	in.connection.Load(nil)
	in.stage.Load(in.report.Trace, 0)
}

// whenDecoded does something that needs the result of the latest decode.
func (in *inspector) whenDecoded(do func()) {
	if in.decoding == nil {
		do()
	} else {
		in.decoding.after = append(in.decoding.after, do)
	}
}

// decodeAt decodes, and goes to a step.
func (in *inspector) decodeAt(step int) {
	in.decode()
	in.whenDecoded(func() { in.stage.Seek(step) })
}

// show puts the result of a decoding on the stage.
func (in *inspector) show(d *decoding) {
	in.decoding = nil
	in.connection.Load(d.connection)
	in.present(d.reports, d.problems, d.chosen, landing(d.before, d.reports[d.chosen].Trace, d.step))
	in.stage.SetPrices(d.prices)
	for _, do := range d.after {
		do()
	}
}

// present puts one of the reports on the stage.
func (in *inspector) present(reports []report.Report, problems []error, direction, step int) {
	text := in.plainText()
	if f := in.file; f != nil && f.whole != "" && f.text == in.text {
		text = "" // The box only names the file.
	}
	in.result, in.selected = newResult(reports, problems, direction, text), read.Span{}
	in.stage.Load(in.report.Trace, step)
	in.stage.SetWarned(overview.WarnedSteps(in.report.Warnings))
}

// progress stands in for the current view while a long input is being decoded.
func (in *inspector) progress() g.Node {
	d := in.decoding
	if d.cancelled {
		return Div(Class("panel decoding"), H2(g.Text("Decoding was cancelled")), P(Class("hint"), g.Text("The input is still here.")),
			ui.Button("button", "Decode it", func() {
				after := d.after
				in.decode()
				for _, do := range after {
					in.whenDecoded(do)
				}
			}))
	}
	doing := "Reading the input"
	if d.steps > 0 {
		doing = ui.Number(d.steps) + " steps so far"
	}
	return Div(Class("panel decoding"), H2(g.Text("Decoding…")),
		Progress(ui.Named("Decoding"), g.If(d.steps > 0, Value(ui.Decimal(d.progress)))), P(Class("hint"), g.Text(doing)),
		ui.Button("button", "Cancel", func() {
			d.task.Cancel()
			d.cancelled = true
		}),
		d.task.Run(func() { in.show(d) }))
}
