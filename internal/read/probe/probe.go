// Package probe says what bytes show as QPACK when nothing is known of their connection. It gives facts from the real
// codec, and leaves the judging to its callers.
package probe

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Limit is how many bytes of a chunk are looked at.
const Limit = 16 << 10

// generous lets a probe take the bytes of any real connection. Every dialect allows it.
var generous = qpack.Settings{MaxCapacity: 1 << 24}

// Facts are what every probe finds.
type Facts struct {
	// Faulty is whether the bytes break QPACK, whatever the settings and the table.
	Faulty bool
	// Open is whether they end inside a field line or an instruction.
	Open bool
	// Readable counts the field lines or inserts whose text chance would rarely give.
	Readable int
}

// A Section is what a field section shows without its table.
type Section struct {
	Facts
	// Data is the bytes that were looked at.
	Data []byte
	// Required is the Required Insert Count, and Needed the lowest one that covers the references.
	Required, Needed qpack.Count
	// DeltaBase is how far the Base is from Required. NegativeBase is whether it lies before the first entry.
	DeltaBase    uint64
	NegativeBase bool
	Lines        int
	// Pseudo has the names of the first pseudo-fields.
	Pseudo []string
	// Garbled is whether a name is no text.
	Garbled bool
}

// AsSection probes a chunk as a field section. One that ends early is faulty, unless the chunk is marked as cut.
func AsSection(chunk *trace.Chunk, dialect qpack.Dialect) *Section {
	s := &Section{Data: chunk.Data[:min(len(chunk.Data), Limit)]}
	clipped := len(chunk.Data) > Limit
	// After a whole turn of inserts, no valid count or index is refused.
	turn := qpack.Count(2 * generous.MaxEntries())
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Dialect: dialect, Settings: generous})
	decoder.Preview(0, s.Data, turn, func(e *qpack.Event) {
		switch {
		case e.Err != nil && e.Err.Rule == qpack.RuleTruncatedSection:
			s.Open, s.Faulty = !clipped, !clipped && !chunk.Cut
		case e.Err != nil:
			s.Faulty = true
		case e.Kind == qpack.SectionPrefix:
			required, base := e.Prefix.RequiredInsertCount, qpack.Count(e.Prefix.Base)
			s.Required, s.DeltaBase = required, uint64(max(required, base)-min(required, base))
			s.NegativeBase = required > 0 && base < turn
		default:
			s.addLine(e)
		}
	})
	return s
}

func (s *Section) addLine(e *qpack.Event) {
	const mostPseudo, shortLine = 5, 4
	s.Lines++
	if e.Reference.Dynamic() {
		s.Needed = max(s.Needed, e.Reference.Absolute.Count())
	}
	isPseudo := strings.HasPrefix(e.Field.Name, ":") && s.Lines <= mostPseudo
	if isPseudo {
		s.Pseudo = append(s.Pseudo, e.Field.Name)
	}
	if (isPseudo && e.Field.Value != "" || len(e.Bytes) > shortLine) && IsText(e.Field.Name) && IsValue(e.Field) {
		s.Readable++
	}
	s.Garbled = s.Garbled || !IsText(e.Field.Name)
}

// ZeroPrefix reports whether the section starts with 00 00, as one without the dynamic table does.
func (s *Section) ZeroPrefix() bool { return len(s.Data) > 1 && s.Data[0] == 0 && s.Data[1] == 0 }

// IsMessage reports whether pseudo-fields of these names could be those of one request or one response.
func IsMessage(pseudo []string) bool {
	for i, name := range pseudo {
		if slices.Contains(pseudo[:i], name) {
			return false
		}
	}
	return len(pseudo) < 2 || !slices.Contains(pseudo, ":status")
}

// IsText reports whether s is UTF-8 without control characters.
func IsText(s string) bool { return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl) }

// IsValue reports whether a field has text that suits its name. Chance gives some text in Huffman code quite often.
func IsValue(f qpack.Field) bool {
	switch f.Name {
	case "content-length":
		return strings.Trim(f.Value, "0123456789") == ""
	case "location": // Hardly any URL starts with a digit.
		return IsText(f.Value) && strings.IndexAny(f.Value, "0123456789") != 0
	}
	return IsText(f.Value)
}

// An Encoder is what bytes show as encoder instructions.
type Encoder struct {
	Facts
	Data []byte
	// Capacity is what the first instruction sets, and CapacitySize the size of that instruction. Both are 0 if it is of
	// another kind.
	Capacity     uint64
	CapacitySize int
}

// AsEncoder probes encoder instructions. The table starts at its maximum, as it does in draft 6, since the bytes may
// come after the instruction that set the capacity.
func AsEncoder(data []byte) *Encoder {
	p := &Encoder{Data: data[:min(len(data), Limit)]}
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Dialect: qpack.Draft06, Settings: generous, Observer: func(e *qpack.Event) {
		switch {
		case e.Incomplete:
			p.Open = true
		case e.Kind == qpack.SetCapacity && e.Offset == 0 && e.Err == nil:
			p.Capacity, p.CapacitySize = e.Value, len(e.Bytes)
		case isReadableInsert(e):
			p.Readable++
		}
		p.Faulty = p.Faulty || e.Err != nil
	}})
	_, _ = decoder.ReadEncoderStream(p.Data) // The observer sees any fault.
	unfinished := !p.Faulty && decoder.Finish() != nil
	p.Open = (p.Open || unfinished) && len(data) <= Limit
	return p
}

func isReadableInsert(e *qpack.Event) bool {
	parsed := e.Err == nil || e.Err.Rule == qpack.RuleEntryTooLarge
	spelled := e.Kind.Inserts() && e.Kind != qpack.Duplicate && len(e.Bytes) > 2
	return parsed && spelled && h3.IsFieldName(e.Field.Name) && IsText(e.Field.Value)
}

// A Decoder is what bytes show as decoder instructions.
type Decoder struct {
	Facts
	Instructions int
	// Streams counts the instructions that name a request stream, without direct repeats.
	Streams int
	// Odd counts the instructions that name any other stream, or have an increment that is unusually large.
	Odd int
}

// AsDecoder probes decoder instructions.
func AsDecoder(data []byte) *Decoder {
	p := &Decoder{}
	var last qpack.Event
	ledger := qpack.NewLedger(qpack.RFC9204, func(e *qpack.Event) {
		if e.Err == nil && !e.Incomplete {
			p.addInstruction(e, &last)
		}
		p.Instructions++
		last = qpack.Event{Kind: e.Kind, Stream: e.Stream}
	})
	ledger.Unchecked = true
	p.Faulty = ledger.ReadDecoderStream(data[:min(len(data), Limit)]) != nil
	p.Open = !p.Faulty && ledger.Finish() != nil && len(data) <= Limit
	return p
}

func (p *Decoder) addInstruction(e, last *qpack.Event) {
	const largeIncrement, largeIfRepeated = 256, 8
	switch {
	case e.Kind == qpack.InsertCountIncrement:
		if e.Value > largeIncrement || last.Kind == e.Kind && e.Value > largeIfRepeated {
			p.Odd++
		}
	case e.Stream%4 != 0:
		p.Odd++
	case last.Kind != e.Kind || last.Stream != e.Stream:
		p.Streams++
	}
}
