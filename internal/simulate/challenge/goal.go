package challenge

import (
	"encoding/hex"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
)

// A goalKind is the first word of a goal. docs/reference/challenges.md says when each holds.
type goalKind string

const (
	goalEntry        goalKind = "entry"
	goalGone         goalKind = "gone"
	goalSecret       goalKind = "secret"
	goalSays         goalKind = "says"
	goalRead         goalKind = "read"
	goalBlocked      goalKind = "blocked"
	goalNeverBlocked goalKind = "never-blocked"
	goalBytes        goalKind = "bytes"
	goalFeedback     goalKind = "feedback"
	goalKnown        goalKind = "known"
	goalCapacity     goalKind = "capacity"
	goalRoom         goalKind = "room"
	goalEvicted      goalKind = "evicted"
	goalFlips        goalKind = "flips"
	goalPar          goalKind = "par"
	goalSent         goalKind = "sent"
	goalDraft        goalKind = "draft"
	goalReleased     goalKind = "released"
	goalShortIndices goalKind = "short-indices"
	goalAnswered     goalKind = "answered"
	goalFault        goalKind = "fault"
)

var goalKinds = []goalKind{
	goalEntry, goalGone, goalSecret, goalSays, goalRead, goalBlocked, goalNeverBlocked, goalBytes, goalFeedback,
	goalKnown, goalCapacity, goalRoom, goalEvicted, goalFlips, goalPar, goalSent, goalDraft, goalReleased,
	goalShortIndices, goalAnswered, goalFault,
}

// A lineForm is what a draft goal asks of the next request's last field line.
type lineForm string

const (
	formRelative      lineForm = "relative"
	formPostBase      lineForm = "post-base"
	formHuffmanLonger lineForm = "huffman-longer" // its value takes more bytes in the Huffman code than as text
)

var lineForms = []lineForm{formRelative, formPostBase, formHuffmanLonger}

// A Goal is something that must be true of the trace.
type Goal struct {
	Label string // marked up as a lesson's paragraphs are

	kind     goalKind
	stream   *qpack.StreamID // nil is every stream
	field    *qpack.Field
	number   uint64
	lane     scenario.Lane
	bytes    []byte
	strategy qpack.Strategy
	form     lineForm
}

func parseGoal(text string) (Goal, error) {
	w := script.Line(1, text)
	g := readGoal(w)
	return g, w.Err()
}

// readGoal reads what follows "goal": a condition, and perhaps " | " and a label.
func readGoal(w *script.Words) Goal {
	condition, _ := w.Until(" | ")
	g := readCondition(condition)
	if g.Label = w.Rest(); g.Label == "" && w.Err() == nil {
		g.Label = g.describe()
	}
	return g
}

func readCondition(w *script.Words) (g Goal) {
	switch g.kind = goalKinds[script.Choice(w, goalKinds)]; g.kind {
	case goalEntry, goalGone, goalSecret, goalSays:
		g.field = new(scenario.ReadField(w))
	case goalRead, goalBlocked, goalNeverBlocked:
		if script.Choice(w, []string{"all", "stream"}) == 1 {
			if g.stream = new(qpack.StreamID(readNumber(w, "a stream id"))); g.kind == goalRead && !w.Done() {
				g.field = new(scenario.ReadField(w))
			}
		}
	case goalBytes, goalFeedback, goalKnown, goalCapacity, goalRoom, goalFlips, goalEvicted:
		g.number = readNumber(w, "a number")
	case goalPar:
		g.strategy = script.Named(w, qpack.ParseStrategy)
	case goalSent:
		g.readBytes(w)
	case goalDraft:
		g.form = lineForms[script.Choice(w, lineForms)]
	}
	w.End()
	return g
}

func (g *Goal) readBytes(w *script.Words) {
	lane, _ := w.Until(":")
	g.lane = scenario.ReadLane(lane)
	lane.End()
	var err error
	if g.bytes, err = hex.DecodeString(strings.Join(strings.Fields(w.Rest()), "")); err != nil || len(g.bytes) == 0 {
		w.Fail(`expected a colon and bytes in hex, as in "sent encoder: 02 00"`)
	}
}

// describe words a goal that has no label.
func (g *Goal) describe() string {
	field, stream := "", "Every stream"
	if g.field != nil {
		field = quoted(*g.field)
	}
	if g.stream != nil {
		stream = fmt.Sprintf("Stream %d", *g.stream)
	}
	switch g.kind {
	case goalEntry:
		return field + " is in both tables"
	case goalGone:
		return field + " is in neither table"
	case goalSecret:
		return field + " is sent as never-indexed, and never inserted"
	case goalSays:
		return "A request of yours is read with " + field
	case goalRead:
		if field != "" {
			return stream + " reads " + field
		}
		return stream + " is read"
	case goalBlocked:
		return stream + " has to wait"
	case goalNeverBlocked:
		if g.stream == nil {
			return "No stream ever waits"
		}
		return stream + " never waits"
	case goalBytes:
		return "All is sent in at most " + explain.Count(g.number, "byte")
	case goalFeedback:
		return "The decoder sends at most " + explain.Count(g.number, "byte")
	case goalKnown:
		return "The encoder knows that " + explain.Count(g.number, "insert") + " arrived"
	case goalCapacity:
		return fmt.Sprintf("Both tables have a capacity of %d", g.number)
	case goalRoom:
		return fmt.Sprintf("Both tables have a capacity of at least %d", g.number)
	case goalEvicted:
		return "The encoder evicts at least " + explain.Count(g.number, "entry")
	case goalFlips:
		return "At most " + explain.Count(g.number, "bit") + " changed"
	case goalPar:
		return "Fewer bytes than the " + g.strategy.String() + " strategy"
	case goalSent:
		return fmt.Sprintf("The last bytes sent are `% x`", g.bytes)
	case goalDraft:
		if g.form == formHuffmanLonger {
			return "The Huffman code makes the last value longer"
		}
		return "The last field line has a " + string(g.form) + " index"
	case goalReleased:
		return "No stream still needs an entry"
	case goalShortIndices:
		return "Every index fits in one byte"
	case goalAnswered:
		return "Every question is answered"
	}
	return "The decoder finds a fault"
}
