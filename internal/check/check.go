// Package check puts someone else's codec through conversations, and judges its answers by this project's codec and
// audit. A failure is shrunk, and reported once for each cause. docs/reference/adapters.md says what is judged and
// what is left to the codec. The package is never linked into the page.
package check

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// DefaultConversations is how many random conversations follow the named cases unless the user says otherwise.
const DefaultConversations = 1000

// Options say what to check.
type Options struct {
	Role adapter.Role
	// StaticOnly keeps both settings at 0, and uses neither the encoder nor the decoder stream.
	StaticOnly    bool
	Seed          uint64
	Conversations int
	// RandomTime, if not 0, is how long the random conversations may take.
	RandomTime time.Duration
	// Only, if not empty, names the cases, stages and random conversations to run.
	Only []string
	// Known are the cases whose failure is expected.
	Known map[string]bool
	// Progress, if not nil, is told of a group after each of its cases.
	Progress func(Tally)
}

// A Tally counts the cases of a stage, or the random conversations.
type Tally struct {
	Title  string `json:"title"`
	Total  int    `json:"total"`
	Passed int    `json:"passed"`
	Failed int    `json:"failed"`
	Known  int    `json:"known"`
	// Skipped are those that were not judged to their end.
	Skipped int `json:"skipped"`
}

// Done is how many cases have had their turn.
func (t Tally) Done() int { return t.Passed + t.Failed + t.Known + t.Skipped }

// A Remark is something that breaks no rule, but may be worth knowing.
type Remark struct {
	Text string `json:"text"`
	Case string `json:"case,omitempty"` // the first that showed it
}

// A Size is what an encoder wrote for the header lists of a real page load, with prompt feedback, in bytes.
type Size struct {
	Settings     qpack.Settings
	Theirs, Ours int
}

// A Result is the outcome of a run.
type Result struct {
	Options  Options
	Tallies  []Tally
	Failures []*Failure
	Remarks  []Remark
	Sizes    []Size
	// Problems are sentences on faults of the adapter itself.
	Problems []string
}

// Broken returns the failures that are not known.
func (r *Result) Broken() []*Failure {
	return slices.DeleteFunc(slices.Clone(r.Failures), func(f *Failure) bool { return f.Known })
}

// maxStalls is how many hangs and other troubles end a run: each takes long, and more would tell nothing new.
const maxStalls = 10

type runner struct {
	*Result
	*session
	options Options

	proven        featureSet // of the named cases that have passed
	shrinkCost    int
	stalls        int
	randomCrashes int
	problems      map[adapter.TroubleKind]bool
	logged        bool
	overdue       time.Time // when random conversations stop; zero for never
}

// Run checks a codec, and stops it. With an error there is no verdict: the options are wrong, the adapter does not
// speak the protocol, or its context has ended.
func Run(codec Codec, options Options) (*Result, error) {
	groups, err := choose(options)
	if err != nil {
		return nil, err
	}
	r := &runner{
		Result: &Result{Options: options}, session: newSession(codec, options.Role), options: options,
		problems: map[adapter.TroubleKind]bool{},
	}
	if err = r.greet(); err == nil {
		err = r.runAll(groups)
	}
	notes, stopErr := r.stop()
	if err == nil {
		err = stopErr
	}
	if err != nil {
		return nil, withStderr(err, notes.Stderr)
	}
	r.conclude()
	return r.Result, nil
}

// greet tells an adapter that cannot run, or lacks this role, from a codec with a fault.
func (r *runner) greet() error {
	answer, err := r.ask(adapter.Request{Op: adapter.Start, Role: r.role})
	if err == nil && answer.Error != "" {
		return fmt.Errorf("the adapter refuses to start as a QPACK %s without a table: %s", r.role,
			explain.Clip(answer.Error, 200))
	}
	return err
}

func withStderr(err error, stderr string) error {
	if lines := excerpt(stderr); len(lines) > 0 {
		return fmt.Errorf("%w\nFrom its standard error:\n  %s", err, strings.Join(lines, "\n  "))
	}
	return err
}

// excerpt returns the first and last lines of a program's output, made printable. Python names the cause of a crash
// below the stack, but Go, Java and Node.js name it above.
func excerpt(text string) (lines []string) {
	const first, last = 6, 8
	for line := range strings.Lines(strings.TrimSpace(text)) {
		lines = append(lines, explain.Clip(strings.ReplaceAll(strings.TrimRight(line, "\r\n"), "\t", "    "), 200))
	}
	if len(lines) > first+1+last {
		return slices.Replace(lines, first, len(lines)-last, "…")
	}
	return lines
}

// stop ends the adapter's process. The next request starts another.
func (r *runner) stop() (adapter.Notes, error) {
	notes, err := r.codec.Stop()
	if notes.LogLine != "" && !r.logged {
		r.logged = true
		r.Problems = append(r.Problems, "The adapter prints lines that are not JSON on its standard output, such as `"+
			notes.LogLine+"`. They were passed over. Logs belong on standard error.")
	}
	return notes, err
}

