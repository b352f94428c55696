// Package paste finds the pieces of bytes in text that some tool printed: hex, dumps, literals, base64, bits and log
// lines. It knows nothing of what the bytes mean. It says how the text marks each piece, and leaves it to package choose
// to tell which are QPACK. docs/reference/pasting.md lists the forms.
//
// A line is cut into tokens, tokens hold numbers, numbers that stand together are a run, and a run becomes a [Piece].
// Every form takes time in proportion to the text.
package paste

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// MaxSize is the longest text that is searched for bytes. Each number in it takes some hundred bytes of memory until
// its radix is known.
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
	Raw     Notation = "raw"    // the input is the bytes, and no text
)

// A Marking is how clearly a text marks a piece as bytes.
type Marking uint8

// The markings, from the weakest.
const (
	InProse   Marking = iota // it only occurs among words, as pointers and ids do
	Spaced                   // it is grouped as bytes are, among words
	SetOff                   // it has backticks, a label or lines of its own
	Delimited                // it is a dump or a literal, whose start and end are beyond doubt
	Alone                    // the text has no words, outside comments
)

// A Piece is bytes that the form of the text holds together: one dump, one literal, one run of wrapped digits.
type Piece struct {
	origin.Bytes
	// Start is the offset in the text at which the piece begins.
	Start    int
	Notation Notation
	// Form completes "Read as …", as in "a hex dump".
	Form    string
	Marking Marking
	Label   Label
	// Lines are the offsets in Data at which a new line of the text begins. A line may as well be a piece of its own.
	Lines []int
	// Near is set if the piece stands so close after the one before that it may go on with it.
	Near bool
	// OwnLines is set if no word shares a line with the piece.
	OwnLines bool
	// Literal is set for a list or a string, and Enclosed also for a piece in quotes or with a prefix such as 0x.
	Literal, Enclosed bool
	// Introduced is set if the piece ends a line after a colon or an equals sign.
	Introduced bool
	// Cut is set when the bytes stop short: the printer said so, or Fault did it.
	Cut bool
	// Notes are whole sentences on what was guessed.
	Notes []string
	// Fault is what could not be understood inside the piece, or nil. Data has the bytes before it.
	Fault *Fault
	// Others are other ways to read the same characters, such as decimal for hex.
	Others []Piece
	// Unlikely is set if the characters speak against this notation, so that only very good QPACK can justify it.
	Unlikely bool
	// Ambiguous is set if the characters are also an ordinary number or word.
	Ambiguous bool
	// Doubtful is set if the text leaves open whether these are the bytes, and Shaky if it does so for faulty ones only.
	Doubtful, Shaky bool
	// Memory is set if a debugger printed the bytes. It does not know how much of a buffer is in use.
	Memory bool
	Edges  Edges

	span span // in the source's text
	// tail marks bytes whose start is missing.
	tail bool
}

// Edges counts the bytes at the ends of a piece that may as well be a word or a count of the sentence around it.
type Edges struct {
	Head, Tail int
	// Wordy is set if the tail is more likely part of the sentence.
	Wordy bool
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

// each changes a piece, however it is read.
func (p *Piece) each(change func(*Piece)) {
	change(p)
	for i := range p.Others {
		change(&p.Others[i])
	}
}

// doubt makes a piece a guess.
func (p *Piece) doubt(note string) {
	p.each(func(p *Piece) { p.Doubtful, p.Notes = true, append(p.Notes, note) })
}

// markCut records an ellipsis, or a word such as "truncated", after the last byte.
func (p *Piece) markCut() {
	if !p.Cut {
		p.Cut, p.Notes = true, append(p.Notes, "The text marks the bytes as cut short, so their end is missing.")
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

// A form finds the pieces of some notations. It takes from the source the text that is surely its own, so that no later
// form reads it again.
type form struct {
	find      func(*source) []Piece
	notations []Notation // nil if it only removes text
}

var numeric = []Notation{Hex, Decimal, Octal, Bits}

// forms has those that are known by their frame before the one that takes digits wherever they stand. Comments are
// dropped only after the forms in which any character may be data.
var forms = []form{
	{findIndexed, numeric},
	{findDumps, []Notation{Dump}},
	{dropTextColumns, nil},
	{findBuffers, []Notation{String}},
	{findStrings, []Notation{String, Hex}},
	{findEscapes, []Notation{String}},
	{findBase64, []Notation{Base64}},
	{dropComments, nil},
	{findLists, numeric},
	{findBareLists, numeric},
	{findOnLines, numeric},
}

// Find returns the pieces of a text. If only is not empty, it is the one notation tried.
func Find(text string, only Notation) Found {
	if len(text) > MaxSize {
		const cause = "the text is past the paste limit of 2 MiB: give the bytes as a raw file, or in hex after a label such as “stream 0:”"
		return Found{Pieces: []Piece{{Form: "nothing", Marking: Alone, Fault: &Fault{MaxSize, cause}}}, source: newSource("", only)}
	}
	s := newSource(text, only)
	var pieces []Piece
	for _, f := range forms {
		if only == "" || f.notations == nil || slices.Contains(f.notations, only) {
			pieces = append(pieces, f.find(s)...)
		}
	}
	pieces = s.joinSums(withoutOverlaps(pieces))
	s.checkStatements(pieces)
	alone, from := s.isAlone(pieces), 0
	for i := range pieces {
		preempt.Point()
		p := &pieces[i]
		s.label(p, from)
		if alone && !p.tail && !s.outsideFence(p.span.start) {
			p.Marking = Alone
		}
		p.each(func(way *Piece) {
			way.Label, way.Marking, way.Memory, way.Ambiguous = p.Label, p.Marking, p.Memory, p.Ambiguous
			way.OwnLines, way.Literal, way.Enclosed, way.Introduced = p.OwnLines, p.Literal, p.Enclosed, p.Introduced
			s.restore(way)
		})
		// A small number before a piece may be part of its label.
		if p.Marking > InProse && !p.Ambiguous || len(p.Data) > 2 && !p.Unlikely {
			from = max(from, p.span.end)
		}
	}
	return Found{Pieces: pieces, source: s}
}

// withoutOverlaps sorts pieces. Of two that share characters, the likelier stays and has the other among its Others.
func withoutOverlaps(pieces []Piece) []Piece {
	slices.SortStableFunc(pieces, func(a, b Piece) int { return a.span.start - b.span.start })
	kept := pieces[:0]
	for _, p := range pieces {
		preempt.Point()
		if len(kept) == 0 || p.span.start >= kept[len(kept)-1].span.end {
			kept = append(kept, p)
			continue
		}
		last := &kept[len(kept)-1]
		if last.Marking == Delimited || p.Marking == Delimited || p.Literal { // It stands between the other's rows or numbers.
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
	p.Start = p.span.start
	p.Move(s.edit)
}

// Move turns the places of a piece in an edited text into those of the original.
func (p *Piece) Move(edit *origin.Edit) {
	if !edit.Moves() {
		return
	}
	p.Bytes, p.Start = p.Moved(edit.Original), edit.OriginalOffset(p.Start)
	if p.Fault != nil {
		p.Fault = &Fault{edit.OriginalOffset(p.Fault.Offset), p.Fault.Cause}
	}
}
