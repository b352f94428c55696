package challenge

import (
	"errors"
	"slices"
	"strings"
)

// A deadEnd describes positions from which the goals cannot be reached, although none is missed yet.
type deadEnd struct {
	conditions []condition // all must hold
	why        string
}

// A condition is that a goal is met or, if negated, that it is not.
type condition struct {
	goal    Goal
	negated bool
}

// readDeadEnd reads conditions joined by " & ", and then " | " and the explanation.
func (p *parser) readDeadEnd(text string) error {
	conditions, why, explained := strings.Cut(text, " | ")
	if !explained {
		return errors.New(`a dead end needs " | " and a sentence that says why it is one`)
	}
	d := deadEnd{why: why}
	for _, one := range strings.Split(conditions, " & ") {
		word, rest := cutWord(one)
		if word == "not" {
			one = rest
		}
		goal, err := ParseGoal(one)
		if err != nil {
			return err
		}
		if goal.kind == "par" {
			return errors.New("par can be a goal, but not a condition of a dead end")
		}
		d.conditions = append(d.conditions, condition{goal, word == "not"})
	}
	p.deadEnds = append(p.deadEnds, d)
	return nil
}

// DeadEnd says why the goals can no longer be reached, if the challenge names this dead end. Otherwise it is empty.
func (p *Position) DeadEnd() string {
	fails := func(c condition) bool {
		state, _ := p.check(c.goal)
		return (state == Met) == c.negated
	}
	for _, d := range p.deadEnds {
		if !slices.ContainsFunc(d.conditions, fails) && p.Due() == nil && !p.Solved() {
			return d.why
		}
	}
	return ""
}
