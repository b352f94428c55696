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

// An evidence is the best reason to believe that bytes are a certain content. The later one is, the more rarely
// chance gives it. Being valid is not enough: nearly any bytes are a valid decoder stream. Nor is it needed, since
// people paste what fails.
type evidence uint8

const (
	noEvidence evidence = iota
	// These are enough to offer a reading.
	nothingAgainst
	loneField
	// These are enough for a guess, if the text sets the bytes off.
	likelyFeedback
	validLines
	zeroPrefix
	severalStreams
	wholeFrames
	typedFeedback
	onlyCapacity
	// These are enough to be sure, if the text sets the bytes off.
	faultAfterFields
	readableFields
	fieldsWithoutPrefix
	usualCapacity
	readableInsert
	exactCount
	staticLines
	// These are enough wherever the bytes stand.
	capacityAndInsert
	wellFormedSection
	knownSettings
	framedSection
	placeInStream
)

// The weakest evidence of each grade.
const (
	enoughToOffer    = nothingAgainst
	enoughToGuess    = likelyFeedback
	enoughIfSetOff   = faultAfterFields
	enoughEverywhere = capacityAndInsert
)

// reasons completes "It was read so because …".
var reasons = [...]string{
	nothingAgainst:      "nothing in the bytes rules it out",
	loneField:           "the bytes give a field from their first byte on",
	likelyFeedback:      "the bytes are decoder instructions with likely values",
	validLines:          "the bytes are a prefix and whole field lines",
	zeroPrefix:          "the bytes start with 00 00, as a section without the dynamic table does",
	severalStreams:      "the bytes name several request streams",
	wholeFrames:         "the lengths of the frames fit the bytes",
	typedFeedback:       "the type of the decoder stream is followed by likely instructions",
	onlyCapacity:        "the bytes set a usual capacity",
	faultAfterFields:    "readable fields come before the fault",
	readableFields:      "the field lines give readable fields",
	fieldsWithoutPrefix: "the bytes give readable fields from their first byte on",
	usualCapacity:       "the bytes start by setting a usual capacity",
	readableInsert:      "the bytes insert a readable field",
	exactCount:          "the Required Insert Count is just what the references need",
	staticLines:         "the prefix 00 00 is followed by whole field lines",
	capacityAndInsert:   "the bytes set a usual capacity and then insert a readable field",
	wellFormedSection:   "the prefix fits the field lines, and they give readable fields",
	knownSettings:       "the bytes hold a SETTINGS frame with settings of HTTP/3",
	framedSection:       "a frame's header leads to a field section",
	placeInStream:       "the text gives the stream and the place in it",
}

// A finding is how bytes fit a content when nothing is known of the connection.
type finding struct {
	evidence evidence
	// faulty is whether they break QPACK whatever the settings and the table. open is whether they end inside a line, an
	// instruction or a frame.
	faulty, open bool
	// readable counts the field lines that chance would rarely give.
	readable int
}

// probeLimit is how many bytes of a chunk are enough to judge it by.
const probeLimit = 16 << 10

// probeCapacity lets a probe take the bytes of any real connection.
const probeCapacity = 1 << 24

func examine(p *part, dialect qpack.Dialect) finding {
	switch p.content {
	case Section:
		return probeSection(&p.chunks[0], dialect).finding()
	case FieldLines:
		return probeSection(&p.chunks[0], dialect).withoutPrefix(len(p.Data))
	case BareEncoder, TypedEncoder:
		return examineEncoder(p.chunks[0].Data)
	case BareDecoder, TypedDecoder:
		f := examineDecoder(p.chunks[0].Data)
		if p.content == TypedDecoder && f.evidence >= enoughToGuess {
			f.evidence = typedFeedback
		}
		return f
	}
	return examineFrames(p, dialect)
}

// A sectionProbe is what a section shows without its table.
type sectionProbe struct {
	required, highest qpack.Count // highest covers the references
	negativeBase      bool
	zeroPrefix        bool
	// blank is set if the bytes look like a pointer or like empty memory, which also start with zeros.
	blank           bool
	lines, readable int
	// pseudo has the names of the first pseudo-fields.
	pseudo       []string
	faulty, open bool
}

