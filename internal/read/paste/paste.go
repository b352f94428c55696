// Package paste finds the pieces of bytes in text that some tool printed: hex, dumps, literals, base64, bits and log
// lines. It knows nothing of what the bytes mean. It says how the text sets each piece off, and leaves it to its
// caller to tell which are bytes and which are pointers, counts and ids. docs/reference/formats.md lists the forms.
//
// Every form takes time in proportion to the text.
package paste

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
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

// Standing is how clearly a text sets a piece off as bytes.
type Standing uint8

// The standings, from the weakest.
const (
	InProse   Standing = iota // it only occurs among words, as pointers and ids do
	SetOff                    // it is spaced like bytes, fills a line, or follows a word such as "payload"
	Delimited                 // it is a dump or a literal, whose start and end are beyond doubt
	Alone                     // the text has no words, outside comments
)

// A Piece is bytes that the form of the text holds together: one dump, one literal, one run of wrapped digits.
type Piece struct {
	origin.Bytes
	// Start is the offset in the text at which the piece begins.
	Start    int
	Notation Notation
	// Form completes "Read as …", as in "a hex dump".
	Form     string
	Standing Standing
	Label    Label
	// Lines are the offsets in Data at which a new line of the text begins. A line may as well be a piece of its own.
	Lines []int
	// FillsLines is set if nothing else stands on the piece's first and last line.
	FillsLines bool
	// Near is set if the piece stands so close after the one before that it may go on with it.
	Near bool
	// Cut is set when the bytes stop short: the printer said so, or Fault did it.
	Cut bool
	// Notes are whole sentences on what was guessed.
	Notes []string
	// Fault is what could not be understood inside the piece, or nil. Data has the bytes before it.
	Fault *Fault
	// Others are other ways to read the same characters, such as decimal for hex.
	Others []Piece
	// Unlikely marks one of the Others that only bytes which make very good sense can justify.
	Unlikely bool
	// Doubtful is set if the text leaves open whether these are the bytes, and Shaky if it does so for faulty ones only.
	Doubtful, Shaky bool
	// Memory is set if a debugger printed the bytes. It does not know how much of a buffer is in use.
	Memory bool
	Edges  Edges

	span span // in the source's text
	// literal marks a list or a string, which code may build on.
	literal bool
	// tail marks bytes whose start is missing.
	tail bool
}

// Trim keeps only the bytes from one index up to another.
func (p *Piece) Trim(from, to int) {
	var lines []int
	for _, line := range p.Lines {
		if from < line && line < to {
			lines = append(lines, line-from)
		}
	}
	p.Bytes, p.Lines = p.Slice(from, to), lines
}

// fail stops a piece, however it is read.
func (p *Piece) fail(at int, cause string) {
	p.Fault = &Fault{at, cause}
	for i := range p.Others {
		p.Others[i].Fault = p.Fault
	}
}

// doubt makes a piece a guess, however it is read.
func (p *Piece) doubt(note string) {
	p.Doubtful, p.Notes = true, append(p.Notes, note)
	for i := range p.Others {
		p.Others[i].doubt(note)
	}
}

// A Fault is why a text cannot be read on from an offset.
type Fault struct {
	Offset int
	Cause  string
}

// Found is the pieces of a text, in its order.
type Found struct {
	Pieces []Piece
	source *source
}

// A form finds the pieces of one kind. It takes from the source the text that is surely its own, so that no later
// form reads it again.
type form func(*source) []Piece

// forms has those that are known by their frame before the one that takes digits wherever they stand.
var forms = []form{findIndexed, findDumps, dropTextColumns, findStrings, findBase64, dropComments, findLists, findWords}

// Find returns the pieces of a text. If only is not empty, it is the one notation tried.
func Find(text string, only Notation) Found {
	if len(text) > MaxSize {
		const cause = "the text is past the paste limit of 2 MiB: give the bytes as a raw file, or in hex after a label such as “stream 0:”"
		return Found{Pieces: []Piece{{Form: "nothing", Standing: Alone, Fault: &Fault{MaxSize, cause}}}, source: newSource("")}
	}
	s := newSource(text)
	s.only = only
	var pieces []Piece
	for _, find := range forms {
		pieces = append(pieces, find(s)...)
	}
	pieces = s.joinSums(withoutOverlaps(pieces))
	s.checkStatements(pieces)
	alone, from := s.isAlone(pieces), 0
	for i := range pieces {
		preempt.Point()
		p := &pieces[i]
		p.FillsLines = s.fillsLines(p.span)
		s.label(p, from)
		if alone && !p.tail && !s.outsideFence(p.span.start) {
			p.Standing = Alone
		}
		for k := range p.Others {
			p.Others[k].Label, p.Others[k].Standing, p.Others[k].FillsLines = p.Label, p.Standing, p.FillsLines
			p.Others[k].Memory = p.Memory
			s.restore(&p.Others[k])
		}
		s.restore(p)
		// A small number before a piece may be part of its label.
		if p.Standing > InProse || len(p.Data) > 2 {
			from = max(from, p.span.end)
		}
	}
	return Found{Pieces: pieces, source: s}
}

// withoutOverlaps sorts pieces. Of two that share characters, the likelier stays and has the other among its Others.
func withoutOverlaps(pieces []Piece) []Piece {
	slices.SortStableFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.span.start, b.span.start) })
	kept := pieces[:0]
	for _, p := range pieces {
		preempt.Point()
		if len(kept) == 0 || p.span.start >= kept[len(kept)-1].span.end {
			kept = append(kept, p)
			continue
		}
		last := &kept[len(kept)-1]
		if last.Standing == Delimited || p.Standing == Delimited { // It stands between the rows of a dump.
			kept = append(kept, p)
			continue
		}
		if last.Notation == Dump || last.Notation == Base64 { // Had these been sure, they would have taken their text.
			*last, p = p, *last
		}
		last.Others = append(last.Others, p)
	}
	return kept
}

// restore turns the places of a piece into those of the text as it was given.
func (s *source) restore(p *Piece) {
	p.Cut = p.Cut || p.Fault != nil
	p.Start = s.givenOffset(p.span.start)
	if !s.edit.Moves() {
		return
	}
	p.Bytes = p.Moved(s.edit.Original)
	if p.Fault != nil {
		p.Fault = &Fault{s.givenOffset(p.Fault.Offset), p.Fault.Cause}
	}
}
