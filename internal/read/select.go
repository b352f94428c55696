package read

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A reader chooses among the pieces of a text those that are QPACK, and says what each is.
type reader struct {
	text     string
	options  Options
	stated   transcript.Stated // by the text
	dialect  qpack.Dialect
	contents []Content
	// form completes "Read as …". advice says what to copy instead, if that is one of Wireshark's forms.
	form, advice string

	parts, gaps []part
	// packets is the stream data that was found inside QUIC packets.
	packets []paste.Piece
	// doubtful are set off as bytes, but nothing shows them to be QPACK.
	doubtful []part
	// foreign is the first piece that is known to be something else.
	foreign error
	notes   notes
	// unsure is set if bytes were left out that may have mattered.
	unsure bool
	// unplaced is set if encoder instructions were left out because their order is unknown.
	unplaced bool
	// fault is the first thing in the text that could not be read.
	fault *paste.Fault
}

func newReader(text string, options Options, stated transcript.Stated) *reader {
	dialect := *cmp.Or(options.Dialect, stated.Dialect, new(qpack.RFC9204))
	return &reader{text: text, options: options, stated: stated, dialect: dialect, contents: options.contents()}
}

// mostPieces bounds the pieces of a text, each of which is decoded in several ways.
const mostPieces = 100_000

func (r *reader) fail(offset int, cause string) {
	if r.fault == nil || offset < r.fault.Offset {
		r.fault = &paste.Fault{Offset: offset, Cause: cause}
	}
}

// err returns the fault as an error, or nil.
func (r *reader) err() error {
	if r.fault == nil {
		return nil
	}
	return textfile.ErrorAt(r.text, min(r.fault.Offset, len(r.text)), r.fault.Cause)
}

// choose makes parts of the pieces that are QPACK.
func (r *reader) choose(pieces []paste.Piece) {
	if len(pieces) > mostPieces {
		r.fail(pieces[mostPieces].Start, "the text is past the limit of 100,000 places with digits: paste only the lines with the bytes")
		return
	}
	streams := streamTable{}
	for _, chain := range r.chains(pieces) {
		preempt.Point()
		if streams.add(chain) {
			continue
		}
		if chain[0].Label.Unordered {
			r.readLoose(chain[0], len(pieces) == 1)
			continue
		}
		r.considerAll(r.divide(r.settleEdges(chain)))
	}
	for _, stream := range streams.inOrder {
		preempt.Point()
		r.readStream(*stream)
	}
	streams = streamTable{}
	for _, p := range r.packets {
		preempt.Point()
		streams.add([]paste.Piece{p})
	}
	for _, stream := range streams.inOrder {
		preempt.Point()
		r.readStream(*stream)
	}
	r.settleDoubts()
	slices.SortStableFunc(r.parts, func(a, b part) int { return cmp.Compare(a.pieces[0].Start, b.pieces[0].Start) })
	for i := range r.parts {
		preempt.Point()
		r.dropPadding(&r.parts[i])
		r.check(&r.parts[i])
	}
}

// chains groups the pieces that may go on from one to the next, and drops those that can only be numbers.
func (r *reader) chains(pieces []paste.Piece) (chains [][]paste.Piece) {
	const longestID = 32 // bytes
	open := false        // whether the last chain has the piece before this one
	for i, p := range pieces {
		preempt.Point()
		alone := !p.Near && (i+1 == len(pieces) || !pieces[i+1].Near)
		tooShort := p.Standing == paste.InProse && len(p.Data) < 3 && alone && p.Label.Role == paste.NoRole && len(p.Others) == 0
		if (p.Label.Role == paste.NoBytes && len(p.Data) <= longestID && !r.isSurelyBytes(p) || tooShort) && len(pieces) > 1 {
			open = false
			continue
		}
		if alone {
			p = r.bestNotation(p)
		}
		last := len(chains) - 1
		// Code and logs often keep a section's prefix apart from its lines.
		afterPrefix := last >= 0 && len(chains[last]) == 1 && p.Standing >= paste.SetOff && isPrefix(chains[last][0])
		if afterPrefix || open && p.Near && p.Label.Stream == nil && (p.Label.Role == chains[last][0].Label.Role || !p.Label.Named()) {
			p.Near, chains[last] = true, append(chains[last], p)
			continue
		}
		chains, open = append(chains, []paste.Piece{p}), true
	}
	return chains
}

// isSurelyBytes reports whether a piece gives fields that no id would, whatever word stands before it.
func (r *reader) isSurelyBytes(piece paste.Piece) bool {
	const idSize = 4
	if len(piece.Data) <= idSize || piece.Data[0] > byte(h3.Headers) {
		return false
	}
	p := r.identify(piece)
	return p.sound() && p.evidence >= enoughEverywhere && p.readable > 2
}

