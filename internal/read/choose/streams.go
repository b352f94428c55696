package choose

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/qpack"
)

// A streamKey names one direction of a stream, as far as a text does.
type streamKey struct {
	connection, flow string
	id               uint64
	hasID            bool
	// role stands for the id of an encoder or decoder stream that the text only names.
	role paste.Role
}

// streamOf returns the stream that the text says a piece is of.
func streamOf(p *paste.Piece) (key streamKey, found bool) {
	l := &p.Label
	key = streamKey{connection: l.Connection, flow: l.Flow, id: *cmp.Or(l.Stream, new(uint64)), hasID: l.Stream != nil}
	switch {
	case l.Wire:
		return key, key.hasID || l.Flow != ""
	case p.Marking == paste.InProse:
		return key, false
	case key.hasID:
		return key, l.Role != paste.Payload && !l.Unordered
	}
	key.role = l.Role
	return key, !l.Distant && (l.Role == paste.Encoder || l.Role == paste.Decoder)
}

// isRequestStream and isUnidirectional tell the kinds of stream by their ids (RFC 9000, 2.1).
func isRequestStream(id uint64) bool  { return id%4 == 0 }
func isUnidirectional(id uint64) bool { return id&2 != 0 }

// readStream makes candidates of the pieces of one stream.
func (in *Input) readStream(pieces []paste.Piece) (all []*candidate) {
	// A fault in Wireshark's own fields is reported, whether or not the stream has QPACK.
	if i := slices.IndexFunc(pieces, func(p paste.Piece) bool { return p.Fault != nil && p.Label.Wire }); i >= 0 {
		all = []*candidate{{pieces: pieces[i : i+1], state: unreadable}}
	}
	hasOffsets := !slices.ContainsFunc(pieces, func(p paste.Piece) bool { return p.Label.Offset == nil })
	switch l := pieces[0].Label; {
	case l.Unordered:
		return append(all, in.readUnordered(pieces)...)
	case !hasOffsets:
		return append(all, in.readLogged(pieces, false)...)
	case !l.Wire:
		for _, s := range segmentsOf(pieces) {
			all = append(all, in.readLogged(s.pieces, s.start > 1)...)
		}
	case isRequestStream(*l.Stream):
		return append(all, in.readRequestStream(segmentsOf(pieces))...)
	case isUnidirectional(*l.Stream):
		return append(all, in.readUnidirectional(segmentsOf(pieces))...)
	}
	return all
}

// missingInserts stands for encoder instructions that are left out, from the first of some pieces on.
func missingInserts(pieces []paste.Piece, why state) []*candidate {
	return []*candidate{{pieces: pieces, content: reading.BareEncoder, state: why}}
}

// asPlaced returns a candidate whose place in its stream shows it to be QPACK, unless only the stream's type has come.
func asPlaced(c *candidate) []*candidate {
	onlyType := c.content.Channel() != qpack.FieldSection && len(c.chunks[0].Data) == 0
	if onlyType || len(c.chunks) == 0 && c.frames.settings == nil {
		return nil
	}
	if c.evidence >= weak && c.content != reading.BareDecoder || c.cut && !c.Faulty {
		c.evidence = placeInStream
	}
	c.state = placed
	return []*candidate{c}
}

var startsStream = rule.Set[*candidate]{{
	Name:   "start of a stream at a later offset",
	Why:    "The offset in a log may be that of other data, and these bytes can only be the start of a stream or a section.",
	Sample: "stream 6 offset=12 data: 3f e1 01 41 61 01 31",
	Want:   "ok; encoder: 3fe10141610131",
	Applies: func(c *candidate) bool {
		return c.evidence == capacityAndInsert || c.content == reading.Section && c.evidence == exactCount
	},
}}.Register()

// readLogged reads what a log says is of one stream. That may be stream data, or sections without their frames.
// startMissing says that it is from the middle of the stream.
func (in *Input) readLogged(pieces []paste.Piece, startMissing bool) (all []*candidate) {
	afterFrames := false
	for _, c := range in.divide(pieces) {
		late := startMissing && !startsStream.Any(c)
		isBody := (late || afterFrames) && c.evidence < strong && c.last().Fault == nil
		if late && c.isEncoder() && c.evidence >= good {
			all = append(all, missingInserts(c.pieces, afterGap)...)
		} else if !isBody {
			all, afterFrames = append(all, c), c.frames.count > 0 && c.evidence >= strong
		}
	}
	return all
}

