package playground

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// forms hold the moves that the user is preparing.
type forms struct {
	headers string
	lists   [][]qpack.Field // read from headers
	notes   []string        // remarks on how the lists were read
	problem string          // an error in headers or in a file
	secret  map[string]bool // the names that are never indexed
	stream  *qpack.StreamID // the stream to send trailers on, or nil for a new one

	entry   string // the text of the entry to insert
	inserts int    // suggested entries inserted so far

	// The representation chosen for each line of a composed section, and its Base.
	sources map[int]qpack.Line
	base    *qpack.Base
}

func newForms() forms {
	f := forms{secret: map[string]bool{"authorization": true}, entry: suggestedEntry(0)}
	f.editHeaders(":method: GET\n:authority: shop.test\n:path: /item/7\ncookie: cart=0")
	return f
}

func suggestedEntry(n int) string { return "x-request-id: " + ui.Number(1001+n) }

func (f *forms) editHeaders(text string) {
	read, err := headerlist.Read([]byte(text))
	f.headers, f.lists, f.notes, f.problem, f.sources = text, read.Lists(), read.Notes, "", map[int]qpack.Line{}
	if err != nil {
		f.lists, f.problem = nil, explain.Sentence(explain.Printable(err.Error()))
	}
}

// fields returns the first list that was typed.
func (f *forms) fields() []qpack.Field {
	if len(f.lists) == 0 {
		return nil
	}
	return withSecrets(f.lists[0], f.secret)
}

func withSecrets(fields []qpack.Field, secret map[string]bool) []qpack.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].NeverIndexed = secret[fields[i].Name]
	}
	return fields
}

// sendLists sends each list, one latency after the last.
func (p *playground) sendLists(lists [][]qpack.Field, secret map[string]bool, stream *qpack.StreamID) {
	var moves []scenario.Move
	for _, fields := range lists {
		m := scenario.Sending(withSecrets(fields, secret))
		m.Stream = stream
		moves = append(moves, scenario.Move{Verb: scenario.Wait, Time: p.run.Scenario.Latency}, m)
	}
	if len(moves) > 0 {
		p.addMoves(moves[1:]...)
	}
}

func (f *forms) insertMove() (scenario.Move, error) {
	s, err := scenario.Parse("insert " + strings.TrimSpace(f.entry))
	if err != nil || len(s.Moves) != 1 {
		return scenario.Move{}, errors.New("write the entry as “name: value”")
	}
	return s.Moves[0], nil
}

// insert makes the move, and suggests another entry if this one was a suggestion.
func (p *playground) insert(m scenario.Move) {
	if f := &p.forms; f.entry == suggestedEntry(f.inserts) {
		f.inserts++
		f.entry = suggestedEntry(f.inserts)
	}
	p.addMoves(m)
}

// setCapacity follows a drag, in which each position replaces the move made for the last.
func (p *playground) setCapacity(capacity uint64) {
	m := scenario.Move{Verb: scenario.Capacity, Number: capacity}
	if p.gesture == dragging {
		p.replaceMove(dragging, p.lastUserMove, m)
	} else {
		p.addMovesInGesture(dragging, m)
	}
	p.stopUntilMove()
}

const dragging = "dragging the capacity"

func (p *playground) endDrag() {
	p.gesture = ""
	p.resume()
}

// A trial is what a move would do now, found by making it in a copy of the run.
type trial struct {
	refusal *qpack.Refusal
	evicts  trace.Range // if it were made, legally or not
	section []byte
}

// trials are kept until the moment or the run changes.
type trials struct {
	run         *run
	momentIndex int
	byMove      map[string]trial
}

// slowRun is the number of moves past which trials wait for the clock to stop.
const slowRun = 300

func (p *playground) try(m scenario.Move) (trial, bool) {
	if p.Playing() && len(p.run.Outcomes) > slowRun {
		return trial{}, false
	}
	if p.trials.run != p.run || p.trials.momentIndex != p.momentIndex {
		p.trials = trials{p.run, p.momentIndex, map[string]trial{}}
	}
	s := &scenario.Scenario{Config: p.run.Scenario.Config, Moves: []scenario.Move{m}}
	key := scenario.Format(s)
	if t, found := p.trials.byMove[key]; found {
		return t, true
	}
	before, _ := p.run.Split(p.at)
	s.Moves = append(slices.Clip(before), m)
	result, _ := simulate.Run(s) // These settings have run before.
	t := trial{refusal: result.Outcomes[len(before)].Refusal}
	if t.refusal != nil {
		s.Moves[len(before)].Force = true
		result, _ = simulate.Run(s)
	}
	t.evicts = result.Outcomes[len(before)].Evicted
	for _, c := range result.Chunks {
		if c.Move == len(before) && c.Lane.Channel == qpack.FieldSection {
			t.section = c.Data
		}
	}
	p.trials.byMove[key] = t
	return t, true
}