func isPrefix(p paste.Piece) bool {
	const longest = 4 // bytes
	return !p.Label.Wire && !p.Cut && (p.Label.Role == paste.Prefix && len(p.Data) >= 2 && len(p.Data) <= longest ||
		p.Standing >= paste.Delimited && string(p.Data) == "\x00\x00" && p.Label.Role != paste.Payload)
}

// considerAll considers the parts of one chain.
func (r *reader) considerAll(parts []part) {
	before := len(r.parts)
	for _, p := range parts {
		preempt.Point()
		p.follows = len(r.parts) > before
		r.consider(p)
	}
}

// consider takes a part, drops it, or keeps it for later, by what its bytes show and how the text sets them off.
func (r *reader) consider(p part) {
	const idSize, pointerSize = 4, 8
	isNumber := p.standing() == paste.InProse && len(p.Data) <= pointerSize
	if !r.options.namesContent() && !isNumber && (!p.convincing() || p.content == FieldLines) && p.label().Role != paste.Payload {
		if r.readAsPacket(p) {
			return
		}
		if foreign := recognise(p.Data, p.cut); foreign != nil {
			// In prose, only fields are more than a coincidence.
			if _, hasFields := foreign.(*ForeignError); r.foreign == nil && (p.standing() > paste.InProse || hasFields) { //nolint:errorlint // It is never wrapped.
				r.foreign = foreign
			}
			return
		}
	}
	// Most HPACK is also a valid section that waits for its table, since both mark an index with the first bit.
	if !r.options.namesContent() && p.content == Section && p.evidence == readableFields && p.label().Role != paste.Payload {
		if block := readHPACKMessage(p.Data); block != nil {
			r.foreign = cmp.Or(r.foreign, error(block))
			return
		}
	}
	switch {
	case p.content == FieldLines && r.options.Content != FieldLines:
		if p.standing() > paste.InProse {
			r.doubtful = append(r.doubtful, p)
		}
	case p.pieces[0].FillsLines && p.convincing() && p.evidence >= usualCapacity && len(p.Data) > 2,
		p.standing() > paste.InProse && (p.evidence >= enoughIfSetOff || p.namedRightly() || r.options.namesContent()),
		p.evidence >= enoughEverywhere && !p.faulty && (p.sound() || p.frames > 0) && (len(p.Data) != idSize || p.readable > 1 || p.label().Role == paste.SomeBytes),
		p.evidence >= enoughIfSetOff && p.faulty && p.readable > 1 && len(p.Data) > pointerSize && p.Data[0] <= 1:
		r.parts = append(r.parts, p)
	case p.standing() > paste.InProse || p.follows || r.options.namesContent():
		r.doubtful = append(r.doubtful, p)
	}
}

// readAsPacket takes the stream data from a part that is the decrypted payload of a QUIC packet.
func (r *reader) readAsPacket(p part) bool {
	piece := p.pieces[0]
	piece.Bytes, piece.Cut = p.Bytes, p.cut
	frames, whole := wireshark.StreamFrames(piece)
	if !whole && !p.cut || piece.Fault != nil || !slices.ContainsFunc(frames, func(f paste.Piece) bool {
		data := r.identifyAs([]Content{Frames, TypedEncoder, BareEncoder, Control}, f)
		return data.evidence >= enoughEverywhere
	}) {
		return false
	}
	r.notes.add("Some bytes are the decrypted payload of a QUIC packet, whose STREAM frames were read.")
	r.packets = append(r.packets, frames...)
	return true
}

const notQPACK = "this may not be QPACK, or I may have misread it"

// settleDoubts decides on the parts that are set off as bytes, but have little or no evidence.
func (r *reader) settleDoubts() {
	if len(r.parts) == 0 {
		r.guess()
		return
	}
	notations := map[paste.Notation]bool{}
	for _, p := range r.parts {
		preempt.Point()
		notations[p.pieces[0].Notation] = true
	}
	left := 0
	for _, p := range r.doubtful {
		preempt.Point()
		first := p.pieces[0]
		// One that is written like those that were taken cannot be passed over.
		alike := p.follows || first.Standing == paste.Alone && (notations[first.Notation] || len(p.Data) > 2) || notations[first.Notation] && first.Notation != paste.Dump &&
			(first.Standing == paste.Delimited || first.FillsLines && first.Standing == paste.SetOff)
		switch {
		case first.Fault == nil && isPlainText(p.Data), first.Standing == paste.InProse && !alike:
		case !p.follows && first.Standing >= paste.Delimited && p.sound() && p.evidence >= enoughToGuess && p.content != FieldLines,
			(alike || first.Label.Role == paste.SomeBytes) && p.sound() && p.frames > 0 && p.evidence >= enoughToOffer:
			r.parts = append(r.parts, p)
		case alike:
			r.refuse(p)
		default:
			r.unsure, left = true, left+1
		}
	}
	if left > 0 {
		r.notes.add(fmt.Sprintf("Bytes in %s were left out, since nothing shows that they are QPACK. Give them alone to have them read.", explain.Count(left, "other place")))
	}
}

