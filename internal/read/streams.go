package read

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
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

// A streamTable gathers the pieces that a text says are of one stream.
type streamTable struct {
	byKey   map[streamKey]*[]paste.Piece
	inOrder []*[]paste.Piece
}

// add files a chain of pieces under its stream, and reports whether it has one.
func (t *streamTable) add(chain []paste.Piece) bool {
	l := chain[0].Label
	logged := l.Stream != nil && l.Role != paste.Payload && !l.Unordered && (chain[0].Standing >= paste.SetOff || l.Role == paste.SomeBytes)
	named := l.Stream == nil && !l.Wire && !l.Distant && (l.Role == paste.Encoder || l.Role == paste.Decoder) && chain[0].Standing >= paste.SetOff
	if !logged && !named && (!l.Wire || l.Stream == nil && l.Flow == "") {
		return false
	}
	key := streamKey{connection: l.Connection, flow: l.Flow, id: *cmp.Or(l.Stream, new(uint64)), hasID: l.Stream != nil}
	if named {
		key.role = l.Role
	}
	if t.byKey == nil {
		t.byKey = map[streamKey]*[]paste.Piece{}
	}
	if t.byKey[key] == nil {
		t.byKey[key] = &[]paste.Piece{}
		t.inOrder = append(t.inOrder, t.byKey[key])
	}
	*t.byKey[key] = append(*t.byKey[key], chain...)
	return true
}

// isRequestStream and isUnidirectional tell the kinds of stream by their ids (RFC 9000, 2.1).
func isRequestStream(id uint64) bool  { return id%4 == 0 }
func isUnidirectional(id uint64) bool { return id&2 != 0 }

// readStream makes parts of the pieces of one stream.
func (r *reader) readStream(pieces []paste.Piece) {
	for _, p := range pieces {
		preempt.Point()
		if p.Fault != nil && p.Label.Wire {
			r.fail(p.Fault.Offset, p.Fault.Cause)
		}
	}
	placed := !slices.ContainsFunc(pieces, func(p paste.Piece) bool { return p.Label.Offset == nil })
	switch l := pieces[0].Label; {
	case l.Unordered:
		r.readUnordered(pieces)
	case l.Wire && placed:
		r.readPlaced(stretches(pieces), *l.Stream)
	case placed:
		for _, s := range stretches(pieces) {
			r.readLogged(s.pieces, s.start > 1)
		}
	default:
		r.readLogged(pieces, false)
	}
}

// readLogged reads what a log says is of one stream. That may be stream data, or sections without their frames.
// late says that the stream's start is missing.
func (r *reader) readLogged(pieces []paste.Piece, late bool) {
	isFrames, before := false, len(r.parts)
	for _, p := range r.divide(pieces) {
		// An offset may be that of another line of the log, and these bytes can only start a stream or a frame.
		starts := p.evidence == capacityAndInsert || p.content == Section && p.evidence == exactCount
		switch late := late && !starts; {
		case late && p.content.channel() == qpack.EncoderStream && p.evidence >= enoughIfSetOff:
			r.addGap(p.pieces)
		case (late || isFrames) && p.evidence < enoughEverywhere && p.pieces[len(p.pieces)-1].Fault == nil: // It is part of a body.
		default:
			if p.evidence >= enoughEverywhere {
				p.pieces[0].Standing = max(p.standing(), paste.SetOff)
			}
			p.follows = len(r.parts) > before
			r.consider(p)
			isFrames = p.frames > 0 && p.evidence >= enoughEverywhere
		}
	}
}

// A stretch is data of a stream without a gap.
type stretch struct {
	start  uint64
	data   []byte
	pieces []paste.Piece
}

// stretches puts pieces in the order of their offsets, and drops what came twice. A piece that contradicts another
// begins a stretch of its own: it is of the other direction, or of another connection.
func stretches(pieces []paste.Piece) []*stretch {
	const recent = 4 // stretches that a piece may go on with
	slices.SortStableFunc(pieces, func(a, b paste.Piece) int { return cmp.Compare(*a.Label.Offset, *b.Label.Offset) })
	var all []*stretch
	for _, p := range pieces {
		preempt.Point()
		if !slices.ContainsFunc(all[max(0, len(all)-recent):], func(s *stretch) bool { return s.extend(p) }) {
			all = append(all, &stretch{start: *p.Label.Offset, data: slices.Clone(p.Data), pieces: []paste.Piece{p}})
		}
	}
	return all
}

