package check

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/check/cases"
	"github.com/qpacklab/qpacklab/internal/curriculum"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// An item is a named case, or a random conversation.
type item struct {
	name   string
	named  *cases.Case // or nil
	trials []trial
}

// A group is a stage, or the random conversations. Its items are made only when their turn comes.
type group struct {
	title  string
	random bool
	size   int
	item   func(i int) item
}

const (
	// randomGroup names all random conversations. One of them is random-N, from 1.
	randomGroup = "random"
	// feedbackStage is the first in which a decoder has to write its stream.
	feedbackStage = "acknowledgments"
)

func randomNumber(name string) (uint64, bool) {
	digits, found := strings.CutPrefix(name, randomGroup+"-")
	n, err := strconv.ParseUint(digits, 10, 64)
	return n, found && err == nil && n > 0
}

// choose returns what the options ask for, in order.
func choose(o Options) ([]group, error) {
	all, err := cases.Load(o.Role)
	if err != nil {
		return nil, err
	}
	var numbers []uint64
	for _, name := range o.Only {
		i := slices.IndexFunc(all, func(c *cases.Case) bool { return c.Name == name || c.Stage.Name == name })
		switch n, random := randomNumber(name); {
		case random:
			numbers = append(numbers, n)
		case name == randomGroup:
		case i < 0:
			return nil, fmt.Errorf("no case or stage is called %s (see qpacklab check %s --list)",
				explain.Clip(name, 60), o.Role)
		case o.StaticOnly && all[i].Stage.Dynamic:
			return nil, fmt.Errorf("%s needs the dynamic table, which --static-only leaves out", name)
		}
	}
	wanted := func(name string) bool { return len(o.Only) == 0 || slices.Contains(o.Only, name) }

	var groups []group
	needsFeedback := false
	for _, stage := range curriculum.Stages() {
		needsFeedback = needsFeedback || stage.Name == feedbackStage
		var items []item
		for _, c := range all {
			if c.Stage.Name == stage.Name && (wanted(c.Name) || wanted(stage.Name)) && (!o.StaticOnly || !stage.Dynamic) {
				items = append(items, namedItem(c, o.Role, needsFeedback))
			}
		}
		groups = append(groups, group{title: stage.Title, size: len(items), item: func(i int) item { return items[i] }})
	}
	random := group{title: "Random conversations", random: true, size: len(numbers),
		item: func(i int) item { return randomItem(o, numbers[i]) }}
	if wanted(randomGroup) {
		random.size, random.item = o.Conversations, func(i int) item { return randomItem(o, uint64(i)+1) }
	}
	return slices.DeleteFunc(append(groups, random), func(g group) bool { return g.size == 0 }), nil
}

func namedItem(c *cases.Case, role adapter.Role, needsFeedback bool) item {
	made := item{name: c.Name, named: c}
	for _, k := range c.Connections {
		if role == adapter.Encoder {
			made.trials = append(made.trials, plan{k.Settings, k.Moves})
		} else {
			made.trials = append(made.trials, script{settings: k.Settings, chunks: k.Chunks, needsFeedback: needsFeedback})
		}
	}
	return made
}

// randomItem depends on nothing but the seed, the number and the two options, so it can be run again by its name.
func randomItem(o Options, number uint64) item {
	d, name := newDice(o.Seed, number), randomGroup+"-"+strconv.FormatUint(number, 10)
	if o.Role == adapter.Encoder {
		return item{name: name, trials: []trial{randomPlan(d, o.StaticOnly)}}
	}
	return item{name: name, trials: []trial{randomScript(d, o.StaticOnly)}}
}

// ReadKnown reads a file of known failures: names of cases, and comments from # on.
func ReadKnown(data []byte, role adapter.Role) (map[string]bool, error) {
	all, err := cases.Load(role)
	if err != nil {
		return nil, err
	}
	known, text := map[string]bool{}, textfile.Decode(data)
	for offset, line := range textfile.Lines(text) {
		line, _, _ = strings.Cut(line, "#")
		for name := range strings.FieldsSeq(strings.ToLower(strings.ReplaceAll(line, ",", " "))) {
			_, random := randomNumber(name)
			if !random && !slices.ContainsFunc(all, func(c *cases.Case) bool { return c.Name == name }) {
				return nil, textfile.ErrorAt(text, offset, fmt.Sprintf("the %s has no case called %s, and a "+
					"comment starts with #", role, explain.Clip(name, 60)))
			}
			known[name] = true
		}
	}
	return known, nil
}
