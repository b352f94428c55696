// Package choose decides which of a text's pieces are QPACK and what each is, and makes a reading of them.
//
// A piece ([paste.Piece]) is bytes that the form of the text holds together. A [candidate] is one or more pieces, taken
// for one content such as a field section, with the [evidence] for that. A [direction] is the chosen candidates that
// concern one encoder. A [trial] is a candidate that is not certain: guess.go judges those of a text with nothing better,
// and beside.go those beside certain ones.
//
// [Read] lists the passes. Each takes a value and returns a new one. Their heuristics are named rules: see package rule.
package choose

import (
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Input is what is known of a text beside its pieces. No pass changes it.
type Input struct {
	Text    string
	Options reading.Options
	// Stated is the settings that the text gives.
	Stated transcript.Stated
	// Form completes "Read as …", and Advice says what to copy instead. They are set only for Wireshark's forms.
	Form, Advice string
	// Explained is set if the text has an answer even without bytes, as one with an error code has.
	Explained bool
	// Skipped, unless it is nil, returns a note on the words outside the pieces that were taken.
	Skipped func(taken []paste.Piece) string
}

func (in *Input) dialect() qpack.Dialect { return in.Options.Or(in.Stated).DialectOrDefault() }

// mostPieces bounds the pieces of a text, each of which is decoded in several ways.
const mostPieces = 100_000

// Read makes a reading of a text's pieces. Beside an error it may return a reading of what came before the fault.
// It returns neither if none of the pieces is bytes.
func Read(in *Input, pieces []paste.Piece) (*reading.Reading, error) {
	if len(pieces) > mostPieces {
		const cause = "the text is past the limit of 100,000 places with digits: paste only the lines with the bytes"
		return nil, textfile.ErrorAt(in.Text, pieces[mostPieces].Start, cause)
	}
	neighbours := in.group(pieces)
	candidates := in.identify(neighbours)
	candidates = in.openPackets(candidates)
	chosen := in.choose(candidates, len(pieces) == 1)
	chosen = in.correct(chosen)
	return in.present(chosen)
}

// Unlabelled says what the bytes before the first label of a transcript are. It returns their chunks, with the source
// of each, and notes on them.
func Unlabelled(in *Input, piece paste.Piece) (chunks []trace.Chunk, sources []origin.Bytes, notes []string) {
	c := in.best(piece)
	for _, a := range c.arrivals() {
		chunks, sources = append(chunks, a.Chunk), append(sources, a.source)
	}
	return chunks, sources, c.notes
}

// Settle returns a piece in the notation that makes the most sense on a channel. It is a [transcript.Settler].
func Settle(piece paste.Piece, channel qpack.Channel) paste.Piece {
	return (&Input{Options: reading.Options{As: &channel}}).bestNotation(piece)
}

// IsSurely reports whether bytes are valid QPACK of a content that the options allow, beyond what chance gives.
func IsSurely(data []byte, options reading.Options) bool {
	c := (&Input{Options: options}).best(paste.Piece{Bytes: origin.Bytes{Data: data}})
	return c.evidence >= strong && !c.Faulty
}