func probeSection(chunk *trace.Chunk, dialect qpack.Dialect) sectionProbe {
	data, cut := chunk.Data[:min(len(chunk.Data), probeLimit)], chunk.Cut || len(chunk.Data) > probeLimit
	// With these settings and a whole turn of inserts, no valid count or index is refused.
	settings := qpack.Settings{MaxCapacity: probeCapacity}
	turn := qpack.Count(2 * settings.MaxEntries())
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Dialect: dialect, Settings: settings}) // Every dialect allows them.
	const pointerSize = 8
	p := sectionProbe{zeroPrefix: len(data) > 1 && data[0] == 0 && data[1] == 0, blank: len(data) == pointerSize || len(data) > 3 && data[2] == 0}
	decoder.Preview(0, data, turn, func(e *qpack.Event) {
		switch {
		case e.Err != nil:
			p.open = e.Err.Rule == qpack.RuleTruncatedSection && len(chunk.Data) <= probeLimit
			p.faulty = !cut || e.Err.Rule != qpack.RuleTruncatedSection
		case e.Kind == qpack.SectionPrefix:
			p.required = e.Prefix.RequiredInsertCount
			p.negativeBase = p.required > 0 && e.Prefix.Base < qpack.Base(turn)
		default:
			p.addLine(e)
		}
	})
	return p
}

func (p *sectionProbe) addLine(e *qpack.Event) {
	const mostPseudo = 5
	if p.lines++; e.Reference.Dynamic() {
		p.highest = max(p.highest, e.Reference.Absolute.Count())
	}
	isPseudo := strings.HasPrefix(e.Field.Name, ":") && p.lines <= mostPseudo
	if isPseudo {
		p.pseudo = append(p.pseudo, e.Field.Name)
	}
	if (isPseudo && e.Field.Value != "" || len(e.Bytes) > 4) && isText(e.Field.Name+e.Field.Value) {
		p.readable++
	}
}

func (p sectionProbe) finding() finding {
	f := finding{faulty: p.faulty, open: p.open, readable: p.readable}
	exact := p.highest == p.required && !p.negativeBase
	switch {
	case p.faulty && (p.readable > 1 && (p.zeroPrefix || p.isMessage()) || p.readable > 0 && p.zeroPrefix):
		f.evidence = faultAfterFields
	case p.zeroPrefix && (p.faulty && !p.blank || !p.faulty && p.lines == 0):
		f.evidence = zeroPrefix
	case p.faulty && p.zeroPrefix, !p.faulty && p.lines == 0:
		f.evidence = nothingAgainst
	case p.faulty:
	case p.readable > 0 && (p.zeroPrefix || exact && p.required > 0 || p.open && p.readable > 1 && p.isMessage()):
		f.evidence = wellFormedSection
	case p.zeroPrefix:
		f.evidence = staticLines
	case exact && p.required > 0:
		f.evidence = exactCount
	case p.readable > 0 && p.isMessage():
		f.evidence = readableFields
	default:
		f.evidence = validLines
	}
	return f
}

// isMessage reports whether the pseudo-fields could be those of one request or one response.
func (p sectionProbe) isMessage() bool {
	distinct := slices.Compact(slices.Sorted(slices.Values(p.pseudo)))
	return len(distinct) == len(p.pseudo) && (len(distinct) < 2 || !slices.Contains(distinct, ":status"))
}

// withoutPrefix judges a section whose prefix was added here, and which had this length before.
func (p sectionProbe) withoutPrefix(length int) finding {
	f := finding{faulty: p.faulty, open: p.open, readable: p.readable}
	switch {
	case p.faulty || p.readable == 0 || !p.isMessage():
	case length > 2 && (p.readable > 1 || length > 4):
		f.evidence = fieldsWithoutPrefix
	default:
		f.evidence = loneField
	}
	return f
}

func isText(s string) bool { return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl) }

