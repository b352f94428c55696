package playground

import (
	"errors"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Route names a built-in scenario by its path, and any other by its text.
func (p *playground) Route() link.Route {
	now, route := p.driver.Now(), link.Route{Params: map[string]string{}}
	p.presenting.AddTo(route.Params)
	switch text := p.driver.Text(); {
	case text == driver.Blank:
		return route
	case text != now.Text: // It is still being run.
		route.Text = text
		return route
	case now.BuiltIn >= 0:
		route.Path = scenario.BuiltIns()[now.BuiltIn].Name
	default:
		route.Text = text
	}
	// The address is written once it has stopped changing. So during playback it
	// names the latest move, or a reload would lose every move since the clock last stood still.
	at := now.At
	if p.driver.Playing() {
		at = now.EndOfMove(now.Latest)
	}
	route.Params["moves"], route.Params["step"] = ui.Number(at.Moves), ui.Number(max(at.Step, 0))
	route.Params["ms"] = ui.Number(at.Time.Milliseconds())
	return route
}

// visit opens another scenario as a link would, so that Back returns to this run.
func (p *playground) visit(route link.Route) {
	route.Place, route.Params = "playground", map[string]string{}
	p.presenting.AddTo(route.Params)
	p.env.Go(route)
}

// Open plays a scenario from its start, unless the route names a step.
func (p *playground) Open(route link.Route) error {
	text := route.Text
	if route.Path != "" {
		builtIn, found := scenario.Find(route.Path)
		if !found {
			return errors.New("there is no scenario called “" + explain.Clip(route.Path, 40) + "”")
		}
		text = builtIn.Text
	} else if text == "" {
		text = driver.Blank
	}
	p.presenting = place.PresentingIn(route)
	if text != p.driver.Text() {
		p.guide.goals = goals{}
	}
	p.driver.Open(text, func() { p.opened(route) })
	return nil
}

// opened follows a route's scenario onto the stage.
func (p *playground) opened(route link.Route) {
	r := p.driver.Now().Run
	if r.Problem != nil || r.Damage != nil {
		p.showText()
	} else if r.Replay != nil {
		p.shown.reveal(whatIfFigure)
	}
	step := route.Int("step", -1)
	if step < 0 {
		return
	}
	p.stage.Jump(step)
	if ms := route.Int("ms", -1); ms >= 0 {
		at := min(time.Duration(ms), r.EndTime/time.Millisecond) * time.Millisecond
		p.driver.GoTo(simulate.Moment{Moves: route.Int("moves", p.driver.Now().At.Moves), Step: step, Time: at})
	}
}
