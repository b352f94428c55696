// Package paste finds the bytes in text that some tool printed: hex, dumps,
// literals, base64, bits and log lines. It knows nothing of QPACK, so where a text
// can be read in several ways it returns them all. docs/formats.md lists the forms.
//
// Every form takes time in proportion to the text.
package paste

import (
	"slices"
	"sort"

	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// MaxSize is the longest text that is searched for bytes. Each number in it takes
// some hundred bytes of memory until its radix is known.
const MaxSize = 2 << 20

// A Notation is a way of writing bytes.
type Notation string

// The notations.
const (
	Hex     Notation = "hex"
	Decimal Notation = "decimal"
	Octal   Notation = "octal"
	Bits    Notation = "bits"
	Base64  Notation = "base64"
	String  Notation = "string" // with backslash escapes
	Dump    Notation = "dump"   // rows that start with an offset
)

// Doubt is how little the look of a text speaks for a reading.
type Doubt uint8

// The degrees of doubt.
const (
	Likely   Doubt = iota
	Possible       // the look does not settle it
	Unlikely       // it takes bytes that make good sense to believe it
)

// A Reading is one way to take a text.
type Reading struct {
	Notation Notation
	// Form completes "Read as …", as in "a hex dump".
	Form  string
	Doubt Doubt
	Runs  []Run
	// Cut is set when the bytes stop short: the printer said so, or Err did it.
	Cut bool
	// Notes are whole sentences on what was skipped or guessed.
	Notes []string
	// Err is the fault at which the reading stops, or nil.
	Err *textfile.Error
	// Prose is the first place of words that are neither bytes nor a comment, or nil.
	Prose *textfile.Error
}

// A Run is bytes that stood together: one literal, one dump, one log line.
type Run struct {
	// Lead is the text just before the bytes, which may say what they are.
	Lead string
	origin.Bytes
}

// Bytes returns all runs, joined.
func (r *Reading) Bytes() []byte { return r.Joined().Data }

// Joined returns all runs, joined.
func (r *Reading) Joined() (all origin.Bytes) {
	for _, run := range r.Runs {
		all.Append(run.Bytes)
	}
	return all
}

// forms are tried in order, until one has a likely reading. Those that are known
// by their frame come before those that take digits wherever they stand.
var forms = []func(*source) []Reading{readDump, readStrings, readBase64, readNumbers}

// Read returns the ways to read text, the least doubtful first; none if it holds
// no bytes. If only is not empty, it is the one notation tried.
func Read(text string, only Notation) []Reading {
	if len(text) > MaxSize {
		return []Reading{{Form: "nothing", Err: textfile.ErrorAt(text, MaxSize, "the text is past the paste limit of 2 MiB: give the bytes as a raw file, or in hex after a label such as “stream 0:”")}}
	}
	s := newSource(text)
	s.only = only
	var readings []Reading
	for _, form := range forms {
		found := slices.DeleteFunc(form(s), func(r Reading) bool { return only != "" && r.Notation != only })
		readings = append(readings, found...)
		if slices.ContainsFunc(found, func(r Reading) bool { return r.Doubt == Likely }) {
			break
		}
	}
	for _, r := range readings {
		for i := 0; i < len(r.Runs) && s.edit.Moves(); i++ {
			r.Runs[i].Bytes = r.Runs[i].Moved(s.edit.Original)
		}
	}
	sort.SliceStable(readings, func(i, j int) bool { return readings[i].Doubt < readings[j].Doubt })
	return readings
}
