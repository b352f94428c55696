package read

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A score says how unlikely it is that bytes fit a content by chance. Being valid
// is not enough: nearly any bytes are a valid decoder stream. Nor is it needed,
// since people paste what fails.
const (
	scoreDefault  = 1 // a section, when nothing else fits
	scorePossible = 2 // worth offering
	scoreFair     = 3
	scoreGood     = 6
	scoreSure     = 8
)

// probeLimit is how many bytes of a chunk are enough to judge it by.
const probeLimit = 16 << 10

// probeCapacity lets a probe take the bytes of any real connection.
const probeCapacity = 1 << 24

func score(in *interpretation, dialect qpack.Dialect) int {
	switch in.content {
	case Section:
		p := probeSection(&in.chunks[0], dialect)
		in.faulty = p.faulty
		return p.score()
	case BareEncoder:
		return scoreEncoder(in)
	case BareDecoder:
		return scoreDecoder(in.chunks[0].Data)
	case TypedEncoder:
		return typed(scoreEncoder(in))
	case TypedDecoder:
		return typed(scoreDecoder(in.chunks[0].Data))
	}
	return scoreFrames(in, dialect)
}

// typed credits a stream that makes sense for having the right type, too.
func typed(score int) int {
	if score >= scoreFair {
		return score + 2
	}
	return score
}

// A sectionProbe is what a section shows without its table.
type sectionProbe struct {
	required, highest qpack.Count // highest covers the references
	negativeBase      bool
	plainPrefix       bool // 00 00
	lines             int
	telling           int // lines that chance would rarely give
	faulty            bool
}

func probeSection(chunk *trace.Chunk, dialect qpack.Dialect) sectionProbe {
	data, cut := chunk.Data[:min(len(chunk.Data), probeLimit)], chunk.Cut || len(chunk.Data) > probeLimit
	// With these settings and a whole turn of inserts, no valid count or index is refused.
	settings := qpack.Settings{MaxCapacity: probeCapacity}
	turn := qpack.Count(2 * settings.MaxEntries())
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Dialect: dialect, Settings: settings}) // Every dialect allows them.
	p := sectionProbe{plainPrefix: len(data) > 1 && data[0] == 0 && data[1] == 0}
	decoder.Preview(0, data, turn, func(e *qpack.Event) {
		switch {
		case e.Err != nil:
			p.faulty = !cut || e.Err.Rule != qpack.RuleTruncatedSection
		case e.Kind == qpack.SectionPrefix:
			p.required = e.Prefix.RequiredInsertCount
			p.negativeBase = p.required > 0 && e.Prefix.Base < qpack.Base(turn)
		default:
			p.lines++
			if e.Reference.Dynamic() {
				p.highest = max(p.highest, e.Reference.Absolute.Count())
			}
			if strings.HasPrefix(e.Field.Name, ":") && p.lines <= 4 && isText(e.Field.Value) || len(e.Bytes) > 4 && isText(e.Field.Name+e.Field.Value) {
				p.telling++
			}
		}
	})
	return p
}

func (p sectionProbe) score() int {
	telling := min(p.telling, 2)
	switch {
	case p.plainPrefix && p.faulty:
		return scoreFair + 1 + 2*telling // No other content starts so.
	case p.plainPrefix:
		return scoreSure - 1 + min(p.lines, 1) + telling
	case p.faulty:
		return scoreDefault + 2*telling + min(p.lines, 1)*telling/2
	case p.lines == 0:
		return scorePossible
	case p.highest == p.required && p.negativeBase:
		return scoreFair + 1 + 2*telling
	case p.highest == p.required:
		return scoreGood + 2*telling
	}
	return scoreFair + 2*telling
}

func isText(s string) bool { return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl) }

// scoreEncoder lets the table start at its maximum, since the paste may start
// after the capacity was set.
func scoreEncoder(in *interpretation) int {
	data := in.chunks[0].Data
	if len(data) == 0 {
		return scorePossible
	}
	score, inserts := 0, 0
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{ // The dialect allows these settings.
		Dialect: qpack.Draft06, Settings: qpack.Settings{MaxCapacity: probeCapacity},
		Observer: func(e *qpack.Event) {
			switch {
			case e.Err != nil && e.Err.Rule == qpack.RuleEntryTooLarge && len(e.Bytes) > 3 && isText(e.Field.Name+e.Field.Value):
				score += 2
			case e.Err != nil || e.Incomplete:
				if inserts == 0 && (e.Err != nil || e.Kind == qpack.SetCapacity) {
					score -= 2
				}
			case e.Kind == qpack.SetCapacity && e.Offset == 0:
				if score = scorePossible; e.Value >= 64 && len(e.Bytes) > 2 || e.Value >= 64 && e.Value%2 == 0 || len(data) == len(e.Bytes) && e.Value%32 == 0 {
					score = scoreGood
				}
			case e.Kind.Inserts() && e.Kind != qpack.Duplicate && e.Field.Name != "" && isText(e.Field.Name+e.Field.Value):
				if inserts++; inserts <= 3 {
					score += min(len(e.Bytes), scoreGood) + 1
				}
			}
		},
	})
	_, _ = decoder.ReadEncoderStream(data[:min(len(data), probeLimit)]) // The observer sees any fault.
	in.faulty = decoder.Finish() != nil && len(data) <= probeLimit
	if score == 0 && len(data) < 3 && data[0] == 0x3f {
		return scorePossible
	}
	return score
}

// scoreDecoder looks for the ids of request streams, and for small increments.
func scoreDecoder(data []byte) int {
	streams, odd, all := 0, 0, 0
	var last qpack.Event
	ledger := qpack.NewLedger(qpack.RFC9204, func(e *qpack.Event) {
		increment := e.Kind == qpack.InsertCountIncrement
		switch {
		case e.Err != nil || e.Incomplete:
		case increment && (e.Value > 256 || last.Kind == e.Kind && e.Value > 8), !increment && e.Stream%4 != 0:
			odd++
		case !increment && (last.Kind != e.Kind || last.Stream != e.Stream):
			streams++
		}
		all, last = all+1, qpack.Event{Kind: e.Kind, Stream: e.Stream}
	})
	ledger.Unchecked = true
	err := ledger.ReadDecoderStream(data[:min(len(data), probeLimit)])
	switch whole := ledger.Finish() == nil || len(data) > probeLimit; {
	case err != nil && odd == 0 && streams > 2:
		return scoreFair + 1
	case err != nil || odd > 0 && (!whole || all > 3 && 4*odd > all) || !whole && streams == 0:
		return 0
	case odd > 0 || all == 0:
		return scorePossible
	}
	return scoreFair + min(streams, scoreSure) - min(streams, 1)
}

func scoreFrames(in *interpretation, dialect qpack.Dialect) int {
	known := slices.ContainsFunc(in.settings, func(s h3.Setting) bool {
		return s.ID == h3.MaxTableCapacity || s.ID == h3.BlockedStreams || s.ID == h3.MaxFieldSectionSize
	})
	switch {
	case in.content == Control && (in.settings == nil || len(in.chunks) > 0), in.content == Push && len(in.chunks) == 0:
		return 0
	case len(in.chunks) > 0:
		first := &in.chunks[0]
		inside := probeSection(first, dialect).score()
		switch {
		case in.framed && len(first.Data) > 1:
			return inside + scoreFair + 1
		case inside >= scoreGood && (!first.Cut || in.frames == 1):
			return inside
		}
	case in.framed && known:
		return scoreSure + 1
	case in.framed && in.settings != nil:
		return scoreFair + 1
	case in.framed:
		return scorePossible
	}
	return 0
}
