package choose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/reading"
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
		return s.Facts, linesEvidence(s, len(c.Data))
	case reading.BareEncoder, reading.TypedEncoder:
		e := probe.AsEncoder(c.chunks[0].Data)
		return e.Facts, encoderEvidence(e)
	case reading.BareDecoder, reading.TypedDecoder:
		d := probe.AsDecoder(c.chunks[0].Data)
		if c.content == reading.TypedDecoder && decoderEvidence(d) >= weak {
			return d.Facts, typedFeedback
		}
		return d.Facts, decoderEvidence(d)
	}
	return examineFrames(c, dialect)
}

func examineSection(chunk *trace.Chunk, dialect qpack.Dialect) (probe.Facts, evidence) {
	s := probe.AsSection(chunk, dialect)
	switch {
	case s.ZeroPrefix():
		return s.Facts, staticEvidence(s)
	case s.Faulty:
		return s.Facts, faultyEvidence(s)
	}
	return s.Facts, dynamicEvidence(s)
}

// staticEvidence is for a section that starts with 00 00.
func staticEvidence(s *probe.Section) evidence {
	// Pointers and empty memory also start with zeros.
	const pointerSize = 8
	blank := len(s.Data) == pointerSize || len(s.Data) > 3 && s.Data[2] == 0
	switch {
	case s.Faulty && s.Readable > 0:
		return faultAfterFields
	case s.Faulty && blank:
		return nothingAgainst
	case s.Faulty || s.Lines == 0:
		return zeroPrefix
	case s.Readable > 0:
		return wellFormedSection
	}
	return staticLines
}

// usualPrefix reports whether the Base is near the Required Insert Count. Encoders put it there to keep indices short.
func usualPrefix(s *probe.Section) bool {
	const farthest = 32 // entries
	return s.DeltaBase < farthest
}

// faultyEvidence is for any other section that has a fault, or ends early.
func faultyEvidence(s *probe.Section) evidence {
	const increments = 0x40 // Bytes below this start an Insert Count Increment.
	switch {
	case s.Readable > 1 && probe.IsMessage(s.Pseudo):
		return faultAfterFields
	case s.Open && s.Required > 0 && usualPrefix(s):
		return unfinishedLines
	case s.Required > 0 && s.Data[0] < increments && s.Data[1] < increments:
		return nothingAgainst // As decoder instructions, the prefix would be two increments in a row.
	}
	return noEvidence
}

// dynamicEvidence is for any other section that is valid as far as it goes.
func dynamicEvidence(s *probe.Section) evidence {
	exact := s.Required > 0 && s.Needed == s.Required && !s.NegativeBase
	message := s.Readable > 0 && probe.IsMessage(s.Pseudo)
	switch {
	case s.Lines == 0:
		return nothingAgainst
	case exact && s.Readable > 0, message && s.Open && s.Readable > 1:
		return wellFormedSection
	case exact:
		return exactCount
	case !usualPrefix(s) && s.Readable < 2:
		return nothingAgainst
	case message:
		return readableFields
	}
	return validLines
}

// linesEvidence is for a section whose prefix was added here, and which had this length before.
func linesEvidence(s *probe.Section, length int) evidence {
	switch {
	case s.Faulty || s.Readable == 0 || !probe.IsMessage(s.Pseudo):
		return noEvidence
	case length > 2 && (s.Readable > 1 || length > 4):
		return fieldsWithoutPrefix
	}
	return loneField
}

func encoderEvidence(e *probe.Encoder) evidence {
	const largeCapacity = 0x3f // the first byte of an instruction that sets 31 or more
	setsCapacity := e.CapacitySize > 0
	// Two bytes give a capacity by chance, so it has to be even. One byte does so even more often.
	usual := e.Capacity >= 64 && (e.CapacitySize > 2 || e.Capacity%2 == 0)
	usual = usual || setsCapacity && e.CapacitySize == len(e.Data) && e.Capacity%32 == 0
	switch {
	case e.Readable > 0 && usual:
		return capacityAndInsert
	case e.Readable > 1, e.Readable > 0 && (setsCapacity || !e.Faulty && !e.Open):
		return readableInsert
	case usual && len(e.Data) > 1 && !e.Faulty:
		return usualCapacity
	case usual:
		return onlyCapacity
	case len(e.Data) == 0, e.Readable > 0, setsCapacity && !e.Faulty, len(e.Data) < 3 && e.Data[0] == largeCapacity:
		return nothingAgainst
	}
	return noEvidence
}

func decoderEvidence(d *probe.Decoder) evidence {
	mostlyOdd := d.Instructions > 3 && 4*d.Odd > d.Instructions
	switch {
	case d.Odd == 0 && (d.Streams > 2 || d.Streams > 1 && !d.Faulty):
		return severalStreams
	case d.Faulty, mostlyOdd, d.Open && (d.Odd > 0 || d.Streams == 0):
		return noEvidence
	case d.Odd > 0 || d.Instructions == 0:
		return nothingAgainst
	}
	return likelyFeedback
}

func examineFrames(c *candidate, dialect qpack.Dialect) (probe.Facts, evidence) {
	const probed = 16 // sections
	facts, hasSections := probe.Facts{Open: !c.frames.whole}, len(c.chunks) > 0
	switch {
	case c.content == reading.Control && (c.frames.settings == nil || hasSections), c.content == reading.Push && !hasSections:
		return facts, noEvidence
	case !hasSections:
		return facts, settingsEvidence(c.frames)
	}
	first, inside := examineSection(&c.chunks[0], dialect)
	facts.Readable = first.Readable
	facts.Faulty = first.Faulty || slices.ContainsFunc(c.chunks[1:min(len(c.chunks), probed)], func(k trace.Chunk) bool {
		return probe.AsSection(&k, dialect).Faulty
	})
	switch whole := c.frames.whole && len(c.chunks[0].Data) > 1; {
	case inside >= strong, whole && (inside == zeroPrefix || inside >= good):
		return facts, framedSection
	case whole:
		return facts, wholeFrames
	case inside >= good && !first.Faulty:
		return facts, inside
	}
	return facts, noEvidence
}

// settingsEvidence is for frames that hold no section.
func settingsEvidence(f frames) evidence {
	known := []h3.SettingID{h3.MaxTableCapacity, h3.BlockedStreams, h3.MaxFieldSectionSize}
	switch {
	case !f.whole:
		return noEvidence
	case slices.ContainsFunc(f.settings, func(s h3.Setting) bool { return slices.Contains(known, s.ID) }):
		return knownSettings
	case f.settings != nil:
		return wholeFrames
	}
	return nothingAgainst
}
