// Package challengepage is the part of Learn in which a challenge is played.
package challengepage

import (
	"errors"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Path is Learn's path for a challenge whose text is in the route. A built-in one adds "/" and its name.
const Path = "challenge"

const (
	crossingTime = 650 * time.Millisecond // of a chunk that the network delivers by itself
	// Show me spends this long on each change, or less if that would take longer than longestShow.
	showTime    = 900 * time.Millisecond
	longestShow = 7 * time.Second

	fewestRows = 5
)

// Learn is what a Page needs from the place that it is in.
type Learn struct {
	place.Env
	// Prose draws a marked-up paragraph.
	Prose func(text string) g.Node
	// Define shows an entry of the glossary over the page.
	Define func(entry string)
	// MarkSolved notes that the player has solved a built-in challenge without being shown.
	MarkSolved func(*challenge.Challenge)
	// Back and Onward are the links that lead away from a challenge, at its top and once it is solved.
	Back, Onward func(*challenge.Challenge) g.Node
}

// A Page is one challenge, and how far the player has got.
type Page struct {
	learn Learn
	stage *stage.Stage
	rows  int // the most that the solution needs

	presenting place.Presenting

	text    string // of a challenge that is not built in
	problem error  // with that text; start and now are then nil
	editing bool

	start, now *challenge.Position
	refusal    *challenge.Refusal // of the latest attempt
	attempts   int                // so that the same refusal twice is seen twice
	hints      int
	dial       int // the count at which its hand stands

	shown   bool                  // whether Show me led to this position
	showing []*challenge.Position // those that it has yet to show
	pace    time.Duration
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
	_, p.shown = route.Params["shown"]
	return p, p.replay(route.Params["moves"])
}

// replay makes the moves of a link, as far as they go.
func (p *Page) replay(lines string) error {
	if p.now == nil {
		return nil
	}
	now := p.now
	defer func() { p.moveTo(now.Settled()) }()
	for line := range strings.Lines(lines) {
		m, err := challenge.ParseMove(line)
		if err == nil {
			now, err = now.Play(m)
		}
		if err != nil {
			return errors.New("its move “" + explain.Clip(strings.TrimSpace(line), 40) + "” cannot be made: " + err.Error())
		}
	}
	return nil
}

// Route holds the challenge and the moves so far.
func (p *Page) Route() link.Route {
	route := link.Route{Path: Path, Text: p.text, Params: map[string]string{}}
	p.presenting.AddTo(route.Params)
	if p.now == nil {
		return route
	}
	if p.now.Name != "" {
		route.Path += "/" + p.now.Name
	}
	var lines []string
	for _, m := range p.now.Played {
		lines = append(lines, m.String())
	}
	if len(lines) > 0 {
		route.Params["moves"] = strings.Join(lines, "\n")
		if p.shown {
			route.Params["shown"] = "1"
		}
	}
	return route
}

func (p *Page) setText(text string) {
	c, err := challenge.Parse(text)
	if p.text, p.problem, p.start, p.now, p.showing = text, err, nil, nil, nil; err == nil {
		p.begin(c)
	}
}

func (p *Page) begin(c *challenge.Challenge) {
	if p.start, p.problem = c.Begin(); p.problem == nil {
		p.start, p.hints = p.start.Settled(), 0
		solved, _ := p.start.PlayAll(c.Solution) // Without a solution, the start decides.
		p.rows = max(stage.RowsOf(solved.Settled().Run.Trace)+1, fewestRows)
		p.restart()
	}
}

func (p *Page) moveTo(next *challenge.Position) {
	if p.now == nil || len(next.Answered) != len(p.now.Answered) {
		p.resetDial(next)
	}
	if next.Run.Trace != p.stage.Trace() {
		p.stage.Load(next.Run.Trace, next.Step())
	}
	p.now, p.refusal = next, nil
}

// resetDial puts the hand a lap from the decoder's count, behind and ahead in turn. From the count itself,
// the short way to the place would always give the answer, and the player would never choose a lap.
func (p *Page) resetDial(at *challenge.Position) {
	inserts, lap := int(at.Decoder.InsertCount), 2*int(at.Start.MaxEntries())
	if p.dial = inserts - lap; len(at.Answered)%2 == 1 || p.dial < 1 {
		p.dial = inserts + lap
	}
}

// play makes the player's move, or shows why it is refused.
func (p *Page) play(m challenge.Move) {
	p.showing, p.attempts = nil, p.attempts+1
	next, err := p.now.Play(m)
	p.moveTo(next)
	p.refusal, _ = errors.AsType[*challenge.Refusal](err)
	if err == nil && !p.shown && next.Name != "" && next.Settled().Solved() {
		p.learn.MarkSolved(next.Challenge)
	}
}

func (p *Page) undo() {
	if p.showing = nil; len(p.now.Played) > 1 {
		p.moveTo(p.now.Before)
	} else {
		p.restart()
	}
}

func (p *Page) restart() {
	p.shown, p.showing = false, nil
	p.moveTo(p.start)
	p.resetDial(p.start)
}

func (p *Page) hint() { p.hints = min(p.hints+1, len(p.now.Hints)) }

// showMe plays the solution from the start. Asked again meanwhile, it goes to the end.
func (p *Page) showMe() {
	if len(p.showing) > 0 {
		p.moveTo(p.showing[len(p.showing)-1])
		p.showing = nil
		return
	}
	p.restart()
	at := p.start
	for _, m := range at.Solution {
		next, err := at.Play(m)
		if err != nil {
			p.learn.Notify("The stored solution stops at “" + explain.Clip(m.String(), 40) + "”: " + err.Error() + ".")
			break
		}
		for ; next != nil; next = next.Advance() {
			at, p.showing = next, append(p.showing, next)
		}
	}
	p.shown, p.pace = true, min(showTime, longestShow/time.Duration(len(p.showing)+len(at.Answered)+1))
}

func (p *Page) showNext() {
	next := p.showing[0]
	if m := next.Played[len(next.Played)-1]; m.Verb == challenge.Count && len(next.Answered) > len(p.now.Answered) && p.dial != int(m.Number) {
		p.dial = int(m.Number) // The hand is seen to turn before the answer is given.
		return
	}
	p.showing = p.showing[1:]
	p.moveTo(next)
}

// clock moves on whatever goes by itself: Show me, or the network.
func (p *Page) clock() g.Node {
	type tick struct {
		at   *challenge.Position
		dial int
	}
	if len(p.showing) > 0 {
		return ui.After(tick{p.now, p.dial}, p.pace, p.showNext)
	}
	return g.If(p.now.Due() != nil, ui.After(tick{at: p.now}, crossingTime, func() {
		if next := p.now.Advance(); next != nil {
			p.moveTo(next)
		}
	}))
}

func (p *Page) openPlayground() {
	s := *p.now.Run.Scenario
	s.Title = p.now.Title
	p.learn.Go(link.Route{Place: "playground", Text: scenario.Format(&s)})
}
