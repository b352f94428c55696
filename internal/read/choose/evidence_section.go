package choose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

func examineSection(chunk *trace.Chunk, dialect qpack.Dialect) (probe.Facts, evidence) {
	s := probe.AsSection(chunk, dialect)
	switch {
	case s.ZeroPrefix():
		return s.Facts, staticEvidence.Decide(s, zeroPrefix)
	case s.Faulty:
		return s.Facts, faultyEvidence.Decide(s, noEvidence)
	}
	return s.Facts, dynamicEvidence.Decide(s, nothingAgainst)
}

// hasUsualBase reports whether the Base is near the Required Insert Count. Encoders put it there to keep indices short.
func hasUsualBase(s *probe.Section) bool {
	const farthest = 32 // entries
	return s.DeltaBase < farthest
}

func hasExactCount(s *probe.Section) bool {
	return s.Required > 0 && s.Needed == s.Required && !s.NegativeBase
}

// hasMessage reports whether there are at least so many readable fields, which could be those of one message.
func hasMessage(s *probe.Section, fields int) bool {
	return s.Readable >= fields && probe.IsMessage(s.Pseudo)
}

// staticEvidence is for a section that starts with 00 00.
var staticEvidence = rule.Table[*probe.Section, evidence]{{
	Name:    "static fields",
	Why:     "Chance does not give two zeros and then readable fields.",
	Sample:  "12:00:03 conn 7 rejected 0000d1d7c1 from 5e0c9a71",
	Want:    "ok; stream 0: 0000d1d7c1",
	Applies: func(s *probe.Section) bool { return !s.Faulty && s.Readable > 0 },
	Then:    wellFormedSection,
}, {
	Name:    "static lines",
	Why:     "Trailers have no pseudo-field, but nothing else starts with two zeros and has whole lines.",
	Sample:  "It ends with `00 00 dd`.",
	Want:    "sure ok; stream 0: 0000dd",
	Applies: func(s *probe.Section) bool { return !s.Faulty && s.Lines > 0 },
	Then:    staticLines,
}, {
	Name:    "static fields before a fault",
	Why:     "A readable field after two zeros shows a section, whatever follows.",
	Sample:  "It sends `00 00 d1 ff 40`.",
	Want:    "sure invalid; stream 0: 0000d1ff40",
	Applies: func(s *probe.Section) bool { return s.Readable > 0 },
	Then:    faultAfterFields,
}, {
	Name:   "pointer or empty memory",
	Why:    "These also start with zeros.",
	Sample: "Why does the timer 000055D1A2C04F10 fire?",
	Want:   "refused: no bytes",
	Applies: func(s *probe.Section) bool {
		return s.Faulty && (len(s.Data) == pointerSize && !slices.Contains(firstLines, s.Data[2]) || len(s.Data) > 3 && s.Data[2] == 0)
	},
	Then: nothingAgainst,
}}.Register()

// faultyEvidence is for any other section that has a fault, or ends early.
var faultyEvidence = rule.Table[*probe.Section, evidence]{{
	Name:    "fields before a fault",
	Why:     "Chance rarely gives two readable fields of one message.",
	Sample:  "02 00 d1 d7 ff 40",
	Want:    "sure blocked; stream 0: 0200d1d7ff40",
	Applies: func(s *probe.Section) bool { return hasMessage(s, 2) },
	Then:    faultAfterFields,
}, {
	Name:    "blocked section that ends early",
	Why:     "Logs and people cut long sections short, and the literal at the end is then all that is wrong.",
	Sample:  "Here it is: 150051096c",
	Want:    "blocked; stream 0: 150051096c",
	Applies: func(s *probe.Section) bool { return s.Open && s.Required > 0 && hasUsualBase(s) },
	Then:    unfinishedLines,
}, {
	Name:   "small prefix before a fault",
	Why:    "As decoder instructions the prefix would be two increments in a row, which a decoder would join.",
	Sample: "05 02 81",
	Want:   "blocked; stream 0: 050281",
	Applies: func(s *probe.Section) bool {
		const increments = 0x40 // Bytes below this start an Insert Count Increment.
		return s.Required > 0 && max(s.Data[0], s.Data[1]) < increments
	},
	Then: nothingAgainst,
}}.Register()

// dynamicEvidence is for any other section that is valid as far as it goes.
var dynamicEvidence = rule.Table[*probe.Section, evidence]{{
	Name:    "exact count and fields",
	Why:     "Chance does not give both a fitting prefix and readable fields.",
	Sample:  "12:00:03 conn 7f3a2c00 rejected 0200d1d780 from 5e0c9a71",
	Want:    "blocked; stream 0: 0200d1d780",
	Applies: func(s *probe.Section) bool { return hasExactCount(s) && s.Readable > 0 || s.Open && hasMessage(s, 2) },
	Then:    wellFormedSection,
}, {
	Name:    "exact count",
	Why:     "An encoder sends the lowest count that covers its references.",
	Sample:  "03 81 10 11",
	Want:    "sure blocked; stream 0: 03811011",
	Applies: hasExactCount,
	Then:    exactCount,
}, {
	Name:    "fields after a loose count",
	Why:     "A count that is too high is a common slip, and the fields still show a section.",
	Sample:  "09 00 d1 81",
	Want:    "sure blocked; stream 0: 0900d181",
	Applies: func(s *probe.Section) bool { return hasMessage(s, 2) || hasMessage(s, 1) && hasUsualBase(s) },
	Then:    readableFields,
}, {
	Name:    "valid lines",
	Why:     "Half of all bytes are valid lines, but few have a usual Base too.",
	Sample:  "Here it is: 1a00818283",
	Want:    "guess blocked; stream 0: 1a00818283",
	Applies: func(s *probe.Section) bool { return s.Lines > 0 && hasUsualBase(s) },
	Then:    validLines,
}}.Register()

// linesEvidence is for bytes before which the prefix 00 00 was put.
var linesEvidence = rule.Table[*probe.Section, evidence]{{
	Name:   "several fields without a prefix",
	Why:    "Chance does not give readable fields from the first byte to the last.",
	Sample: "51 02 2f 61 d1 d7",
	Want:   "refused: without the prefix",
	Applies: func(s *probe.Section) bool {
		const prefix = 2
		long := len(s.Data) > prefix+4 || s.Readable > 2
		return long && !s.Faulty && !s.Garbled && hasMessage(s, 1)
	},
	Then: fieldsWithoutPrefix,
}, {
	Name:    "one field without a prefix",
	Why:     "People look up a single field line.",
	Sample:  "d1",
	Want:    "refused: without the prefix",
	Applies: func(s *probe.Section) bool { return !s.Faulty && hasMessage(s, 1) },
	Then:    loneField,
}}.Register()
