// Package challengepage is the part of Learn in which a challenge is played.
package challengepage

import (
	"errors"
	"slices"
	"strings"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/game"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Path is Learn's path for a challenge whose text is in the route. A built-in one adds "/" and its name.
const Path = "challenge"

// fewestRows is the least number of rows that the tables are sized for.
const fewestRows = 5

// Learn is what a Page needs from the place that it is in.
type Learn struct {
	place.Env
	// Prose draws a marked-up paragraph.
	Prose func(text string) g.Node
	// Define shows an entry of the glossary over the page.
	Define func(entry string)
	// StaticTable draws the static table, with the entry that a step uses.
	StaticTable func(*trace.Step) *stage.Drawing
	// MarkSolved notes that the player has solved a built-in challenge without being shown.
	MarkSolved func(*challenge.Challenge)
	// Neighbours says where a challenge lies on the path.
	Neighbours func(*challenge.Challenge) Neighbours
}

// Neighbours are what comes before a challenge and after it.
type Neighbours struct {
	Where        string // such as "Challenge of lesson 3"
	Back, Onward link.Route
	OnwardName   string
}

// A Page is one challenge, and how far the player has got.
type Page struct {
	learn       Learn
	stage       *stage.Stage
	rows, lanes int // the most that the solution needs
	presenting  place.Presenting

	text    string // of a challenge that is not built in
	problem error  // with that text; game is then nil
	flaw    error  // what makes the challenge of that text unfit to set
	editing bool

	game  *game.Game
	hints int
}

// New returns the page for a route whose path begins with [Path]. With an error, the page
// is nil only if the route names nothing that could be shown.
func New(learn Learn, route link.Route) (*Page, error) {
	p := &Page{learn: learn, stage: stage.New(), presenting: place.PresentingIn(route)}
	if name, builtIn := strings.CutPrefix(strings.ToLower(route.Path), Path+"/"); !builtIn {
		p.setText(route.Text)
		p.editing = p.problem != nil
	} else if i := slices.IndexFunc(challenge.BuiltIns(), func(c *challenge.Challenge) bool { return c.Name == name }); i >= 0 {
		p.begin(challenge.BuiltIns()[i])
	} else {
		return nil, errors.New("there is no challenge called “" + explain.Clip(name, 40) + "”")
	}
	if p.game == nil {
		return p, nil
	}
	_, shown := route.Params["shown"]
	return p, p.game.Replay(route.Params["moves"], shown)
}

// Route holds the challenge and the moves so far.
func (p *Page) Route() link.Route {
	route := link.Route{Path: Path, Text: p.text, Params: map[string]string{}}
	p.presenting.AddTo(route.Params)
	if p.game == nil {
		return route
	}
	if name := p.game.Now().Name; name != "" {
		route.Path += "/" + name
	}
	if moves := p.game.Moves(); moves != "" {
		route.Params["moves"] = moves
		if p.game.Shown() {
			route.Params["shown"] = "1"
		}
	}
	return route
}

func (p *Page) setText(text string) {
	c, err := challenge.Parse(text)
	if p.text, p.problem, p.flaw, p.game = text, err, nil, nil; err == nil {
		p.begin(c)
	}
}

func (p *Page) begin(c *challenge.Challenge) {
	start, err := c.Begin()
	if p.problem = err; err != nil {
		return
	}
	start = start.Settled()
	solved, _ := start.PlayAll(c.Solution) // Without a solution, the start decides.
	p.rows, p.flaw, p.hints = max(stage.RowsOf(solved.Run.Trace)+1, fewestRows), start.Flaw(), 0
	p.lanes = stage.LanesOf(solved.Run.Trace)
	if p.game = game.New(p.stage, start, nil); c.Name != "" {
		p.game.Solved = func() { p.learn.MarkSolved(c) }
	}
}

func (p *Page) hint() { p.hints = min(p.hints+1, len(p.game.Now().Hints)) }

func (p *Page) showMe() {
	if err := p.game.ShowMe(); err != nil {
		p.learn.Notify(explain.Sentence(err.Error()))
	}
}

// goTo leaves for a neighbour, and goes on presenting there.
func (p *Page) goTo(route link.Route) {
	if route.Params == nil {
		route.Params = map[string]string{}
	}
	p.presenting.AddTo(route.Params)
	p.learn.Go(route)
}

func (p *Page) openPlayground() {
	s := *p.game.Now().Run.Scenario
	s.Title = p.game.Now().Title
	p.learn.Go(link.Route{Place: "playground", Text: scenario.Format(&s)})
}