func (r *runner) runAll(groups []group) error {
	for _, g := range groups {
		tally := Tally{Title: g.title, Total: g.size}
		if g.random && r.options.RandomTime > 0 {
			r.overdue = time.Now().Add(r.options.RandomTime)
		}
		for i := 0; i < g.size; i++ {
			if r.givesUp() {
				tally.Skipped, i = tally.Skipped+g.size-i, g.size
			} else if err := r.runCase(g.item(i), &tally); err != nil {
				return err
			}
			if r.options.Progress != nil {
				r.options.Progress(tally)
			}
		}
		r.Tallies = append(r.Tallies, tally)
	}
	return nil
}

// maxRandomRestarts bounds the random conversations of a codec that keeps crashing.
const maxRandomRestarts = 20

func (r *runner) givesUp() bool {
	switch {
	case r.stalls >= maxStalls:
		// The run as a whole says so.
	case r.randomCrashes >= maxRandomRestarts:
		r.remark("", "The random conversations were cut short after "+strconv.Itoa(maxRandomRestarts)+" crashes.")
	case !r.overdue.IsZero() && time.Now().After(r.overdue):
		r.remark("", fmt.Sprintf("The random conversations were cut short after %s. With --conversations they "+
			"have no time limit.", r.options.RandomTime))
	default:
		return false
	}
	return true
}

// runCase plays the connections of a case until one fails.
func (r *runner) runCase(c item, tally *Tally) error {
	skipped := false
	var shown featureSet
	for i, t := range c.trials {
		result := t.play(r.session)
		for _, text := range result.remarks {
			r.remark(c.name, text)
		}
		switch {
		case result.err != nil:
			tally.Skipped++
			return r.problem(c.name, result.err)
		case result.finding != nil:
			return r.fail(c, i, result, tally)
		case result.declined:
			skipped = true
			r.remark(c.name, "It answers start with an error for some settings, so the cases that need them were not judged.")
		case c.named != nil && c.named.Measure && result.bytes > 0:
			ours := t.play(newSession(&ownEncoder{}, adapter.Encoder))
			r.Sizes = append(r.Sizes, Size{c.named.Connections[i].Settings, result.bytes, ours.bytes})
		}
		if s, ok := t.(script); ok && c.named != nil && c.named.Connections[i].Breaks == "" {
			shown |= featuresOf(s.conversation())
		}
	}
	if skipped {
		tally.Skipped++
		return nil
	}
	tally.Passed, r.proven = tally.Passed+1, r.proven|shown
	if r.options.Known[c.name] {
		r.remark("", c.name+" is listed as a known failure, but passes.")
	}
	return nil
}

func (r *runner) fail(c item, connection int, result outcome, tally *Tally) error {
	x := &failing{name: c.name, named: c.named, trial: c.trials[connection], outcome: result}
	if c.named != nil {
		x.breaks = c.named.Connections[connection].Breaks
	}
	if result.finding.symptom == Hangs {
		r.stalls++
	}
	if result.finding.symptom == Crashes && c.named == nil {
		r.randomCrashes++
	}
	cause, err := r.record(x)
	if cause.Known {
		tally.Known++
	} else {
		tally.Failed++
	}
	return err
}

// problem notes a fault of the adapter, once for each kind. It returns an error if the run cannot go on.
func (r *runner) problem(name string, err error) error {
	trouble, ok := errors.AsType[*adapter.Trouble](err)
	if !ok || trouble.Kind == adapter.Unstartable {
		return err
	}
	if r.stalls++; !r.problems[trouble.Kind] {
		r.problems[trouble.Kind] = true
		r.Problems = append(r.Problems, "In "+name+", the adapter "+trouble.Message+".")
	}
	return nil
}

func (r *runner) remark(name, text string) {
	if !slices.ContainsFunc(r.Remarks, func(k Remark) bool { return k.Text == text }) {
		r.Remarks = append(r.Remarks, Remark{text, name})
	}
}

// conclude adds what only the whole run can show.
func (r *runner) conclude() {
	if r.acknowledged && !r.incremented {
		r.remark("", "It sends no Insert Count Increment. An encoder that never risks blocking then "+
			"cannot use the table (§2.2.2.3).")
	}
	if r.endedBetween {
		r.remark("", "The adapter ended between two connections, and was started again. It should run until its input ends.")
	}
	if r.stalls >= maxStalls {
		r.Problems = append(r.Problems,
			"The run was cut short after "+strconv.Itoa(maxStalls)+" cases that got no usable answer.")
	}
	judged := slices.ContainsFunc(r.Tallies, func(t Tally) bool { return t.Skipped < t.Total })
	if !judged && len(r.Problems) == 0 {
		r.Problems = append(r.Problems, "No case could be judged.")
	}
}
