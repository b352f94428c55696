package playground

import (
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const (
	nameClip = 24 // bytes of a field's name that a label shows
	fewNamed = 3  // things that a list names before it counts the rest
)

func list(names []string) string {
	if len(names) > fewNamed+1 {
		names = append(names[:fewNamed:fewNamed], "and "+ui.Number(len(names)-fewNamed)+" more")
	}
	return strings.Join(names, ", ")
}

func chunkName(c *simulate.Chunk) string {
	return "Chunk " + ui.Number(c.Number) + " of " + stage.LaneName(c.Lane)
}

// contents says what a chunk holds, as part of a sentence.
func (r *run) contents(c *simulate.Chunk) string {
	if c.Section != nil {
		return "a section that needs " + explain.Count(c.Section.Prefix.RequiredInsertCount, "insert")
	}
	var names []string
	for _, s := range c.DepartureSteps {
		names = append(names, explain.Label(r.Trace, s, nameClip))
	}
	for _, f := range c.Feedback {
		names = append(names, explain.Instruction(r.Trace.Dialect, f.Event, 0, nameClip))
	}
	return list(names)
}

// diagramLabel names a chunk in the sequence diagram, where a section goes by its stream.
func (r *run) diagramLabel(c *simulate.Chunk) string {
	if c.Section == nil {
		return r.contents(c)
	}
	n := len(r.LiteralReasons(c))
	return c.Lane.String() + ui.When(n > 0, " ("+explain.Count(n, "literal")+")")
}
