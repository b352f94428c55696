package home

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// waits reports whether the last request is still blocked.
func (c connection) waits() bool { return c.last().section.WaitsAt(len(c.run.Trace.Steps) - 1) }

// newEntries are those that the encoder inserted for the last request.
func (c connection) newEntries() trace.Range {
	end := qpack.Absolute(len(c.run.Trace.Entries))
	return trace.Range{First: end - qpack.Absolute(len(c.last().inserts)), End: end}
}

// showDelay puts the last request on the stage, where it waits or where it reads the entry that was late.
func (p *page) showDelay(c connection) {
	p.connection, p.showsDelay = c, true
	step := len(c.run.Trace.Steps) - 1
	for _, line := range c.last().section.Steps {
		if !c.waits() && line.Reference.Dynamic() && c.newEntries().Contains(line.Reference.Absolute) {
			step = line.Index
		}
	}
	p.stage.Load(c.run.Trace, step)
}

// delayView shows the stage, with the delayed inserts and the waiting request on its wire.
func (p *page) delayView() g.Node {
	c := p.connection
	scene := p.stage.Scene(stage.TargetEntry)
	scene.Wide = ""
	scene.Wire.Simulate(c.run, simulate.Moment{Moves: len(c.moves), Step: p.stage.Step(), Time: c.run.End})
	for _, lane := range scene.Wire.Lanes {
		if lane.Lane == scenario.EncoderLane && c.waits() && len(lane.Packets) > 0 {
			packet := lane.Packets[0]
			packet.Name, packet.Click, packet.Deliver = "Deliver", p.deliver, p.deliver
		}
	}
	action := ui.Button("button primary", "Back to the request", func() { p.showsDelay = false }, ui.TakesFocus)
	if c.waits() {
		action = ui.Button("button primary", "Deliver the packet", p.deliver, ui.TakesFocus)
	}
	scene.Caption.Step = nil
	scene.Caption.Remarks = Div(Class("demo-tools"), action, A(Href("#/learn/blocked-streams"), g.Text("Learn why streams block")))
	return Section(ui.Key("delay"), Class("home-delay"), ui.Named("A delayed packet"), p.stage.View(scene))
}
