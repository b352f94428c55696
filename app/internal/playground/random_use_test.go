package playground

import (
	"math/rand/v2"
	"regexp"
	"strconv"
	"testing"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Whatever is clicked, and whenever, the text stays readable and the clock stays
// on the run that is shown.
func TestRandomUse(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	handlerIDs := map[ui.EventKind]*regexp.Regexp{}
	for _, kind := range []ui.EventKind{ui.Click, ui.Edit, ui.Change, ui.Submit} {
		handlerIDs[kind] = regexp.MustCompile(` data-` + string(kind) + `="([^"]+)"`)
	}
	for _, b := range scenario.BuiltIns() {
		host := &ui.Headless{}
		env := place.Env{Host: host, Go: func(link.Route) {}, Notify: func(string) {}, WriteAddress: func() {}, FoldSide: func() {}}
		p := New(env).(*playground)
		_ = p.Open(link.Route{Text: b.Text}) // Only a path can be unknown.
		screen := ui.NewScreen(host, func() g.Node {
			v := p.View()
			return g.Group{v.Settings, v.Side, v.Main, v.Controls}
		})
		screen.Draw()
		for range 150 {
			html := screen.Draw()
			switch kind := []ui.EventKind{ui.Click, ui.Click, ui.Click, ui.Edit, ui.Change, ui.Submit, ""}[random.IntN(7)]; {
			case kind == "":
				host.Clock += time.Duration(random.IntN(500)) * time.Millisecond
				screen.Tick()
			case kind != ui.Edit || !p.shown.has(textFold):
				// The menu of scenarios is a Memo, so it is not in the HTML of later drawings.
				if ids := handlerIDs[kind].FindAllSubmatch(html, -1); len(ids) > 0 {
					id := string(ids[random.IntN(len(ids))][1])
					screen.Handle(kind, id, ui.Event{Value: strconv.Itoa(random.IntN(50)), X: random.Float64()})
				}
			}
			now := p.driver.Now()
			next := now.LastMoment(func(m simulate.Moment) bool { return m.Step > now.At.Step || m.Moves > now.At.Moves }) + 1
			overtakes := next < len(now.Moments) && now.At.Time > now.Moments[next].Time
			if now.Problem != nil || p.stage.Step() != now.At.Step || now.At.Time < now.Moments[next-1].Time || overtakes {
				t.Fatalf("%v at %+v, with the stage at step %d, in\n%s", now.Problem, now.At, p.stage.Step(), now.Text)
			}
		}
	}
}