// examineEncoder lets the table start at its maximum, since the paste may start after the capacity was set.
func examineEncoder(data []byte) finding {
	var f finding
	capacity, usual := false, false
	decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{ // The dialect allows these settings.
		Dialect: qpack.Draft06, Settings: qpack.Settings{MaxCapacity: probeCapacity},
		Observer: func(e *qpack.Event) {
			switch {
			case e.Incomplete:
				f.open = len(data) <= probeLimit
			case e.Kind == qpack.SetCapacity && e.Offset == 0 && e.Err == nil:
				capacity = true
				usual = e.Value >= 64 && (len(e.Bytes) > 2 || e.Value%2 == 0) || len(data) == len(e.Bytes) && e.Value%32 == 0
			case e.Kind.Inserts() && e.Kind != qpack.Duplicate && (e.Err == nil || e.Err.Rule == qpack.RuleEntryTooLarge) &&
				len(e.Bytes) > 2 && h3.IsFieldName(e.Field.Name) && isText(e.Field.Value):
				f.readable++
			}
			f.faulty = f.faulty || e.Err != nil
		},
	})
	_, _ = decoder.ReadEncoderStream(data[:min(len(data), probeLimit)]) // The observer sees any fault.
	f.open = f.open || !f.faulty && decoder.Finish() != nil && len(data) <= probeLimit
	switch {
	case f.readable > 0 && usual:
		f.evidence = capacityAndInsert
	case f.readable > 1, f.readable > 0 && (capacity || !f.faulty && !f.open):
		f.evidence = readableInsert
	case usual && len(data) > 1 && !f.faulty:
		f.evidence = usualCapacity
	case usual:
		f.evidence = onlyCapacity
	case len(data) == 0, f.readable > 0, capacity && !f.faulty, len(data) < 3 && data[0] == 0x3f:
		f.evidence = nothingAgainst
	}
	return f
}

// examineDecoder looks for the ids of request streams, and for small increments.
func examineDecoder(data []byte) finding {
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
	f := finding{faulty: ledger.ReadDecoderStream(data[:min(len(data), probeLimit)]) != nil}
	f.open = !f.faulty && ledger.Finish() != nil && len(data) <= probeLimit
	switch {
	case odd == 0 && (streams > 2 || streams > 1 && !f.faulty):
		f.evidence = severalStreams
	case f.faulty || odd > 0 && (f.open || all > 3 && 4*odd > all) || f.open && streams == 0:
	case odd > 0 || all == 0:
		f.evidence = nothingAgainst
	default:
		f.evidence = likelyFeedback
	}
	return f
}

func examineFrames(p *part, dialect qpack.Dialect) finding {
	f := finding{open: !p.framed}
	known := slices.ContainsFunc(p.settings, func(s h3.Setting) bool {
		return s.ID == h3.MaxTableCapacity || s.ID == h3.BlockedStreams || s.ID == h3.MaxFieldSectionSize
	})
	switch {
	case p.content == Control && (p.settings == nil || len(p.chunks) > 0), p.content == Push && len(p.chunks) == 0:
	case len(p.chunks) > 0:
		const probed = 16 // sections
		first := probeSection(&p.chunks[0], dialect).finding()
		f.faulty, f.readable = first.faulty, first.readable
		for i := 1; i < min(len(p.chunks), probed); i++ {
			f.faulty = f.faulty || probeSection(&p.chunks[i], dialect).faulty
		}
		switch whole := p.framed && len(p.chunks[0].Data) > 1; {
		case whole && (first.evidence == zeroPrefix || first.evidence >= enoughIfSetOff), first.evidence >= enoughEverywhere:
			f.evidence = framedSection
		case whole:
			f.evidence = wholeFrames
		case first.evidence >= enoughIfSetOff && !first.faulty:
			f.evidence = first.evidence
		}
	case p.framed && known:
		f.evidence = knownSettings
	case p.framed && p.settings != nil:
		f.evidence = wholeFrames
	case p.framed:
		f.evidence = nothingAgainst
	}
	return f
}
