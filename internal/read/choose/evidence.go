package choose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An evidence is the best reason to believe that bytes are a certain content. The later one is, the more rarely chance
// gives it. Being valid is not enough: nearly any bytes are a valid decoder stream. Nor is it needed, since people paste
// what fails.
type evidence uint8

const (
	noEvidence evidence = iota
	nothingAgainst
	loneField

	unfinishedLines
	likelyFeedback
	validLines
	zeroPrefix
	severalStreams
	wholeFrames
	typedFeedback
	onlyCapacity

	faultAfterFields
	readableFields
	fieldsWithoutPrefix
	usualCapacity
	readableInsert
	exactCount
	staticLines

	capacityAndInsert
	wellFormedSection
	knownSettings
	framedSection
	placeInStream
)

// The weakest evidence of each grade.
const (
	possible = nothingAgainst    // enough to offer a reading
	weak     = unfinishedLines   // enough for a guess
	good     = faultAfterFields  // enough to be sure, if the text marks the bytes
	strong   = capacityAndInsert // enough wherever the bytes stand
)

// reasons completes "It was read so because …".
var reasons = [...]string{
	nothingAgainst:      "nothing in the bytes rules it out",
	loneField:           "the bytes give a field from their first byte on",
	unfinishedLines:     "the bytes are a usual prefix and field lines, of which the last is unfinished",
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

// examine probes a candidate's chunks, and names the evidence for its content.
func examine(c *candidate, dialect qpack.Dialect) (probe.Facts, evidence) {
	switch c.content {
	case reading.Section:
		return examineSection(&c.chunks[0], dialect)
	case reading.FieldLines:
		s := probe.AsSection(&c.chunks[0], dialect)
		return s.Facts, linesEvidence.Decide(s, noEvidence)
	case reading.BareEncoder, reading.TypedEncoder:
		e := probe.AsEncoder(c.chunks[0].Data)
		return e.Facts, encoderEvidence.Decide(e, noEvidence)
	case reading.BareDecoder, reading.TypedDecoder:
		d := probe.AsDecoder(c.chunks[0].Data)
		return d.Facts, decoderEvidence.Decide(feedback{d, c.content == reading.TypedDecoder}, noEvidence)
	}
	return examineFrames(c, dialect)
}

func examineFrames(c *candidate, dialect qpack.Dialect) (probe.Facts, evidence) {
	const probed = 16 // sections
	facts, hasSections := probe.Facts{Open: !c.frames.whole}, len(c.chunks) > 0
	likeControl := c.frames.settings != nil && !hasSections
	if c.content == reading.Control && !likeControl || c.content == reading.Push && !hasSections {
		return facts, noEvidence
	}
	f := framing{frames: c.frames}
	if hasSections {
		var first probe.Facts
		first, f.inside = examineSection(&c.chunks[0], dialect)
		f.hasSection, facts.Readable = len(c.chunks[0].Data) > 1, first.Readable
		facts.Faulty = first.Faulty || slices.ContainsFunc(c.chunks[1:min(len(c.chunks), probed)], func(k trace.Chunk) bool {
			return probe.AsSection(&k, dialect).Faulty
		})
	}
	otherwise := noEvidence
	if f.inside >= good && !facts.Faulty { // A frame that is cut short adds nothing to the evidence of its section.
		otherwise = f.inside
	}
	return facts, framesEvidence.Decide(f, otherwise)
}

// A framing is frames, and the evidence for the section in the first that has one.
type framing struct {
	frames
	hasSection bool // whether that has at least a prefix
	inside     evidence
}

var framesEvidence = rule.Table[framing, evidence]{{
	Name:   "frame around a section",
	Why:    "Chance does not give a type and a length, and then the start of a section.",
	Sample: "01 04 00 00 ff 7f",
	Want:   "sure invalid; stream 0: 0000ff7f",
	Applies: func(f framing) bool {
		return f.inside >= strong || f.whole && (f.inside == zeroPrefix || f.inside >= good)
	},
	Then: framedSection,
}, {
	Name:   "settings of HTTP/3",
	Why:    "Chance does not give a whole SETTINGS frame with a known setting.",
	Sample: "00 04 05 01 50 00 07 10",
	Want:   "sure ok",
	Applies: func(f framing) bool {
		known := []h3.SettingID{h3.MaxTableCapacity, h3.BlockedStreams, h3.MaxFieldSectionSize}
		return f.whole && slices.ContainsFunc(f.settings, func(s h3.Setting) bool { return slices.Contains(known, s.ID) })
	},
	Then: knownSettings,
}, {
	Name:    "whole frames",
	Why:     "A length fits by chance only once in 256 times.",
	Sample:  "01 03 02 00 85",
	Want:    "blocked; stream 0: 020085",
	Applies: func(f framing) bool { return f.whole && (f.hasSection || f.settings != nil) },
	Then:    wholeFrames,
}, {
	Name:    "frames without QPACK",
	Why:     "People paste a DATA or GOAWAY frame in the belief that it has headers.",
	Sample:  "00 03 68 69 21",
	Want:    "guess ok; says DATA",
	Applies: func(f framing) bool { return f.whole },
	Then:    nothingAgainst,
}}.Register()
