package challenge_test

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

func builtIn(t *testing.T, name string) *challenge.Position {
	t.Helper()
	all := challenge.BuiltIns()
	p, err := all[slices.IndexFunc(all, func(c *challenge.Challenge) bool { return c.Name == name })].Begin()
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// moves reads moves with semicolons between them.
func moves(t *testing.T, text string) (all []challenge.Move) {
	t.Helper()
	for line := range strings.SplitSeq(text, ";") {
		m, err := challenge.ParseMove(line)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, m)
	}
	return all
}

func TestOneChallengeEndsEachLesson(t *testing.T) {
	var ended, lessons []string
	for _, c := range challenge.BuiltIns() {
		if c.Lesson != "" {
			ended = append(ended, c.Lesson)
		}
	}
	for _, l := range lesson.Lessons() {
		lessons = append(lessons, l.Name)
	}
	if !slices.Equal(ended[:len(lessons)], lessons) {
		t.Errorf("challenges end %q, and the lessons are %q", ended, lessons)
	}
}

func TestARefusedMoveSaysWhyAndChangesNothing(t *testing.T) {
	for _, c := range []struct {
		name, moves, reason string
		rule                qpack.Rule
	}{
		{"make-room", "insert x-fish: cod", "would evict entry 0. Stream 4 needs entry 0, and its request has not arrived", qpack.RuleEvictable},
		{"make-room", "deliver stream 4;insert x-fish: cod", "The acknowledgment is still on the wire", qpack.RuleEvictable},
		{"unfreeze", "cancel stream 4;insert x-fish: cod", "The cancellation is still on the wire", qpack.RuleEvictable},
		{"silent-decoder", "increment 1;insert x-animal: hippopotamus", "entry 1. The decoder has entry 1, but has not", qpack.RuleEvictable},
		{"make-room", "force insert x-fish: cod", "not allowed", 0},
		{"make-room", "insert x-fish: eel", "not allowed", 0},
		{"make-room", "deliver encoder", "nothing is on its way", 0},
		{"hot-entry", "force duplicate 0", "not allowed", 0},
		{"unfreeze", "deliver stream 4", "is delaying that stream", 0},
		{"clean-slate", "capacity 400", "above the decoder's maximum of 200", qpack.RuleCapacity},
		{"one-gamble", "refer 1 0;send;refer 1 1;send", "stream 4 could block", qpack.RuleBlockedLimit},
		{"one-gamble", "refer 1 2", "cannot be written in that way", 0},
		{"draw-the-line", "base 6", "no such place", 0},
		{"turn-the-dial", "count 9", "count of 9 would be sent as 2, and this section says 3", 0},
		{"turn-the-dial", "count 18", "9 ahead of the decoder", 0},
		{"turn-the-dial", "count 2", "an entry that is gone", 0},
		{"be-the-decoder", "point 2", "entry 2, which is post-base index 0", 0},
		{"wrong-bit", "flip stream 0 bit 40", "cannot be flipped", 0},
	} {
		all := moves(t, c.moves)
		before, _ := builtIn(t, c.name).PlayAll(all[:len(all)-1])
		after, err := before.Play(all[len(all)-1])
		refusal, refused := errors.AsType[*challenge.Refusal](err)
		if !refused || !strings.Contains(refusal.Reason, c.reason) || refusal.Rule != c.rule || after != before {
			t.Errorf("%s, %s: %v, want %q", c.name, c.moves, err, c.reason)
		}
	}
}

func TestParIsWhatTheStrategySpends(t *testing.T) {
	p := builtIn(t, "beat-par")
	s := *p.Start
	s.Strategy, s.Moves = qpack.StrategyNeverBlock, slices.Clone(s.Moves)
	opening, _ := simulate.Run(&s)
	for _, m := range p.Requests {
		s.Moves = append(s.Moves, scenario.Move{Verb: scenario.Send, Lines: m.Lines}, scenario.Move{Verb: scenario.Settle})
	}
	whole, _ := simulate.Run(&s)
	want := fmt.Sprint("0 so far, par ", whole.Totals().Sent()-opening.Totals().Sent())
	if got := p.Standings()[0].Figure; got != want {
		t.Errorf("the goal says %q, want %q", got, want)
	}
}

