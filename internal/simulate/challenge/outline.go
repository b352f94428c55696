package challenge

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// mostSuggested is how many streams, and how many entries, an outline suggests goals for.
const mostSuggested = 4

// An Outline is a challenge made from a run, lacking only its words and its goals.
type Outline struct {
	// Goals are those that the run goes on to meet.
	Goals []Suggestion
	body  string
}

// A Suggestion is a goal that an author may choose.
type Suggestion struct {
	Condition, Label string
	MetAtStart       bool
}

// FromRun outlines a challenge that starts after so many moves of a run. The later moves
// become those that the player may make and, with the arrivals between them, the solution.
func FromRun(run *simulate.Traced, kept int) (*Outline, error) {
	start, allowed := *run.Scenario, []string{string(scenario.Deliver)}
	start.Title, start.Watch, start.Preamble, start.Epilogue, start.Moves = "", "", nil, nil, start.Moves[:kept]
	var requests strings.Builder
	for _, m := range run.Scenario.Moves[kept:] {
		permission := string(m.Verb)
		switch {
		case isRequest(m):
			permission = string(scenario.Send)
			requests.WriteString(m.String() + "\n")
			for _, line := range m.Lines {
				requests.WriteString("  " + scenario.FormatLine(line) + "\n")
			}
		case m.Verb == scenario.Insert || m.Verb == scenario.Capacity:
			permission = m.String()
		case !replayable(m):
			continue
		}
		if !slices.Contains(allowed, permission) {
			allowed = append(allowed, permission)
		}
	}
	o := &Outline{body: "show sizes holders\nallow " + strings.Join(allowed, "\nallow ") + "\n\n" +
		block("start", scenario.Format(&start)) + block("requests", requests.String())}
	first, err := beginText(o.body + "goal read all\n")
	if err != nil {
		return nil, err
	}
	last := first
	for _, m := range replay(run, kept) {
		last, _ = last.Play(m) // What the run had refused is left out.
	}
	var solution strings.Builder
	for _, m := range last.Played {
		solution.WriteString(m.String() + "\n")
	}
	o.body += block("solution", solution.String())
	o.suggest(first, last)
	return o, nil
}

func beginText(text string) (*Position, error) {
	c, err := Parse(text)
	if err != nil {
		return nil, err
	}
	return c.Begin()
}

// Write returns the text of the challenge with these goals, and what makes it unfit to set, if anything.
func (o *Outline) Write(title, task string, goals []Suggestion) (string, error) {
	oneLine := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	text := fmt.Sprintf("version 1\ntitle %s\n> %s\n", oneLine(title), oneLine(task)) // An outline needs no later one.
	for _, goal := range goals {
		text += "goal " + goal.Condition + "\n"
	}
	p, err := beginText(text + o.body)
	if err == nil {
		err = p.Flaw()
	}
	return text + o.body, err
}

func block(keyword, lines string) (text string) {
	for line := range strings.Lines(lines) {
		text += strings.TrimRight("  "+line, " \n") + "\n"
	}
	if text == "" {
		return ""
	}
	return keyword + "\n" + text
}

// replayable reports whether a player can make a scenario's move as it stands.
func replayable(m scenario.Move) bool {
	return m.Verb.Forcible() || m.Verb == scenario.Cancel || m.Verb == scenario.Acknowledge || m.Verb == scenario.Increment
}

// replay returns the moves by which a player does what a run did after so many of its own.
func replay(run *simulate.Traced, kept int) (moves []Move) {
	arrivals := slices.DeleteFunc(slices.Clone(run.Chunks), func(c *simulate.Chunk) bool {
		return c.Arrived == simulate.Never || kept > 0 && c.ArrivedStep <= run.StepAfter(kept-1)
	})
	slices.SortStableFunc(arrivals, func(a, b *simulate.Chunk) int { return cmp.Compare(a.ArrivedStep, b.ArrivedStep) })
	deliverUntil := func(step int) {
		for ; len(arrivals) > 0 && arrivals[0].ArrivedStep <= step; arrivals = arrivals[1:] {
			moves = append(moves, OnLane(scenario.Deliver, arrivals[0].Lane))
		}
	}
	for i, m := range run.Scenario.Moves[kept:] {
		deliverUntil(run.StepAfter(kept + i))
		if isRequest(m) {
			moves = append(moves, Numbered(scenario.Send, 0))
		} else if replayable(m) {
			moves = append(moves, Move{Move: m})
		}
	}
	deliverUntil(len(run.Trace.Steps))
	return moves[:min(len(moves), MaxPlays)]
}

// suggest lists the goals that hold in the last position.
func (o *Outline) suggest(first, last *Position) {
	t := last.Run.Trace
	conditions := []string{"fault", "read all", "never-blocked all", "released"}
	if last.Encoder.Oldest > first.Encoder.Oldest {
		conditions = append(conditions, fmt.Sprintf("evicted %d", last.Encoder.Oldest))
	}
	for _, s := range t.Sections[max(0, len(t.Sections)-mostSuggested):] {
		if stream := (scenario.Lane{Stream: s.Stream}).String(); s.Ended > first.Step() {
			conditions = append(conditions, "blocked "+stream, "never-blocked "+stream)
		}
	}
	for _, e := range t.Entries[max(int(first.Decoder.InsertCount), len(t.Entries)-mostSuggested):] {
		field := scenario.FormatLine(qpack.Line{Field: e.Field})
		conditions = append(conditions, "entry "+strings.ReplaceAll(field, "|", `\x7c`))
	}
	if spent, _ := last.Spent(); spent > 0 {
		conditions = append(conditions, fmt.Sprintf("bytes %d", spent))
	}
	for _, condition := range conditions {
		goal, err := parseGoal(condition)
		if err != nil || slices.ContainsFunc(o.Goals, func(s Suggestion) bool { return s.Condition == condition }) {
			continue
		}
		if atEnd, _ := last.check(goal); atEnd == Met {
			atStart, _ := first.check(goal)
			o.Goals = append(o.Goals, Suggestion{condition, goal.Label, atStart == Met})
		}
	}
}
