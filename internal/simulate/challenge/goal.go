package challenge

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Goal is something that must be true of the trace.
type Goal struct {
	Label string // marked up as a lesson's paragraphs are

	kind     string
	stream   *qpack.StreamID // nil is every stream
	field    *qpack.Field
	number   uint64
	lane     scenario.Lane
	bytes    []byte
	strategy qpack.Strategy
}

// ParseGoal reads what follows "goal": a condition, and perhaps " | " and a label.
func ParseGoal(text string) (g Goal, err error) {
	condition, label, _ := strings.Cut(text, " | ")
	kind, rest := cutWord(condition)
	switch g.kind = kind; kind {
	case "entry", "gone", "secret":
		err = g.readField(rest)
	case "read", "blocked", "never-blocked":
		err = g.readStream(rest)
	case "bytes", "feedback", "known", "capacity", "flips", "evicted":
		g.number, err = parseNumber(rest)
	case "par":
		g.strategy, err = qpack.ParseStrategy(rest)
	case "sent":
		err = g.readBytes(rest)
	case "released", "short-indices", "answered", "fault":
		if rest != "" {
			err = errors.New(`only " | " and a label may follow ` + kind)
		}
	default:
		err = fmt.Errorf("%.40q is not a goal: the goals are entry, gone, secret, read, blocked, never-blocked, bytes, feedback, "+
			"known, capacity, evicted, flips, par, sent, released, short-indices, answered and fault", kind)
	}
	if g.Label = strings.TrimSpace(label); g.Label == "" && err == nil {
		g.Label = g.describe()
	}
	return g, err
}

func (g *Goal) readField(text string) error {
	f, err := parseField(text)
	g.field = &f
	return err
}

// readStream reads "all" or "stream N". A field may follow in a goal to read.
func (g *Goal) readStream(text string) error {
	word, rest := cutWord(text)
	if word == "all" && rest == "" {
		return nil
	}
	number, field := cutWord(rest)
	n, err := parseNumber(number)
	if word != "stream" || err != nil || field != "" && g.kind != "read" {
		return errors.New(`expected "all", or a stream as in "stream 4"`)
	}
	if g.stream = new(qpack.StreamID(n)); field != "" {
		return g.readField(field)
	}
	return nil
}

func (g *Goal) readBytes(text string) (err error) {
	lane, digits, _ := strings.Cut(text, ":")
	if g.lane, err = parseLane(lane); err != nil {
		return err
	}
	if g.bytes, err = hex.DecodeString(strings.Join(strings.Fields(digits), "")); err != nil || len(g.bytes) == 0 {
		return errors.New(`expected a colon and bytes in hex, as in "sent encoder: 02 00"`)
	}
	return nil
}

// describe words a goal that has no label.
func (g *Goal) describe() string {
	field, stream := "", "Every stream"
	if g.field != nil {
		field = "`" + strings.ReplaceAll(explain.FieldText(*g.field, 32), "`", "'") + "`"
	}
	if g.stream != nil {
		stream = fmt.Sprintf("Stream %d", *g.stream)
	}
	switch g.kind {
	case "entry":
		return field + " is in both tables"
	case "gone":
		return field + " is in neither table"
	case "secret":
		return field + " is sent as never-indexed, and never inserted"
	case "read":
		if field != "" {
			return stream + " reads " + field
		}
		return stream + " is read"
	case "blocked":
		return stream + " has to wait"
	case "never-blocked":
		return strings.Replace(stream+" never waits", "Every stream never", "No stream ever", 1)
	case "bytes":
		return "All is sent in at most " + explain.Count(g.number, "byte")
	case "feedback":
		return "The decoder sends at most " + explain.Count(g.number, "byte")
	case "known":
		return "The encoder knows that " + explain.Count(g.number, "insert") + " arrived"
	case "capacity":
		return fmt.Sprintf("Both tables have a capacity of %d", g.number)
	case "evicted":
		return "The encoder evicts at least " + explain.Count(g.number, "entry")
	case "flips":
		return "At most " + explain.Count(g.number, "bit") + " changed"
	case "par":
		return "Fewer bytes than the " + g.strategy.String() + " strategy"
	case "sent":
		return fmt.Sprintf("The last bytes sent are `% x`", g.bytes)
	case "released":
		return "No stream still needs an entry"
	case "short-indices":
		return "Every index fits in one byte"
	case "answered":
		return "Every question is answered"
	}
	return "The decoder finds a fault"
}
