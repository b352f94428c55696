package choose

import (
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// setsUsualCapacity reports whether the first instruction sets a capacity that a program would choose. The less else
// speaks for it, the rounder that has to be.
func setsUsualCapacity(e *probe.Encoder) bool {
	if e.CapacitySize > 0 && e.CapacitySize == len(e.Data) && e.Capacity%32 == 0 {
		return true
	}
	if e.Open && e.Readable == 0 {
		return e.Capacity >= 64 && (e.Capacity%32 == 0 || e.Capacity%10 == 0)
	}
	return e.Capacity >= 64 && (e.CapacitySize > 2 || e.Capacity%2 == 0)
}

var encoderEvidence = rule.Table[*probe.Encoder, evidence]{{
	Name:    "capacity and insert",
	Why:     "Every encoder stream starts so, and chance never does.",
	Sample:  "12:00:03 conn 7f3a2c00 rejected 3fe10141610131 from 5e0c9a71",
	Want:    "ok; encoder: 3fe10141610131",
	Applies: func(e *probe.Encoder) bool { return setsUsualCapacity(e) && e.Readable > 0 },
	Then:    capacityAndInsert,
}, {
	Name:   "readable inserts",
	Why:    "Chance gives one readable insert at times, but then a fault or half an instruction too.",
	Sample: "02 41 61 01 31",
	Want:   "sure invalid; encoder: 41610131",
	Applies: func(e *probe.Encoder) bool {
		whole := !e.Faulty && !e.Open
		return e.Readable > 1 || e.Readable > 0 && (whole || e.CapacitySize > 0)
	},
	Then: readableInsert,
}, {
	Name:    "usual capacity",
	Why:     "Programs choose round capacities.",
	Sample:  "3f e1 1f",
	Want:    "sure ok; encoder: 3fe11f",
	Applies: func(e *probe.Encoder) bool { return setsUsualCapacity(e) && len(e.Data) > 1 && !e.Faulty },
	Then:    usualCapacity,
}, {
	Name:    "only a usual capacity",
	Why:     "One byte sets a capacity by chance too, and a fault after it lessens the evidence.",
	Sample:  "20",
	Want:    "ok; encoder: 20",
	Applies: setsUsualCapacity,
	Then:    onlyCapacity,
}, {
	Name:    "possible instructions",
	Why:     "An odd capacity, or one insert before a fault, may still be what the user has.",
	Sample:  "2a",
	Want:    "guess ok; decoder: 2a; says --as bare-encoder",
	Applies: func(e *probe.Encoder) bool { return e.Readable > 0 || e.CapacitySize > 0 && !e.Faulty },
	Then:    nothingAgainst,
}}.Register()

// A feedback is decoder instructions. typed says that the type of their stream came before them.
type feedback struct {
	*probe.Decoder
	typed bool
}

// isLikely reports whether every instruction has a likely value. One that is unfinished counts only after a stream's id.
func (f feedback) isLikely() bool {
	whole := f.Instructions > 0 && !f.Open
	return f.Odd == 0 && !f.Faulty && (whole || f.Streams > 0)
}

var decoderEvidence = rule.Table[feedback, evidence]{{
	Name:    "typed feedback",
	Why:     "The type of the stream is one more byte that fits.",
	Sample:  "03 02 84",
	Want:    "ok; decoder: 0284",
	Applies: func(f feedback) bool { return f.typed && f.isLikely() },
	Then:    typedFeedback,
}, {
	Name:    "several request streams",
	Why:     "Only one number in four is the id of a request stream.",
	Sample:  "80 84 88",
	Want:    "ok; decoder: 808488",
	Applies: func(f feedback) bool { return f.Streams > 1 && f.isLikely() || f.Streams > 2 && f.Odd == 0 },
	Then:    severalStreams,
}, {
	Name:    "likely feedback",
	Why:     "Decoders acknowledge request streams, and count a few inserts at a time.",
	Sample:  "84 01",
	Want:    "ok; decoder: 8401",
	Applies: func(f feedback) bool { return f.isLikely() },
	Then:    likelyFeedback,
}, {
	Name:   "feedback with an odd value",
	Why:    "Offline Interop files number their streams 1, 2, 3.",
	Sample: "81",
	Want:   "ok; decoder: 81",
	Applies: func(f feedback) bool {
		mostlyOdd := f.Instructions > 3 && 4*f.Odd > f.Instructions
		return !f.Faulty && !f.Open && !mostlyOdd
	},
	Then: nothingAgainst,
}}.Register()
