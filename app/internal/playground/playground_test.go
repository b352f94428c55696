package playground

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"testing"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Whatever is clicked, and whenever, the text stays readable and the clock stays
// on the run that is shown.
func TestRandomUse(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for _, b := range scenario.BuiltIns() {
		host := &ui.Headless{}
		p := New(place.Env{Host: host, Go: func(link.Route) {}, Notify: func(string) {}}).(*playground)
		p.replace(b.Text)
		screen := ui.NewScreen(host, func() g.Node {
			v := p.View()
			return g.Group{v.Settings, v.Side, v.Main, v.Controls}
		})
		for range 150 {
			html := screen.Draw()
			switch kind := []ui.EventKind{ui.Click, ui.Click, ui.Click, ui.Edit, ui.Change, ui.Submit, ""}[random.IntN(7)]; {
			case kind == "":
				host.Clock += time.Duration(random.IntN(500)) * time.Millisecond
				screen.Tick()
			case kind != ui.Edit || p.tool != textTool:
				// The menu of scenarios, which comes first, is not among those drawn again.
				rank := random.IntN(1 + bytes.Count(html, []byte(" data-"+kind)))
				if kind == ui.Click {
					rank += len(scenario.BuiltIns())
				}
				screen.Handle(kind, rank, ui.Event{Value: strconv.Itoa(random.IntN(50)), X: random.Float64()})
			}
			beats := p.run.beats
			if p.problem != nil || p.stage.Step() != p.at.Step || p.at.Time < beats[p.beat].Time || p.beat+1 < len(beats) && p.at.Time > beats[p.beat+1].Time {
				t.Fatalf("%v at %+v, with the stage at step %d, in\n%s", p.problem, p.at, p.stage.Step(), p.text)
			}
		}
	}
}
