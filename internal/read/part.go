package read

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A part is bytes from one stream, made of one piece of a text or of several, and taken for one content.
type part struct {
	origin.Bytes
	pieces []paste.Piece
	// cut is whether the last piece stops short.
	cut bool

	content Content
	chunks  []trace.Chunk
	// starts has the offset in Data of each chunk.
	starts   []int
	notes    []string
	settings []h3.Setting
	// frames is how many there are; framed, whether all are whole and known.
	frames int
	framed bool

	finding
	// shaky is set if the text leaves doubt about where the bytes begin or end, so that a fault in them may be ours.
	shaky bool
	// follows is set if the part may be the rest of one that was taken.
	follows bool
	// measured is set if the text states a length, and it is right.
	measured bool
	// gap marks a part without chunks, which stands for encoder instructions that are missing or cannot be placed.
	gap bool
}

func join(pieces ...paste.Piece) part {
	p := part{pieces: pieces, cut: pieces[len(pieces)-1].Cut, Bytes: pieces[0].Bytes}
	if len(pieces) > 1 {
		p.Bytes = origin.Bytes{}
		for i := range pieces {
			preempt.Point()
			p.Append(pieces[i].Bytes)
		}
	}
	return p
}

func (p *part) label() paste.Label       { return p.pieces[0].Label }
func (p *part) standing() paste.Standing { return p.pieces[0].Standing }

// sound reports whether the bytes are valid and whole, or valid as far as the text says that they go.
func (p *part) sound() bool { return !p.faulty && (!p.open || p.cut) }

// convincing reports whether the bytes are sound, and would rarely be so by chance.
func (p *part) convincing() bool { return p.sound() && p.evidence >= enoughIfSetOff }

// namedRightly reports whether the label names the content that the part was taken for.
func (p *part) namedRightly() bool {
	switch role := p.label().Role; role {
	case paste.Encoder, paste.Decoder:
		return p.content.channel() == map[paste.Role]qpack.Channel{paste.Encoder: qpack.EncoderStream, paste.Decoder: qpack.DecoderStream}[role]
	case paste.Section:
		return p.content == Section || p.content == Frames && p.evidence >= wholeFrames
	case paste.Payload, paste.Prefix:
		return p.content == Section
	}
	return false
}

// candidates returns p as each of some contents, the likeliest first. It leaves out those whose stream type p lacks.
func candidates(p part, contents []Content, dialect qpack.Dialect) []part {
	var all []part
	for _, content := range contents {
		preempt.Point()
		if c, ok := interpret(p, content, dialect); ok {
			c.finding = examine(&c, dialect)
			all = append(all, c)
		}
	}
	// A label decides, unless the bytes are convincing as something else: it may belong to another line of a log.
	convincing := slices.ContainsFunc(all, func(c part) bool { return c.namedRightly() && c.evidence >= enoughToGuess && c.sound() })
	preferred := func(c *part) bool {
		return c.namedRightly() || !convincing && c.convincing() && c.content != FieldLines && p.label().Role != paste.Payload
	}
	slices.SortStableFunc(all, func(a, b part) int {
		switch {
		case !p.label().Named() || preferred(&a) == preferred(&b):
			return cmp.Compare(b.evidence, a.evidence)
		case preferred(&a):
			return -1
		}
		return 1
	})
	return all
}

// contents lists what the user's choice lets unlabelled bytes be.
func (o Options) contents() []Content {
	return slices.DeleteFunc(Contents(), func(c Content) bool {
		return o.Content != "" && c != o.Content || o.Content == "" && o.As != nil && !c.isOf(*o.As)
	})
}

// identify takes pieces together for the likeliest content that the user's choice allows. If they lack the stream
// type that the user chose, the choice is ignored.
func (r *reader) identify(pieces ...paste.Piece) part {
	if all := candidates(join(pieces...), r.contents, r.dialect); len(all) > 0 {
		return all[0]
	}
	return r.identifyAs(Contents(), pieces...)
}

