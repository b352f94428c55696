package choose

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
)

// identify is the second pass. It makes candidates of the groups. Those that the text says are of one stream are read
// together.
func (in *Input) identify(groups [][]paste.Piece) (all []*candidate) {
	var streams [][]paste.Piece
	indices := map[streamKey]int{}
	for _, group := range groups {
		preempt.Point()
		key, hasStream := streamOf(&group[0])
		switch i, known := indices[key]; {
		case hasStream && known:
			streams[i] = append(streams[i], group...)
		case hasStream:
			indices[key], streams = len(streams), append(streams, slices.Clone(group))
		case group[0].Label.Unordered && len(groups) > 1:
			all = append(all, in.readLoose(group[0])...)
		default:
			all = append(all, in.divide(in.withoutProse(group))...)
		}
	}
	for _, pieces := range streams {
		preempt.Point()
		all = append(all, in.readStream(pieces)...)
	}
	return all
}

// mostLines bounds the lines of one group that are each tried as the start of another candidate.
const mostLines = 2000

// divide makes candidates of pieces that may go on from one to the next. They are joined only as far as the bytes show
// that they belong together.
func (in *Input) divide(pieces []paste.Piece) (all []*candidate) {
	whole, lines := in.best(pieces...), splitLines(pieces)
	tooLong := len(lines) > mostLines && len(pieces) == 1
	if len(lines) == 1 || !interrupted(pieces) && (whole.holdsTogether() || tooLong) {
		return []*candidate{whole}
	}
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || lines[i-1].Cut || i-start <= mostLines && newStarts.Any(nextLine{in, lines[start:i], lines[i]}) {
			all, start = append(all, in.joinUnlessWorse(lines[start:i])...), i
		}
	}
	if len(pieces) == 1 && len(all) > 1 && betterWhole.Any(all) {
		whole.shaky = true
		return []*candidate{whole}
	}
	for _, c := range all[1:] {
		c.continues = true
	}
	return all
}

// betterWhole tells the parts of one piece that are better left together.
var betterWhole = rule.Set[[]*candidate]{{
	Name:   "faulty rows of one printer",
	Why:    "A row of a faulty section may look like a new start by chance, so a piece is parted only if all parts are valid.",
	Sample: "00 00 d1 d7 c1\n02 00 80 d1 d7\nff 7f",
	Want:   "guess invalid; stream 0: 0000d1d7c1020080d1d7ff7f",
	Applies: func(all []*candidate) bool {
		return slices.ContainsFunc(all, func(c *candidate) bool { return !c.sound() })
	},
}}.Register()

// interrupted reports whether bytes are missing between pieces.
func interrupted(pieces []paste.Piece) bool {
	return slices.ContainsFunc(pieces[:len(pieces)-1], func(p paste.Piece) bool { return p.Cut })
}

// splitLines cuts pieces where their lines begin. Each line has the Start of its piece.
func splitLines(pieces []paste.Piece) (lines []paste.Piece) {
	for _, p := range pieces {
		from := 0
		for _, end := range append(slices.Clip(p.Lines), len(p.Data)) {
			preempt.Point()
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

// A nextLine is a line of a group, and those above it that are not yet a candidate.
type nextLine struct {
	*Input
	above []paste.Piece
	line  paste.Piece
}

var newStarts = rule.Set[nextLine]{{
	Name:   "new start on the next line",
	Why:    "People list one section on each line. A convincing line starts another, if those above are complete without it.",
	Sample: "00 00 d1 d7 c1\n00 00 d9",
	Want:   "ok; stream 0: 0000d1d7c1; stream 4: 0000d9",
	Applies: func(n nextLine) bool {
		n.line.Cut = true // It may go on below.
		if !n.best(n.line).convincing() {
			return false
		}
		c := n.best(n.above...)
		return c.sound() && c.evidence >= weak && c.evidence != zeroPrefix
	},
}}.Register()

// betterApart tells the pieces that make no sense together, and are better read one by one.
var betterApart = rule.Set[[]*candidate]{{
	Name:   "convincing piece among neighbours",
	Why:    "A neighbour that spoils good bytes is not part of them.",
	Sample: "0000d1d7c1\n\nffffffff",
	Want:   "invalid; stream 0: 0000d1d7c1; stream 4: ffffffff",
	Applies: func(all []*candidate) bool {
		// A printer's first row may end between two field lines by chance. Rows have 16 bytes, or 30 from xxd -p.
		isRow := len(all[0].Data)%16 == 0 || len(all[0].Data) == 30
		return all[0].convincing() && !isRow || slices.ContainsFunc(all[1:], (*candidate).convincing)
	},
}}.Register()

// joinUnlessWorse joins lines, unless that spoils a piece among them that is convincing alone.
func (in *Input) joinUnlessWorse(lines []paste.Piece) (apart []*candidate) {
	joined := in.best(lines...)
	if joined.holdsTogether() || joined.first().Start == joined.last().Start {
		return []*candidate{joined}
	}
	start := 0
	for i := 1; i <= len(lines); i++ {
		if i == len(lines) || lines[i].Start != lines[start].Start {
			apart, start = append(apart, in.best(lines[start:i]...)), i
		}
	}
	if !joined.userChose && betterApart.Any(apart) {
		return apart
	}
	joined.shaky = joined.marking() < paste.Alone
	return []*candidate{joined}
}

// openPackets is the third pass. It replaces each candidate that is the decrypted payload of a QUIC packet by the data
// of its streams.
func (in *Input) openPackets(all []*candidate) (opened []*candidate) {
	var data [][]paste.Piece
	for _, c := range all {
		preempt.Point()
		pieces := in.streamData(c)
		if len(pieces) == 0 {
			opened = append(opened, c)
		}
		for _, p := range pieces {
			p.Notes = []string{"Some bytes are the decrypted payload of a QUIC packet, whose STREAM frames were read."}
			data = append(data, []paste.Piece{p})
		}
	}
	return append(opened, in.identify(data)...)
}

// streamData returns the data of a candidate's STREAM frames, if it is the payload of a packet with QPACK in it.
func (in *Input) streamData(c *candidate) []paste.Piece {
	if !c.mayBeForeign() || c.convincing() || c.first().Fault != nil {
		return nil
	}
	payload := *c.first()
	payload.Bytes, payload.Cut = c.Bytes, c.cut
	pieces, whole := wireshark.StreamFrames(payload)
	isQPACK := func(p paste.Piece) bool {
		return in.bestOf([]paste.Piece{p}, reading.Frames, reading.TypedEncoder, reading.BareEncoder, reading.Control).evidence >= strong
	}
	if (whole || c.cut) && slices.ContainsFunc(pieces, isQPACK) {
		return pieces
	}
	return nil
}
