package lesson

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// evaluate works out a fact of a step, or a sum such as "base - index - 1".
func (f *filler) evaluate(step int, expression string) string {
	terms := strings.Fields(expression)
	if len(terms) == 1 {
		return f.term(step, terms[0])
	}
	sum := 0
	for i := 0; i < len(terms); i += 2 {
		n, err := strconv.Atoi(f.term(step, terms[i]))
		if err != nil {
			f.fail(terms[i] + " is not a number")
		}
		if i > 0 && terms[i-1] == "-" {
			n = -n
		}
		sum += n
	}
	return strconv.Itoa(sum)
}

// term is a number, or [next.|back.]…NAME[:N].
func (f *filler) term(step int, term string) string {
	if _, err := strconv.Atoi(term); err == nil {
		return term
	}
	step += strings.Count(term, "next.") - strings.Count(term, "back.")
	name, argument, _ := strings.Cut(term[strings.LastIndexByte(term, '.')+1:], ":")
	n, _ := strconv.Atoi(argument)
	if step >= 0 && step < len(f.steps) {
		if strategy, err := qpack.ParseStrategy(argument); err == nil && (name == "total" || name == "waited") {
			totals := f.steps[step].Scene.Under(strategy)
			if name == "total" {
				return strconv.FormatUint(totals.Sent(), 10)
			}
			return strconv.FormatInt(totals.BlockedTime.Milliseconds(), 10)
		}
		if value, ok := f.steps[step].number(name, n); ok {
			return strconv.FormatUint(value, 10)
		}
		if value := f.steps[step].text(name, n); value != "" {
			return value
		}
	}
	f.fail("there is no fact " + term + " here")
	return "?"
}

// PartValue returns the value of the last part of an instruction that has a role.
func PartValue(e *qpack.Event, role qpack.Role) (value uint64) {
	for _, part := range e.Parts {
		if part.Role == role {
			value = part.Value
		}
	}
	return value
}

// number returns a fact that is a number. Some are about entry or request n.
func (s *Step) number(name string, n int) (value uint64, ok bool) {
	t, now := s.Scene.Trace, s.Now()
	prefix := now
	if now.Section != nil && len(now.Section.Steps) > 0 {
		prefix = now.Section.Steps[0]
	}
	var free, wanted uint64
	if s.Scene.Scenario.Credit > 0 {
		free, wanted = s.Credit()
	}
	facts := [...]struct {
		name  string
		value uint64
	}{
		{"overhead", qpack.EntryOverhead}, {"static-entries", qpack.StaticTableLength},
		{"maximum", t.Settings.MaxCapacity}, {"max-blocked", t.Settings.MaxBlocked},
		{"max-entries", t.Settings.MaxEntries()},
		{"remembered", s.Scene.Scenario.Remembered.MaxCapacity}, {"credit", s.Scene.Scenario.Credit},
		{"free-credit", free}, {"wanted-credit", wanted},
		{"places", 2 * t.Settings.MaxEntries()},
		{"hand", uint64(now.Decoder.InsertCount)%max(2*t.Settings.MaxEntries(), 1) + 1},
		{"length", uint64(len(now.Bytes))}, {"number", now.Value}, {"stream", uint64(now.Stream)},
		{"index", now.Reference.Index}, {"absolute", t.Dialect.Number(now.Reference.Absolute)},
		{"name-length", uint64(len(now.Field.Name))}, {"value-length", uint64(len(now.Field.Value))},
		{"coded-length", PartValue(&now.Event, qpack.RoleValueLength)}, {"size", now.Field.Size()},
		{"base", uint64(now.Prefix.Base)}, {"required", uint64(now.Prefix.RequiredInsertCount)},
		{"encoded", PartValue(&prefix.Event, qpack.RoleEncodedCount)},
		{"sign", PartValue(&prefix.Event, qpack.RoleSignBit)},
		{"delta", PartValue(&prefix.Event, qpack.RoleDeltaBase)},
		{"sent", uint64(now.Encoder.InsertCount)}, {"inserts", uint64(now.Decoder.InsertCount)},
		{"known", uint64(now.KnownReceivedCount)},
		{"capacity", now.Encoder.Capacity}, {"used", now.Encoder.Size},
		{"at-risk", uint64(now.StreamsAtRisk)}, {"blocked", uint64(now.BlockedStreams)},
		{"relative", qpack.Base(now.Encoder.InsertCount).Reference(qpack.Absolute(n)).Index},
	}
	for _, fact := range facts {
		if fact.name == name {
			return fact.value, true
		}
	}
	if name == "last-cost" {
		name, n = "cost", len(t.Sections)
	}
	if n < 1 || n > len(t.Sections) {
		return 0, false
	}
	switch r := s.Scene.Requests()[n-1]; name {
	case "cost":
		return uint64(r.Cost), true
	case "leaves":
		return uint64(r.Chunk.Written.Milliseconds()), true
	case "wait":
		return uint64((r.Chunk.Read - r.Chunk.Arrived).Milliseconds()), true
	case "hpack-cost":
		return uint64(len(r.HPACK)), true
	case "hpack-wait":
		return uint64((r.InOrder - r.Chunk.Arrived).Milliseconds()), true
	}
	return 0, false
}

// text returns a fact that is not a number, or "".
func (s *Step) text(name string, n int) string {
	t, now := s.Scene.Trace, s.Now()
	switch name {
	case "bytes":
		if 0 < n && n < len(now.Bytes) {
			return fmt.Sprintf("% x", now.Bytes[:n])
		}
		return fmt.Sprintf("% x", now.Bytes)
	case "section":
		if now.Section != nil {
			return fmt.Sprintf("% x", now.Section.Data)
		}
	case "working":
		for _, part := range explain.Parts(t.Dialect, &now.Event) {
			if part.Working != "" {
				return part.Working
			}
		}
	case "short-way":
		return shortWay(int(now.Decoder.InsertCount), int(now.Prefix.RequiredInsertCount))
	case "field":
		return now.Field.Name + ": " + now.Field.Value
	case "value":
		return strings.ReplaceAll(explain.Printable(now.Field.Value), "`", "'") // A learner may have typed it.
	case "error":
		if now.Err != nil {
			return now.Err.Code.Name(t.Dialect)
		}
		return "none"
	case "move":
		if s.Outcome != nil && s.Outcome.Refusal != nil {
			return "refused"
		} else if s.Outcome != nil {
			return "made"
		}
	case "held":
		if n < len(t.Entries) {
			return strconv.FormatBool(len(t.Holders(qpack.Absolute(n), s.At)) > 0)
		}
	case "hpack-reads":
		if reads, _ := s.Scene.ReadHPACK(s.At, false); 0 < n && n <= len(reads) {
			return reads[n-1]
		}
	}
	return ""
}

// shortWay words the turn of the dial from the decoder's count to a section's, with the sum.
func shortWay(inserts, required int) string {
	way, sign, places := "forward", "+", required-inserts
	if places < 0 {
		way, sign, places = "back", "−", -places
	}
	return fmt.Sprintf("%s %s, so the count is %d %s %d = %d", explain.Count(places, "place"), way, inserts, sign,
		places, required)
}