// A segment is data of a stream without a gap.
type segment struct {
	start  uint64
	data   []byte
	pieces []paste.Piece
}

// segmentsOf puts pieces in the order of their offsets, and drops what came twice. A piece that contradicts another
// begins a segment of its own: it is of the other direction, or of another connection.
func segmentsOf(pieces []paste.Piece) (all []*segment) {
	const recent = 4 // segments that a piece may go on with
	byOffset := func(a, b paste.Piece) int { return cmp.Compare(*a.Label.Offset, *b.Label.Offset) }
	for _, p := range slices.SortedStableFunc(slices.Values(pieces), byOffset) {
		preempt.Point()
		if !slices.ContainsFunc(all[max(0, len(all)-recent):], func(s *segment) bool { return s.extend(p) }) {
			all = append(all, &segment{start: *p.Label.Offset, data: slices.Clone(p.Data), pieces: []paste.Piece{p}})
		}
	}
	return all
}

// extend adds what is new in a piece, and reports whether the piece belongs here.
func (s *segment) extend(p paste.Piece) bool {
	from := *p.Label.Offset - s.start
	if from > uint64(len(s.data)) {
		return false
	}
	known := min(len(s.data)-int(from), len(p.Data))
	if !bytes.HasPrefix(s.data[from:], p.Data[:known]) {
		return false
	}
	if known < len(p.Data) {
		p.Bytes, p.Lines = p.Slice(known, len(p.Data)), nil
		s.pieces[len(s.pieces)-1].Cut = false
		s.data, s.pieces = append(s.data, p.Data...), append(s.pieces, p)
	}
	return true
}

func (in *Input) readRequestStream(segments []*segment) (all []*candidate) {
	const webTransport = 0x41 // What follows this signal is not frames.
	if segments[0].start > 0 {
		all = []*candidate{{pieces: segments[0].pieces, content: reading.Frames, state: afterGap}}
	}
	for _, s := range segments {
		kind, _ := h3.Varint(s.data)
		if s.start == 0 && kind == webTransport {
			break
		}
		c := in.bestOf(s.pieces, reading.Frames)
		atStart := s.start == 0 && (kind == uint64(h3.Headers) || c.evidence >= good)
		// After a gap, only strong evidence shows that a frame starts here.
		if len(c.chunks) > 0 && (atStart || c.evidence >= strong && !c.Faulty) {
			all = append(all, asPlaced(c)...)
		}
	}
	return all
}

func (in *Input) readUnidirectional(segments []*segment) []*candidate {
	first := segments[0]
	c, known := in.identifyStart(first.pieces, first.start)
	switch {
	case !known:
		for _, s := range segments {
			if in.bestOf(s.pieces, reading.BareEncoder).evidence >= good {
				return missingInserts(s.pieces, afterGap)
			}
		}
		return nil
	case !c.isEncoder() || len(segments) == 1:
		return asPlaced(c)
	case segments[1].start < first.start+uint64(len(first.data)):
		return missingInserts(first.pieces, unordered) // The text has several connections, and does not tell them apart.
	}
	return append(asPlaced(c), missingInserts(segments[1].pieces, afterGap)...)
}

// identifyStart says what the first known data of a unidirectional stream is, which lies at an offset. It fails if
// that cannot be told, or if instructions that later ones depend on may be missing.
func (in *Input) identifyStart(pieces []paste.Piece, offset uint64) (c *candidate, known bool) {
	if offset == 0 {
		c = in.bestOf(pieces, reading.TypedEncoder, reading.TypedDecoder, reading.Control, reading.Push)
		return c, c != nil
	}
	if c = in.bestOf(pieces, reading.BareEncoder, reading.BareDecoder); c.isEncoder() {
		return c, offset == 1 && setsCapacity(c.Data) && c.evidence >= good
	}
	// Without an acknowledgment, the bytes may as well be Duplicate instructions.
	return c, c.sound() && c.evidence >= weak && slices.Max(c.Data) >= acknowledgment
}

// setsCapacity reports whether an encoder stream starts with Set Dynamic Table Capacity, as any useful one must.
func setsCapacity(instructions []byte) bool { return len(instructions) > 0 && instructions[0]>>5 == 1 }