func TestADragOfBaseIsUndoneAsOneMove(t *testing.T) {
	start := builtIn(t, "draw-the-line")
	if p, _ := start.PlayAll(moves(t, "base 4;base 3;base 2")); len(p.Played) != 1 || p.Before != start || *p.Draft.Base != 2 {
		t.Errorf("the moves are %v", p.Played)
	}
}

func TestPullingTheCapacityIsOneMoveUntilItTurnsBackAfterAnEviction(t *testing.T) {
	start := begin(t, "allow capacity\ngoal capacity 1\nstart\n  max-capacity 100\n  insert a: 1\n  settle\n")
	if p, _ := start.PlayAll(moves(t, "capacity 50;capacity 90;capacity 20;capacity 10")); len(p.Played) != 1 {
		t.Errorf("the moves are %v", p.Played)
	}
	if p, _ := start.PlayAll(moves(t, "capacity 10;capacity 90;capacity 80")); len(p.Played) != 2 || p.Decoder.Oldest != 1 {
		t.Errorf("the moves are %v, and the table is %+v", p.Played, p.Decoder)
	}
}

func TestATypedValueIsSent(t *testing.T) {
	start := begin(t, "allow type\nallow send\ngoal says a: #b\\x20\nrequests\n  send\n    a: 1\n")
	typed := []challenge.Move{challenge.Typing("#"), challenge.Typing("#b ")}
	if p, _ := start.PlayAll(moves(t, typed[0].String()+";"+typed[1].String()+";send")); !p.Solved() || len(p.Played) != 2 {
		t.Errorf("after %v: %v", p.Played, p.Standings())
	}
}

func TestTheDraftUsesAnEntryOnlyWhereThatIsSafe(t *testing.T) {
	for _, c := range []struct {
		name, moves string
		want        []qpack.Source
	}{
		{"say-it-once", "insert user-agent: Fennec/3.1 (Linux)", []qpack.Source{qpack.FromDynamicEntry}},
		{"keep-the-secret", "insert x-pin: 4821", []qpack.Source{qpack.FromLiteral, qpack.FromLiteral}},
		{"small-table", "insert x-token: 7f3a9c1e5b8d4026", []qpack.Source{qpack.FromLiteral}},
		{"one-gamble", "send", []qpack.Source{qpack.FromLiteral}},
	} {
		p, _ := builtIn(t, c.name).PlayAll(moves(t, c.moves))
		next := p.UsingTable()
		if !slices.EqualFunc(next.Draft.Lines, c.want, func(l qpack.Line, s qpack.Source) bool { return l.Source == s }) || next.Before != p.Before {
			t.Errorf("%s: the lines are %+v", c.name, next.Draft.Lines)
		}
	}
}

func TestAChosenEntryThatIsEvictedIsSpelledOut(t *testing.T) {
	p, err := builtIn(t, "small-table").PlayAll(moves(t, "insert x-token: 7f3a9c1e5b8d4026;send;refer 1 0;insert x-page: home"))
	if err != nil || p.Draft.Lines[0].Source != qpack.FromLiteral {
		t.Errorf("the line is %+v: %v", p.Draft.Lines[0], err)
	}
}

// Whatever is tried, the position still describes itself, and earlier ones stay as they were.
func TestRandomPlayIsSafe(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, c := range challenge.BuiltIns() {
		start := builtIn(t, c.Name)
		p, want := start, start.Standings()
		for range 60 {
			m := challenge.Numbered(slices.Concat(c.Allowed, []scenario.Verb{""})[random.IntN(len(c.Allowed)+1)], random.IntN(1+random.IntN(48)))
			m.Lane = []scenario.Lane{scenario.EncoderLane, scenario.DecoderLane, {}, {Stream: 4}}[random.IntN(4)]
			if m.Verb == "" && len(c.Offered) > 0 {
				m.Move = c.Offered[random.IntN(len(c.Offered))]
			}
			p, _ = p.Play(m)
			if len(p.Standings()) != len(want) || p.Draft != nil && p.Run.Closed == nil && len(p.DraftBytes()) != len(p.Draft.Lines)+1 {
				t.Fatalf("%s, after %v: %v", c.Name, p.Played, p.Standings())
			}
		}
		if end, _ := start.PlayAll(c.Solution); !slices.Equal(start.Standings(), want) || !end.Solved() {
			t.Errorf("%s has changed by being played", c.Name)
		}
	}
}

