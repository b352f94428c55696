package challenge_test

import (
	"errors"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func marksSomething(c challenge.Culprit) bool {
	return c.Lane != nil || c.Entries.Len() > 0 || c.Capacity
}

// playWrongly makes seeded moves until something goes wrong, and checks what the player is told.
// It returns the cause, or "" if the moves solve the challenge or run out.
func playWrongly(t *testing.T, name string, p *challenge.Position, random *rand.Rand) string {
	t.Helper()
	for range 24 {
		all := candidates(p)
		if p.Allows(challenge.Count) {
			all = []challenge.Move{challenge.Numbered(challenge.Count, 1+random.IntN(30))}
		}
		next, err := p.Play(all[random.IntN(len(all))])
		refusal, refused := errors.AsType[*challenge.Refusal](err)
		if refused && (refusal.Rule != 0 || len(p.Questions()) > 0 && p.Questions()[0].Verb == refusal.Move.Verb) {
			if !marksSomething(refusal.Culprit) {
				t.Errorf("%s, after %v: nothing is marked for %q", name, p.Played, refusal.Reason)
			}
			if random.IntN(4) == 0 {
				return refusal.Reason
			}
		}
		p = next.Settled()
		miss := p.Miss()
		switch {
		case p.Solved():
			return ""
		case miss == nil && (missed(p) || p.DeadEnd() != ""):
			t.Fatalf("%s, after %v: no cause for %v", name, p.Played, p.Standings())
		case miss == nil || len(p.Played) == 0:
		case miss.Step < 0 || miss.Step > p.Step() || !marksSomething(miss.Culprit) || miss.Title == "" ||
			!strings.HasSuffix(miss.Cause, "."):
			t.Fatalf("%s, after %v: the miss is %+v", name, p.Played, miss)
		default:
			return miss.Cause
		}
	}
	return ""
}

func TestSeededWrongMovesGetAStepACulpritAndACause(t *testing.T) {
	for _, c := range challenge.BuiltIns() {
		random, causes := rand.New(rand.NewPCG(3, 4)), map[string]bool{}
		for range 40 {
			if cause := playWrongly(t, c.Name, builtIn(t, c.Name).Settled(), random); cause != "" && !causes[cause] {
				causes[cause] = true
				t.Log(c.Name, cause)
				if !strings.Contains(strings.ToLower(cause), "you") && !strings.HasPrefix(cause, "that would") && strings.HasSuffix(cause, ".") {
					t.Errorf("%s: %q names no move of the player's", c.Name, cause)
				}
			}
		}
		if len(causes) == 0 {
			t.Errorf("no seeded move goes wrong in %s", c.Name)
		}
	}
}

// These have no dead ends written for them, and goals of kinds that the built-in ones never miss.
func TestChallengesThatUsersMakeExplainTheirMisses(t *testing.T) {
	random, explained := rand.New(rand.NewPCG(5, 6)), 0
	for _, b := range scenario.BuiltIns() {
		s, _ := scenario.Parse(b.Text)
		s.Moves = s.Moves[:min(len(s.Moves), 8)]
		run, _ := simulate.Trace(s)
		outline, err := challenge.FromRun(run, len(s.Moves)/2)
		if err != nil || len(outline.Goals) == 0 {
			continue
		}
		text, _ := outline.Write("A title", "A task", outline.Goals)
		for range 4 {
			if playWrongly(t, b.Name, begin(t, text), random) != "" {
				explained++
			}
		}
	}
	if explained == 0 {
		t.Error("no seeded move goes wrong")
	}
}

func TestAMissNamesTheMoveAndShowsItsStep(t *testing.T) {
	const token = "insert x-token: 7f3a9c1e5b8d4026;"
	for _, c := range []struct {
		name, moves, cause string
		at                 qpack.Kind
	}{
		{"small-table", token + "refer 1 0;send", "on stream 0 that uses entry 0 (`x-token: 7f3a9c1e5b8d4026`). It reached", qpack.Blocked},
		{"small-table", token + "send;insert x-page: home;send;send;send;send;send", "the insert of `x-page: home` had evicted it", qpack.SectionPrefix},
		{"traffic-control", "deliver stream 0;deliver stream 4", "You delivered stream 4 before the insert of entry 1", qpack.Blocked},
		{"wrong-user", "deliver encoder;deliver stream 4", "You delivered the insert of entry 1 (`cookie: user=bob`) before", qpack.SectionPrefix},
		{"say-it-once", "insert user-agent: Fennec/3.1 (Linux);send", "although the table had it as entry 0", qpack.SectionPrefix},
		{"say-it-once", "send;send", "It comes in 3 requests", qpack.SectionPrefix},
		{"one-gamble", "refer 1 0;send;send;send", "you had spent the limit on blocked streams on stream 0", qpack.SectionPrefix},
		{"keep-the-secret", "insert x-pin: 4821", "the length gives it away", qpack.InsertLiteralName},
		{"draw-the-line", "base 4;send", "From your Base of 4, entry 1 is relative index 2", qpack.Indexed},
		{"one-byte-each", "base 17;send", "entry 0 is relative index 16. That field line has 4 bits", qpack.LiteralNameReference},
		{"two-bytes-back", "acknowledge stream 4", "You acknowledged stream 4. The encoder closes", qpack.SectionAcknowledgment},
		{"get-to-post", "flip stream 0 bit 21", "You changed `d1` to `d5`. Stream 0 reads `:method: PUT`, not", qpack.Indexed},
		{"get-to-post", "flip stream 0 bit 31", "You changed `d7` to `d6`. Stream 0 no longer reads `:scheme: https`.", qpack.Indexed},
		{"moving-target", "duplicate 2", "That sent `01`, since it was relative index 1", qpack.Duplicate},
		{"hot-entry", "insert x-fish: cod", "You inserted `x-fish: cod`. The token has been evicted", qpack.InsertLiteralName},
	} {
		p, err := builtIn(t, c.name).PlayAll(moves(t, c.moves))
		if miss := p.Miss(); err != nil || miss == nil || !strings.Contains(miss.Cause, c.cause) || p.Run.Trace.Steps[miss.Step].Kind != c.at {
			t.Errorf("%s, %s: %+v, %v", c.name, c.moves, miss, err)
		}
	}
}

func TestEveryKindOfGoalIsExplainedWhenNoMoveIsLeft(t *testing.T) {
	const start = "allow deliver\nstuck decoder\nstart\n  insert a: 1\n  compose\n    [entry 0]\ngoal "
	for goal, want := range map[string]string{
		"read stream 0 a: 2": "reads `a: 1`, not `a: 2`", "gone a: 1": "Nothing has evicted entry 0",
		"entry b: 2": "`b: 2` has not been inserted", "released": "acknowledgment is still on the wire",
		"known 1": "confirmed only 0 inserts", "capacity 5": "a capacity of 4096", "room 5000": "4096 is less than the 5000",
		"evicted 1": "evicted only 0 entries", "fault": "found no fault", "feedback 0": "has now sent 2 bytes",
		"says a: 2": "not `a: 2`", "read stream 8": "nothing that was sent", "secret b: 2": "nothing that was sent",
		"answered": "nothing that was sent", "draft relative": "nothing that was sent", "sent encoder: 00": "nothing that was sent",
	} {
		p, _ := begin(t, start+goal).PlayAll(moves(t, "deliver encoder;deliver stream 0"))
		if miss := p.Miss(); miss == nil || !miss.Final || !strings.Contains(strings.ToLower(miss.Cause), strings.ToLower(want)) {
			t.Errorf("%s: %+v, want %q", goal, miss, want)
		}
	}
}
