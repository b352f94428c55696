package challenge_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// candidates lists the moves that the page might offer. Play refuses those that the challenge does not allow.
func candidates(p *challenge.Position) (all []challenge.Move) {
	for _, m := range p.Offered {
		if m.Verb != scenario.Insert || !p.Has(p.Encoder, m.Field) {
			all = append(all, challenge.Move{Move: m})
		}
	}
	all = append(all, challenge.Numbered(scenario.Send, 0),
		challenge.OnLane(scenario.Deliver, scenario.EncoderLane), challenge.OnLane(scenario.Deliver, scenario.DecoderLane))
	for _, s := range p.Run.Trace.Sections {
		lane := scenario.Lane{Stream: s.Stream}
		all = append(all, challenge.OnLane(scenario.Deliver, lane), challenge.OnLane(scenario.Acknowledge, lane))
		if !s.Abandoned {
			all = append(all, challenge.OnLane(scenario.Cancel, lane))
		}
	}
	for n := range uint64(p.Encoder.InsertCount) + 1 {
		all = append(all, challenge.Numbered(scenario.Duplicate, n), challenge.Numbered(scenario.Increment, n+1), challenge.Numbered(challenge.Point, n))
		if len(p.Played) == 0 {
			all = append(all, challenge.Numbered(challenge.Base, n))
		}
	}
	if c := p.Flippable(); c != nil {
		for bit := range uint64(8 * len(c.Data)) {
			if len(p.Flipped) == 0 || bit > slices.Max(p.Flipped) { // The order of flips makes no difference.
				all = append(all, challenge.Move{Move: scenario.Move{Verb: scenario.Flip, Lane: c.Lane, Number: bit}})
			}
		}
	}
	for i := 0; p.Draft != nil && i < len(p.Draft.Lines); i++ {
		for _, choice := range p.Choices(i) {
			if choice.Move.Verb != challenge.Spell && !choice.Chosen {
				all = append(all, choice.Move)
			}
		}
	}
	return all
}

func missed(p *challenge.Position) bool {
	return slices.ContainsFunc(p.Standings(), func(s challenge.Standing) bool { return s.State == challenge.Missed })
}

// search tries every sequence of up to depth moves, and calls visit with each position. It reports whether
// one is solved, and whether every sequence ended before the depth did. visit gets the same for its position.
func search(p *challenge.Position, depth int, visit func(p *challenge.Position, solvable, exhausted bool)) (solvable, exhausted bool) {
	solvable = p.Solved()
	over := solvable || missed(p) && p.Flippable() == nil
	exhausted = over || depth > 0
	if !over && depth > 0 {
		for _, m := range candidates(p) {
			if next, err := p.Play(m); err == nil {
				s, e := search(next.Settled(), depth-1, visit)
				solvable, exhausted = solvable || s, exhausted && e
			}
		}
	}
	visit(p, solvable, exhausted)
	return solvable, exhausted
}

// inAnyOrder words some moves, whatever their order.
func inAnyOrder(moves []challenge.Move) string {
	var lines []string
	for _, m := range moves {
		lines = append(lines, m.String())
	}
	slices.Sort(lines)
	return strings.Join(lines, ", ")
}

// otherSolutions show the challenge's idea as well as the stored solution does.
var otherSolutions = map[string][]string{
	"two-bytes-back": {"acknowledge stream 0, increment 4"},
	"silent-decoder": {"increment 2, insert x-animal: hippopotamus"},
	"one-byte-each":  {"base 10, send", "base 11, send", "base 12, send", "base 14, send", "base 15, send"},
}

func TestNoChallengeHasAnUnintendedSolution(t *testing.T) {
	for _, c := range challenge.BuiltIns() {
		if c.Overtaking {
			continue // Any way to beat par is a fair one.
		}
		start, _ := c.Begin()
		found := map[string]bool{inAnyOrder(c.Solution): true}
		solvable, _ := search(start.Settled(), len(c.Solution), func(p *challenge.Position, _, _ bool) {
			if moves := inAnyOrder(p.Played); p.Solved() && !found[moves] && !slices.Contains(otherSolutions[c.Name], moves) {
				found[moves] = true
				t.Errorf("%s is also solved by %q", c.Name, moves)
			}
		})
		if !solvable && !c.Allows(challenge.Count) { // A count has one right answer, and is not searched.
			t.Errorf("the search misses the solution of %s", c.Name)
		}
	}
}

// Challenges with requests end by themselves: after the last one, each goal is met or missed. A flip can be flipped back.
func TestEveryDeadEndIsToldAndNoneIsFalse(t *testing.T) {
	for _, c := range challenge.BuiltIns() {
		if len(c.Requests) > 0 || c.Allows(scenario.Flip) || c.Allows(challenge.Count) {
			continue
		}
		start, _ := c.Begin()
		depth := len(c.Solution) + 2
		if c.Allows(scenario.Deliver) {
			depth += 4 // for the receipts
		} else if c.Name == "moving-target" {
			depth = 1 // Its table never runs out of entries to copy.
		}
		search(start.Settled(), depth, func(p *challenge.Position, solvable, exhausted bool) {
			switch told := p.DeadEnd() != "" || missed(p); {
			case told && solvable:
				t.Errorf("%s calls %v a dead end", c.Name, p.Played)
			case !told && !solvable && exhausted:
				t.Errorf("%s says nothing after %v", c.Name, p.Played)
			}
		})
	}
}

func TestAFaultyDeadEndIsRefused(t *testing.T) {
	for line, want := range map[string]string{
		"released": "says why", "released & not win | No.": "column 25: expected entry", "par static | No.": "not a condition",
	} {
		if _, err := challenge.Parse("dead-end " + line); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v", line, err)
		}
	}
}
