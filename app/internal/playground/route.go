package playground

import (
	"cmp"
	"errors"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Route names a built-in scenario by its path, and any other by its text.
func (p *playground) Route() link.Route {
	route := link.Route{Params: map[string]string{}}
	if p.presenting.AddTo(route.Params); p.text == blank {
		return route
	}
	// The address is written once it has stopped changing. So during playback it
	// names the latest move, or a reload would lose every move since the clock last stood still.
	at := p.at
	if i := p.run.latestMove(at); p.Playing() && i >= 0 {
		at = p.run.endOfMove(i)
	} else if p.Playing() {
		at = p.run.moments[0]
	}
	route.Params["moves"], route.Params["step"], route.Params["ms"] = ui.Number(at.Moves), ui.Number(max(at.Step, 0)), ui.Number(at.Time.Milliseconds())
	if i := p.builtIn(); i >= 0 {
		route.Path = scenario.BuiltIns()[i].Name
	} else {
		route.Text = p.text
	}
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
		text = blank
	}
	p.presenting = place.PresentingIn(route)
	if p.replace(text); p.problem != nil {
		p.tool = textTool
	} else if p.replay != nil {
		p.chart = whatIfChart
	}
	step := route.Int("step", -1)
	if step < 0 {
		return nil
	}
	p.stage.Jump(step)
	if ms := route.Int("ms", -1); ms >= 0 {
		p.seek(simulate.Moment{Moves: route.Int("moves", p.at.Moves), Step: step, Time: min(time.Duration(ms), p.run.endTime/time.Millisecond) * time.Millisecond})
	}
	return nil
}

// fileName makes a name from the scenario's title.
func (p *playground) fileName(extension string) string {
	words := strings.FieldsFunc(strings.ToLower(explain.Clip(p.run.Scenario.Title, 60)), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	if len(words) == 0 {
		return "playground" + extension
	}
	return strings.Join(words, "-") + extension
}

func (p *playground) save() {
	p.env.Download(p.fileName(".scenario"), "text/plain", []byte(scenario.Versioned(p.text)))
}

func (p *playground) inspect() {
	if len(p.run.Chunks) == 0 {
		p.env.Notify("Nothing has been sent yet.")
		return
	}
	p.env.Go(link.Route{Place: "inspect", Text: transcript.Format(p.run.Conversation)})
}

// openFiles opens a scenario, or sends the header lists of any other file.
func (p *playground) openFiles(files []ui.File) {
	file := files[0]
	file.Read(headerlist.MaxSize+1, func(data []byte, err error) {
		if err == nil {
			err = p.openData(file.Name(), data)
		}
		if err != nil {
			p.fileProblem = explain.Clip(file.Name(), 60) + ": " + explain.Printable(err.Error()) + "."
		}
	})
}

func (p *playground) openData(name string, data []byte) error {
	p.fileProblem = ""
	s, err := scenario.Read(data)
	named := strings.HasSuffix(strings.ToLower(name), ".scenario")
	switch {
	case named && errors.Is(err, scenario.ErrTooLarge):
		return err
	case named || len(s.Moves) > 0:
		p.visit(link.Route{Text: cmp.Or(textfile.Decode(data), blank)})
		return nil
	}
	read, err := headerlist.Read(data)
	if len(read.Lists()) > 0 {
		p.env.Notify(strings.Join(append([]string{"Sending " + explain.Count(len(read.Lists()), "list") + ", read as " + read.Form + "."}, read.Notes...), " "))
		p.addMoves(p.spaced(read.Lists(), nil)...)
	}
	return err
}