// extend adds what is new in a piece, and reports whether the piece belongs here.
func (s *stretch) extend(p paste.Piece) bool {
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

// typedContents are what the type at the start of a unidirectional stream can stand for.
var typedContents = []Content{TypedEncoder, TypedDecoder, Control, Push}

// readPlaced reads the data of a QUIC stream whose offsets are known.
func (r *reader) readPlaced(all []*stretch, id uint64) {
	if isRequestStream(id) {
		if all[0].start > 0 {
			r.notes.add("The text lacks the start of some streams, so sections may be missing.")
		}
		for _, s := range all {
			kind, _ := h3.Varint(s.data)
			const webTransport = 0x41 // What follows this signal is not frames.
			if s.start == 0 && kind == webTransport {
				return
			}
			// After a gap, a frame's start can only be known by its look.
			if p := r.identifyAs([]Content{Frames}, s.pieces...); len(p.chunks) > 0 && (s.start == 0 && (kind == uint64(h3.Headers) || p.evidence >= enoughIfSetOff) || p.evidence >= enoughEverywhere && !p.faulty) {
				r.addPlaced(p)
			}
		}
		return
	}
	if !isUnidirectional(id) {
		return
	}
	p, ok := r.identifyStart(all[0].pieces, all[0].start)
	if ok && p.content.channel() == qpack.EncoderStream && len(all) > 1 && all[1].start < all[0].start+uint64(len(all[0].data)) {
		r.unplaced = true // The text has several connections, and does not tell them apart.
		r.addGap(all[0].pieces)
		return
	}
	if ok {
		r.addPlaced(p)
	}
	for _, s := range all {
		if ok && s != all[0] && p.content.channel() == qpack.EncoderStream || !ok && r.identifyAs([]Content{BareEncoder}, s.pieces...).evidence >= enoughIfSetOff {
			r.addGap(s.pieces)
			return
		}
	}
}

// identifyStart says what the first known data of a unidirectional stream is, which lies at an offset. It fails if
// that cannot be told, or if instructions that later ones depend on may be missing.
func (r *reader) identifyStart(pieces []paste.Piece, offset uint64) (part, bool) {
	if offset == 0 {
		all := candidates(join(pieces...), typedContents, r.dialect)
		if len(all) == 0 {
			return part{}, false
		}
		return all[0], true
	}
	p := r.identifyAs([]Content{BareEncoder, BareDecoder}, pieces...)
	if p.content == BareEncoder {
		return p, offset == 1 && setsCapacity(p.Data) && p.evidence >= enoughIfSetOff
	}
	// A lone 01 may as well be a Duplicate.
	return p, p.sound() && p.evidence >= enoughToGuess && slices.Max(p.Data) >= 0x80
}

// setsCapacity reports whether an encoder stream starts with Set Dynamic Table Capacity, as any useful one must.
func setsCapacity(instructions []byte) bool { return len(instructions) > 0 && instructions[0]>>5 == 1 }

func (r *reader) addPlaced(p part) {
	if len(p.chunks) == 1 && len(p.chunks[0].Data) == 0 && p.chunks[0].Channel != qpack.FieldSection || len(p.chunks) == 0 && p.settings == nil {
		return // Only the stream's type has come.
	}
	if p.evidence >= enoughToGuess && p.content != BareDecoder || p.cut && !p.faulty {
		p.evidence = placeInStream
	}
	r.parts = append(r.parts, p)
}

// addGap records that encoder instructions are left out, from the first of some pieces on.
func (r *reader) addGap(pieces []paste.Piece) {
	r.gaps = append(r.gaps, part{pieces: pieces, content: BareEncoder, gap: true})
}

// readUnordered reads the data of a stream that comes as its packets did, without offsets. They are taken to be in
// order unless some came twice, which is the one sign of loss that such a text shows.
func (r *reader) readUnordered(pieces []paste.Piece) {
	pieces, repeats := withoutRepeats(pieces)
	l := pieces[0].Label
	interrupted := slices.ContainsFunc(pieces[:len(pieces)-1], func(p paste.Piece) bool { return p.Cut })
	if l.Stream == nil || isUnidirectional(*l.Stream) {
		p, ok := r.identifyStart(pieces, 0)
		if !ok {
			p, ok = r.identifyStart(pieces, 1)
		}
		isEncoder := p.content.channel() == qpack.EncoderStream && (l.Stream != nil && ok || p.evidence >= enoughIfSetOff)
		single := len(pieces) == 1 || len(pieces) == 2 && len(pieces[0].Data) == 1
		switch {
		case isEncoder && (!ok || !single && (repeats || interrupted || !p.sound() || startsAgain(pieces))):
			r.unplaced = true
			r.addGap(pieces)
			return
		case ok && (l.Stream != nil || p.sound() && p.evidence >= enoughToOffer && p.content != Push && p.content != BareDecoder):
			if p.shaky = !single; single || p.sound() && !repeats {
				r.addPlaced(p)
			}
			return
		case l.Stream != nil:
			return
		}
	} else if !isRequestStream(*l.Stream) {
		return
	}
	if whole := r.identifyAs([]Content{Frames}, pieces...); l.Flow != "" && !interrupted && whole.convincing() {
		r.addPlaced(whole)
		return
	}
	for i := 0; i < len(pieces); i++ {
		p := r.identifyAs([]Content{Frames}, pieces[i])
		for start := i; l.Flow != "" && !repeats && !p.cut && len(p.chunks) > 0 && p.chunks[len(p.chunks)-1].Cut && i+1 < min(len(pieces), start+64); {
			i++
			p = r.identifyAs([]Content{Frames}, pieces[start:i+1]...)
			p.shaky = true
		}
		if len(p.chunks) > 0 && (p.evidence >= enoughIfSetOff || i == 0 && p.Data[0] == byte(h3.Headers)) {
			r.addPlaced(p)
		}
	}
}

// startsAgain reports whether an encoder stream sets a large capacity at the start of two packets, as it does when the
// text holds two connections.
func startsAgain(pieces []paste.Piece) bool {
	const streamType, largeCapacity = "\x02", "\x3f"
	starts := 0
	for _, p := range pieces {
		preempt.Point()
		if data := bytes.TrimPrefix(p.Data, []byte(streamType)); len(data) > 1 && bytes.HasPrefix(data, []byte(largeCapacity)) {
			starts++
		}
	}
	return starts > 1
}

// withoutRepeats drops the pieces that came before, and reports whether any piece starts as an earlier one did.
func withoutRepeats(pieces []paste.Piece) (kept []paste.Piece, repeats bool) {
	const telling = 6 // bytes: shorter instructions often recur
	whole, starts := map[string]bool{}, map[string]bool{}
	for i, p := range pieces {
		preempt.Point()
		start := string(p.Data[:min(len(p.Data), 4*telling)])
		// The stream's type may come twice before anything else.
		counts := len(p.Data) >= telling || i > 0 && len(kept) == 1
		if repeats = repeats || counts && starts[start]; !counts || !whole[string(p.Data)] {
			kept = append(kept, p)
		}
		whole[string(p.Data)], starts[start] = true, true
	}
	return kept, repeats
}

// readLoose reads data of which Wireshark's form says neither stream nor direction. only says that there is no other.
func (r *reader) readLoose(piece paste.Piece, only bool) {
	p := r.identify(piece)
	switch {
	case only:
		r.consider(p)
	case piece.Fault != nil:
		r.fail(piece.Fault.Offset, piece.Fault.Cause)
	case p.evidence < enoughIfSetOff || p.content == FieldLines || p.faulty && p.frames == 0:
	case p.content.channel() == qpack.EncoderStream:
		r.unplaced = true
		r.addGap(p.pieces)
	default:
		r.parts = append(r.parts, p)
	}
}
