package qpack

import (
	"fmt"
	"strings"
)

// A Dialect is one version of the specification. The zero value is RFC 9204.
type Dialect uint8

// The dialects, newest first.
const (
	RFC9204 Dialect = iota
	Draft09
	Draft06
	Draft03
	dialectCount
)

// Dialects lists every dialect, newest first.
func Dialects() []Dialect { return []Dialect{RFC9204, Draft09, Draft06, Draft03} }

// A Profile is everything in which the dialects' behaviour differs.
type Profile struct {
	Name  string // as in flags and files: "draft-03"
	Title string // for people: "RFC 9204"

	FirstAbsolute uint64 // the number that the specification gives the first entry
	// With a sign of 1, Base = Required Insert Count - Delta Base - SignOffset.
	SignOffset   uint64
	NegativeBase bool // whether the specification lets a Base lie below 0

	StartsAtMaximum bool     // whether the capacity starts at the maximum, not at 0
	Defaults        Settings // in force when SETTINGS names none
	Largest         Settings
	// MaximumMayGrow is whether a server may advertise more than the non-zero
	// maximum that a 0-RTT client remembered.
	MaximumMayGrow bool

	EncoderStreamType, DecoderStreamType uint64
	// SectionFaultEndsStream is whether a bad section ends only its stream.
	SectionFaultEndsStream bool

	Terms     Terms
	codeNames *[codeCount]string
	numbered  bool // whether the QPACK error codes have numbers
	url       string
}

// Terms are a dialect's words for the same things.
type Terms struct {
	RequiredInsertCount, Base, DeltaBase, KnownReceivedCount, StaticBit string
}

const maxInteger = 1<<62 - 1

var (
	rfcTerms     = Terms{"Required Insert Count", "Base", "Delta Base", "Known Received Count", "T"}
	draftTerms   = Terms{"Required Insert Count", "Base", "Delta Base", "Known Received Count", "S"}
	draft03Terms = Terms{"Largest Reference", "Base Index", "Delta Base Index", "Largest Known Received", "S"}
)

const draftURL = "https://datatracker.ietf.org/doc/html/draft-ietf-quic-qpack-"

var profiles = [dialectCount]Profile{
	RFC9204: {
		Name: "rfc9204", Title: "RFC 9204", url: "https://www.rfc-editor.org/rfc/rfc9204.html",
		SignOffset: 1, Largest: Settings{maxInteger, maxInteger},
		EncoderStreamType: 0x02, DecoderStreamType: 0x03,
		Terms: rfcTerms, codeNames: &rfcCodeNames, numbered: true,
	},
	Draft09: {
		Name: "draft-09", Title: "draft-09", url: draftURL + "09",
		SignOffset: 1, NegativeBase: true, Largest: Settings{maxInteger, maxInteger},
		EncoderStreamType: 0x02, DecoderStreamType: 0x03,
		Terms: draftTerms, codeNames: &draftCodeNames, numbered: true,
	},
	Draft06: {
		Name: "draft-06", Title: "draft-06", url: draftURL + "06",
		SignOffset: 1, NegativeBase: true, Largest: Settings{1<<30 - 1, 1<<16 - 1},
		StartsAtMaximum: true, MaximumMayGrow: true, SectionFaultEndsStream: true,
		EncoderStreamType: 0x48, DecoderStreamType: 0x68,
		Terms: draftTerms, codeNames: &draftCodeNames,
	},
	Draft03: {
		Name: "draft-03", Title: "draft-03", url: draftURL + "03",
		FirstAbsolute: 1, NegativeBase: true, Defaults: Settings{4096, 100}, Largest: Settings{1<<30 - 1, 1<<16 - 1},
		StartsAtMaximum: true, MaximumMayGrow: true, SectionFaultEndsStream: true,
		EncoderStreamType: 0x48, DecoderStreamType: 0x68,
		Terms: draft03Terms, codeNames: &draftCodeNames,
	},
}

// Profile returns the dialect's rules and words.
func (d Dialect) Profile() Profile { return profiles[d] }

// String returns the name that [ParseDialect] reads.
func (d Dialect) String() string { return profiles[d].Name }

// ParseDialect reads a dialect's name, in any letter case.
func ParseDialect(name string) (Dialect, error) {
	for _, d := range Dialects() {
		if strings.EqualFold(name, d.String()) {
			return d, nil
		}
	}
	return 0, fmt.Errorf("unknown dialect %q: use rfc9204, draft-09, draft-06 or draft-03", name)
}

// Number returns the number that the dialect's specification gives entry a.
func (d Dialect) Number(a Absolute) uint64 { return uint64(a) + profiles[d].FirstAbsolute }

// Check reports whether a decoder may advertise s in this dialect.
func (d Dialect) Check(s Settings) error {
	if d >= dialectCount {
		return fmt.Errorf("unknown dialect %d", uint8(d))
	}
	switch p := &profiles[d]; {
	case s.MaxCapacity > p.Largest.MaxCapacity:
		return fmt.Errorf("a maximum capacity of %d is more than %s allows (%d)", s.MaxCapacity, p.Title, p.Largest.MaxCapacity)
	case s.MaxBlocked > p.Largest.MaxBlocked:
		return fmt.Errorf("%d blocked streams are more than %s allows (%d)", s.MaxBlocked, p.Title, p.Largest.MaxBlocked)
	}
	return nil
}

// startingCapacity is the table's capacity before any instruction.
func (d Dialect) startingCapacity(s Settings) uint64 {
	if profiles[d].StartsAtMaximum {
		return s.MaxCapacity
	}
	return 0
}

// checkRemembered checks a server's maximum capacity against the one that a 0-RTT
// client remembered (RFC 9204, 3.2.3).
func (d Dialect) checkRemembered(remembered, advertised uint64) *Error {
	if remembered == 0 || advertised == remembered || advertised > remembered && profiles[d].MaximumMayGrow {
		return nil
	}
	return &Error{
		Dialect: d, Code: DecoderStreamError, Rule: RuleRememberedSettings, Channel: DecoderStream,
		Detail: fmt.Sprintf("the client remembered a maximum capacity of %d for 0-RTT, but the server now advertises %d", remembered, advertised),
	}
}
