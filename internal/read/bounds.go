package read

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
)

// settleEdges decides whether the first and the last token of a chain are bytes, or belong to the sentence around
// it. If the bytes make sense without one, the reading is a guess, whichever way it goes.
func (r *reader) settleEdges(chain []paste.Piece) []paste.Piece {
	head, last := chain[0].Edges.Head, chain[len(chain)-1].Edges
	if head+last.Tail == 0 {
		return chain
	}
	whole, stated := r.identify(chain...), chain[0].Label.Lengths
	if slices.Contains(stated, len(whole.Data)) {
		return chain
	}
	for _, cut := range [][2]int{{0, last.Tail}, {head, 0}, {head, last.Tail}} {
		from, to := cut[0], len(whole.Data)-cut[1]
		if cut == [2]int{} || to-from < 2 || from > 0 && whole.convincing() {
			continue
		}
		shorter := slices.Clone(chain)
		first, end := &shorter[0], &shorter[len(shorter)-1]
		end.Trim(0, len(end.Data)-cut[1])
		if first.Trim(min(from, len(first.Data)), len(first.Data)); len(end.Data) == 0 && len(shorter) > 1 {
			shorter = shorter[:len(shorter)-1]
		}
		p := r.identify(shorter...)
		if !p.convincing() || p.content == FieldLines {
			continue
		}
		taken := "left out"
		if from == 0 && !last.Wordy && !slices.Contains(stated, to) {
			shorter, taken = chain, "taken for a byte"
		}
		var words []string
		for _, edge := range [][2]int{{0, from}, {to, len(whole.Data)}} {
			if edge[0] < edge[1] {
				words = append(words, r.text[whole.Place(edge[0]).Start:whole.Place(edge[1]-1).End])
			}
		}
		for _, word := range words {
			shorter[0].Notes = append(shorter[0].Notes, fmt.Sprintf("“%s” may be a byte or a part of the sentence, and was %s. To settle it, give the bytes alone.", word, taken))
		}
		shorter[0].Doubtful = !slices.Contains(stated, len(p.Data))
		return shorter
	}
	return chain
}

// dropPadding leaves out the zeros after whole bytes, if they are likely the unused end of a buffer.
func (r *reader) dropPadding(p *part) {
	const many = 4 // zeros, which no encoder writes by a slip
	memory, used := p.pieces[0].Memory, len(bytes.TrimRight(p.Data, "\x00"))
	if p.label().Wire || p.label().Role == paste.Payload || p.pieces[0].Notation == Raw || slices.Contains(p.label().Lengths, len(p.Data)) ||
		p.content != Section && (!memory || p.content.channel() != qpack.EncoderStream) {
		return
	}
	// The last line may end in a zero of its own, as an empty value does.
	for end := used; end <= used+1 && (len(p.Data)-end >= many || memory && end < len(p.Data)); end++ {
		shorter := *p
		shorter.Bytes, shorter.cut = p.Slice(0, end), false
		if all := candidates(shorter, []Content{p.content}, r.dialect); len(all) > 0 && all[0].convincing() {
			r.notes.add(fmt.Sprintf("The %s at the end may be the unused part of a buffer, and %s left out. If they were sent, they count: put a label such as “stream 0:” before the bytes in hex.",
				explain.Count(len(p.Data)-end, "zero byte"), map[bool]string{true: "was", false: "were"}[len(p.Data)-end == 1]))
			*p, r.unsure = all[0], true
			return
		}
	}
}
