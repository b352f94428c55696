package explain

import (
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Part is a run of an instruction's bits, with words for it.
type Part struct {
	qpack.Part
	Name    string // "index (6+)"
	Says    string // "17", "static"
	Working string // how an integer of several bytes adds up
	Meaning Meaning
	Huffman bool // whether a string is Huffman-coded
}

// Parts describes the bits of an instruction, in order.
func Parts(d qpack.Dialect, e *qpack.Event) []Part {
	terms := d.Profile().Terms
	names := [...]string{
		qpack.RolePattern: "pattern", qpack.RoleStaticBit: terms.StaticBit, qpack.RoleNeverIndexedBit: "N",
		qpack.RoleHuffmanBit: "H", qpack.RoleSignBit: "sign", qpack.RoleIndex: "index", qpack.RoleCapacity: "capacity",
		qpack.RoleStreamID: "stream", qpack.RoleIncrement: "increment", qpack.RoleEncodedCount: "encoded count",
		qpack.RoleDeltaBase: "delta", qpack.RoleNameLength: "name length", qpack.RoleValueLength: "value length",
		qpack.RoleName: "name", qpack.RoleValue: "value",
	}
	parts := make([]Part, len(e.Parts))
	huffman := false
	for i, raw := range e.Parts {
		p := Part{Part: raw, Name: names[raw.Role], Meaning: partMeaning(raw.Role, e)}
		switch {
		case raw.Role.IsInteger():
			prefixBits := 8 - int(raw.Start%8)
			p.Name += " (" + number(prefixBits) + "+)"
			p.Says, p.Working = number(raw.Value), IntegerWorking(e.Bytes[raw.Start/8:raw.End/8], prefixBits)
		case raw.Role.IsString():
			p.Says, p.Huffman = Count(raw.Value, "byte"), huffman
		case raw.Role != qpack.RolePattern:
			p.Says = flagWords[raw.Role][raw.Value]
			huffman = raw.Role == qpack.RoleHuffmanBit && raw.Value == 1
		}
		parts[i] = p
	}
	return parts
}

var flagWords = map[qpack.Role][2]string{
	qpack.RoleStaticBit:       {"dynamic", "static"},
	qpack.RoleNeverIndexedBit: {"may index", "never index"},
	qpack.RoleHuffmanBit:      {"plain", "Huffman"},
	qpack.RoleSignBit:         {"plus", "minus"},
}

func partMeaning(role qpack.Role, e *qpack.Event) Meaning {
	switch role {
	case qpack.RoleIndex:
		return MeaningOf(e.Reference.Space)
	case qpack.RoleEncodedCount:
		return Required
	case qpack.RoleSignBit, qpack.RoleDeltaBase:
		return Base
	case qpack.RoleIncrement, qpack.RoleStreamID:
		return Acknowledged
	}
	return Plain
}

// IntegerWorking spells out the sum in a prefixed integer of several bytes, as
// in "31 + 61 + 1×128". It is empty for a single byte.
func IntegerWorking(encoded []byte, prefixBits int) string {
	if len(encoded) < 2 {
		return ""
	}
	terms := []string{number(1<<prefixBits - 1)}
	for i, b := range encoded[1:] {
		term := number(int(b & 0x7f))
		if i > 0 {
			term += "×" + number(uint64(1)<<(7*i))
		}
		terms = append(terms, term)
	}
	return strings.Join(terms, " + ")
}
