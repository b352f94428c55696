package read

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
)

// mostPieces bounds the runs that are judged one by one; more are joined.
const mostPieces = 10_000

// bareContents are what goes on after the start of an encoder or decoder stream.
var bareContents = map[qpack.Channel]Content{qpack.EncoderStream: BareEncoder, qpack.DecoderStream: BareDecoder}

// split groups runs into pieces. A run that makes no sense alone goes on with the
// last piece of its stream. differ says whether the labels name several streams.
func (b *builder) split(r *paste.Reading) (pieces []piece, differ bool) {
	latest := map[label]int{}
	for i, run := range r.Runs {
		p := piece{Bytes: run.Slice(0, len(run.Data)), label: labelOf(r.Runs[i : i+1])}
		differ = differ || i > 0 && p.named && p.label != pieces[0].label
		earlier, seen := latest[p.label]
		if !p.named && i > 0 {
			earlier, seen = len(pieces)-1, true
		}
		in := b.judge(p, false)[0]
		switch p.content = in.content; {
		case seen && p.named && pieces[earlier].content.channel() != qpack.FieldSection:
			p.content = bareContents[pieces[earlier].content.channel()]
		case seen && in.score < scoreGood:
			pieces[earlier].Append(p.Bytes)
			pieces[earlier].grown = true
			continue
		}
		latest[p.label], pieces = len(pieces), append(pieces, p)
	}
	pieces[len(pieces)-1].cut = r.Cut
	return pieces, differ
}

// addApart adds runs as separate pieces, if their labels differ, or if each makes
// sense alone and together they do not.
func (b *builder) addApart(r *paste.Reading, together *interpretation) (form string, ok bool) {
	if len(r.Runs) < 2 || len(r.Runs) > mostPieces {
		return "", false
	}
	pieces, differ := b.split(r)
	if len(pieces) < 2 || !differ && (together.score >= scoreSure && !together.faulty || b.judge(pieces[0], false)[0].score < scoreGood) {
		return "", false
	}
	var titles []string
	next := qpack.StreamID(0)
	for _, p := range pieces {
		if !p.named {
			p.stream = next
		}
		if p.grown {
			p.content = b.judge(p, false)[0].content
		}
		in, _ := interpret(p, p.content, b.dialect()) // judge has found any type byte.
		if title := cmp.Or(bareContents[p.content.channel()], p.content).Title(); !slices.Contains(titles, title) {
			titles = append(titles, title)
		}
		if p.content.channel() == qpack.FieldSection && len(in.chunks) > 0 {
			next = max(next, p.stream+4)
		}
		b.add(in)
	}
	return fmt.Sprintf("%d pieces (%s)", len(pieces), strings.Join(titles, ", ")), true
}

// A label is what the words before some bytes say of their stream.
type label struct {
	named   bool
	channel qpack.Channel
	stream  qpack.StreamID
}

// labelOf reads the lead of the first run: "encoder stream", "decoder", "stream 4".
func labelOf(runs []paste.Run) label {
	if len(runs) == 0 {
		return label{}
	}
	words := strings.FieldsFunc(strings.ToLower(runs[0].Lead), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	var l label
	for i, word := range words {
		// "decoder" alone may be who wrote the log.
		after := strings.Join(words[i+1:min(len(words), i+3)], " ")
		for _, channel := range []qpack.Channel{qpack.EncoderStream, qpack.DecoderStream} {
			if rest, found := strings.CutPrefix(word, channel.String()); found &&
				(strings.HasPrefix(rest+after, "stream") || strings.HasPrefix(rest+after, "instruction") || len(words) == 1) {
				return label{named: true, channel: channel}
			}
		}
		if rest, found := strings.CutPrefix(word, "stream"); found && !l.named {
			digits, _, _ := strings.Cut(strings.TrimSpace(strings.TrimPrefix(strings.TrimSpace(rest+" "+after), "id")), " ")
			if id, err := strconv.ParseUint(digits, 0, 62); err == nil {
				l = label{named: true, stream: qpack.StreamID(id)}
			}
		}
	}
	return l
}