// identifyAs takes pieces together for the likeliest of some contents, of which one needs no stream type.
func (r *reader) identifyAs(contents []Content, pieces ...paste.Piece) part {
	return candidates(join(pieces...), contents, r.dialect)[0]
}

// bestNotation returns the way to read a piece that makes the most sense: the likeliest by its look, unless the bytes
// of another are clearly better.
func (r *reader) bestNotation(piece paste.Piece) paste.Piece {
	if len(piece.Others) == 0 {
		return piece
	}
	first := r.identify(piece)
	for i, other := range piece.Others {
		p := r.identify(other)
		decisive := p.evidence >= enoughEverywhere && (first.evidence < enoughIfSetOff || !first.sound() && !other.Unlikely)
		better := !other.Unlikely && piece.Fault == nil && (p.evidence >= enoughIfSetOff && first.evidence < enoughIfSetOff ||
			p.evidence >= enoughToGuess && first.evidence == noEvidence && len(p.Data) < 8)
		if other.Fault == nil && p.sound() && p.content != FieldLines && (decisive || better) {
			others := slices.Clone(piece.Others)
			piece.Others = nil
			others[i], other.Others, other.Near = piece, others, piece.Near
			return other
		}
	}
	return piece
}

// mostLines bounds the lines of one run that are each tried as the start of another part.
const mostLines = 2000

// divide makes parts of pieces that may go on from one to the next. They are joined only as far as the bytes show that
// they belong together.
func (r *reader) divide(pieces []paste.Piece) []part {
	whole := r.identify(pieces...)
	lines := splitLines(pieces)
	interrupted := slices.ContainsFunc(pieces[:len(pieces)-1], func(p paste.Piece) bool { return p.Cut })
	if len(lines) == 1 || !interrupted && (whole.convincing() || len(lines) > mostLines && len(pieces) == 1) {
		return []part{whole}
	}
	var parts []part
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || lines[i-1].Cut || i-start <= mostLines && r.startsPart(lines[i]) && r.isComplete(lines[start:i]) {
			parts, start = append(parts, r.keepOrUndo(lines[start:i])...), i
		}
	}
	if len(pieces) == 1 && len(parts) > 1 && slices.ContainsFunc(parts, func(p part) bool { return !p.sound() }) {
		whole.shaky = true
		return []part{whole}
	}
	return parts
}

// splitLines cuts pieces where their lines begin. A line that wraps is not Near, but has the Start of its piece.
func splitLines(pieces []paste.Piece) []paste.Piece {
	var lines []paste.Piece
	for _, p := range pieces {
		preempt.Point()
		from := 0
		for _, end := range append(slices.Clone(p.Lines), len(p.Data)) {
			line := p
			if line.Bytes, line.Lines = p.Slice(from, end), nil; end < len(p.Data) {
				line.Cut, line.Fault = false, nil
			}
			if from > 0 {
				line.Label.Role, line.Label.Lengths = paste.NoRole, nil
			}
			if end > from || len(p.Data) == 0 {
				lines, from = append(lines, line), end
			}
		}
	}
	return lines
}

func (r *reader) startsPart(line paste.Piece) bool {
	line.Cut = true // The part may go on below.
	p := r.identify(line)
	return p.convincing() && p.content != FieldLines
}

func (r *reader) isComplete(lines []paste.Piece) bool {
	p := r.identify(lines...)
	return p.sound() && p.evidence >= enoughToGuess && p.evidence != zeroPrefix
}

// keepOrUndo joins lines, unless that spoils a piece among them that is convincing alone.
func (r *reader) keepOrUndo(lines []paste.Piece) []part {
	joined := r.identify(lines...)
	if joined.convincing() || lines[0].Start == lines[len(lines)-1].Start {
		return []part{joined}
	}
	var apart []part
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || lines[i].Start != lines[start].Start {
			apart, start = append(apart, r.identify(lines[start:i]...)), i
		}
	}
	if !r.options.namesContent() && slices.ContainsFunc(apart, func(p part) bool { return p.convincing() && p.content != FieldLines }) {
		return apart
	}
	joined.shaky = joined.standing() < paste.Alone
	return []part{joined}
}