func TestAFaultyTextNamesItsPlace(t *testing.T) {
	const sound = "allow deliver\ngoal read all\n"
	for text, want := range map[string]string{
		"version 3\n":                                          `line 1, column 9: this release reads challenges up to version 2, not 3`,
		sound + "start\n  insert a: 1\n  wait x":               "line 5, column 8: expected whole milliseconds",
		sound + "start\ninsert a: 1":                           `line 4, column 1: "insert" is not a keyword`,
		sound + "requests\n  settle":                           "line 4, column 3: only send, request and compose",
		sound + "solution\n  base x":                           "line 4, column 8: expected a number",
		sound + "goal win":                                     `line 3, column 6: expected entry, gone`,
		sound + "goal sent encoder: 0g":                        "line 3, column 20: expected a colon and bytes in hex",
		sound + "goal read stream x | A label":                 "line 3, column 18: expected a stream id",
		sound + "show sizes colours":                           "line 3, column 12: expected sizes",
		sound + "title a\ntitle b":                             "line 4, column 1: title was already given",
		sound + "allow settle":                                 "line 3, column 7: expected an insert",
		sound + "allow flip":                                   "line 3, column 7: there is nothing to flip",
		"allow deliver":                                        "needs a goal",
		"goal read all":                                        "needs a move",
		sound + "start\n" + strings.Repeat("  request\n", 201): "line 204, column 3: the start block is past the limit",
		strings.Repeat("#", challenge.MaxSize+1):               "size limit",
	} {
		if _, err := challenge.Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q gives %v, want %q", text, err, want)
		}
	}
}

func TestATextReadsAsPeopleSaveIt(t *testing.T) {
	data, _ := assets.Challenges.ReadFile("challenges/09-make-room.challenge")
	text := string(data)
	for name, variant := range map[string]string{
		"CRLF and a mark": "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"CR":              strings.ReplaceAll(text, "\n", "\r"),
		"blank lines":     strings.ReplaceAll(text, "\n", " \n\n"),
		"tabs":            strings.ReplaceAll(text, "  ", "\t"),
		"capitals":        strings.NewReplacer("allow deliver", "ALLOW Deliver", "goal read", "Goal READ", "start\n", "START\n").Replace(text),
	} {
		if p := begin(t, variant); p.Title != "Make room" || len(p.Solution) != 4 || p.Flaw() != nil {
			t.Errorf("%s: %q, %v", name, p.Title, p.Flaw())
		}
	}
}

// Wherever a built-in scenario is cut, each goal that is suggested and takes work gives a sound challenge.
func TestEveryScenarioMakesChallenges(t *testing.T) {
	for _, b := range scenario.BuiltIns() {
		s, _ := scenario.Parse(b.Text)
		run, _ := simulate.Trace(s)
		made := 0
		for _, kept := range []int{0, len(s.Moves) / 2} {
			outline, err := challenge.FromRun(run, kept)
			if err != nil {
				t.Fatal(b.Name, err)
			}
			i := slices.IndexFunc(outline.Goals, func(g challenge.Suggestion) bool { return !g.MetAtStart })
			if i < 0 {
				continue
			}
			if text, err := outline.Write("A\ntitle", "A task", outline.Goals[i:i+1]); err != nil {
				t.Errorf("%s, after %d moves: %v\n%s", b.Name, kept, err, text)
			}
			made++
		}
		if made == 0 {
			t.Errorf("%s makes no challenge", b.Name)
		}
	}
}