// guess takes doubtful parts, when the text has no better.
func (r *reader) guess() {
	r.doubtful = slices.DeleteFunc(r.doubtful, func(p part) bool {
		return p.standing() == paste.InProse && (!r.options.namesContent() || len(r.doubtful) > 1) ||
			p.standing() < paste.Alone && p.pieces[0].Fault == nil && isPlainText(p.Data)
	})
	if len(r.doubtful) == 0 || r.foreign != nil {
		return
	}
	first := r.doubtful[0]
	faulty := slices.IndexFunc(r.doubtful, func(p part) bool { return p.pieces[len(p.pieces)-1].Fault != nil })
	switch {
	case first.content == FieldLines:
		r.refuse(first)
		if len(r.doubtful) == 1 {
			r.parts = r.doubtful // They show what the offered reading gives.
		}
	case len(r.doubtful) == 1 && (first.standing() == paste.Alone || faulty == 0 || r.options.namesContent()):
		// A section that waits for its table would hide its fault behind the verdict "blocked".
		if waits := first.content == Section && probeSection(&first.chunks[0], r.dialect).required > 0; waits &&
			first.evidence == noEvidence && faulty < 0 && !first.cut && !r.options.namesContent() {
			r.refuse(first)
		}
		r.parts = r.doubtful
	case faulty >= 0:
		r.refuse(r.doubtful[faulty])
	default:
		// Among words, bytes that fit only weakly are believed if the text is short, or if they are code.
		weak := slices.IndexFunc(r.doubtful, func(p part) bool {
			return p.evidence < enoughToGuess || !p.sound() && p.evidence != zeroPrefix && p.evidence != wholeFrames ||
				p.standing() < paste.Delimited && p.label().Role == paste.NoRole && p.evidence != zeroPrefix && p.evidence < typedFeedback && len(r.text) > 4*leadRoom
		})
		if weak >= 0 {
			r.refuse(r.doubtful[weak])
		} else {
			r.parts = r.doubtful
		}
	}
}

// leadRoom is the length of a short phrase.
const leadRoom = 20

// refuse reports a part that cannot be taken, nor passed over.
func (r *reader) refuse(p part) {
	const shown = 12 // bytes
	quote := fmt.Sprintf("% x", p.Data[:min(len(p.Data), shown)])
	if len(p.Data) > shown {
		quote += " …"
	}
	switch fault := p.pieces[len(p.pieces)-1].Fault; {
	case fault != nil:
		r.fail(fault.Offset, fault.Cause)
	case p.content == FieldLines:
		r.fail(p.pieces[0].Start, "these bytes are field lines without the prefix that starts every section: put 00 00 before them, or read them as such with --as lines")
	default:
		const packetSize = 64 // bytes
		advice := ""
		if len(p.Data) >= packetSize && p.evidence < enoughIfSetOff {
			advice = "If they are the payload of a UDP packet, they are encrypted: open the capture with its key log. "
		}
		r.fail(p.pieces[0].Start, fmt.Sprintf("%s: the %s here (%s) fit no section, instruction or frame. %sIf you know what they are, give them alone after a label such as “stream 0:” or “encoder:”",
			notQPACK, explain.Count(len(p.Data), "byte"), quote, advice))
	}
}

// check reports a fault inside a part that was taken, and holds the part to the lengths that the text states.
func (r *reader) check(p *part) {
	// Test runners put dots in place of the middle of a long string. They are data only if the bytes are valid with them.
	if dots := bytes.Index(p.Data, []byte("...")); dots > 0 && !p.sound() && p.pieces[0].Notation == paste.String {
		r.notes.add("The three dots in the string were taken for bytes that are left out.")
		p.Bytes, p.cut = p.Slice(0, dots), true
		*p = candidates(*p, []Content{p.content}, r.dialect)[0]
	}
	for _, piece := range p.pieces {
		stated := piece.Label.Lengths
		fits := func(n int) bool {
			return n == len(piece.Data) || n == len(p.Data) || n == 2*len(p.Data) || slices.ContainsFunc(p.chunks, func(c trace.Chunk) bool { return n == len(c.Data) })
		}
		switch {
		case piece.Fault != nil:
			r.fail(piece.Fault.Offset, piece.Fault.Cause)
		case len(stated) == 0 || piece.Cut:
		case slices.ContainsFunc(stated, fits):
			p.measured = true
		case p.framed: // The frames have lengths of their own, so the stated one is of something else.
		case slices.Max(stated) > len(p.Data) && p.open:
			r.notes.add(fmt.Sprintf("The text states %s but has only %d, so the rest is missing.", explain.Count(slices.Max(stated), "byte"), len(p.Data)))
			p.cut = true
			*p = candidates(*p, []Content{p.content}, r.dialect)[0]
		default:
			r.fail(piece.Start, fmt.Sprintf("the text states a length of %d, but has %s here: some are missing or doubled. If the length is of something else, give the bytes alone",
				stated[len(stated)-1], explain.Count(len(p.Data), "byte")))
		}
	}
}
