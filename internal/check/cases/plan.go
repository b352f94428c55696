package cases

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// A Verb is a kind of move in a conversation with an encoder. The decoder's moves depend on what the encoder has
// sent, and do nothing where they would be illegal, so a plan suits any encoder and stays legal when moves are removed.
type Verb string

// The verbs. The decoder's instructions wait in its outbox until Deliver, Trickle or Settle.
const (
	Encode      Verb = "encode"    // encode STREAM, then a line for each field: NAME: VALUE, or ! NAME: VALUE if never-indexed
	Acknowledge Verb = "ack"       // ack STREAM: its oldest section that needs it
	Cancel      Verb = "cancel"    // cancel STREAM
	Increment   Verb = "increment" // increment [N]: at most N of the inserts that are not yet reported
	Deliver     Verb = "deliver"   // deliver [N]: at most N bytes of the outbox, in one chunk
	Trickle     Verb = "trickle"   // the outbox, a byte at a time
	Settle      Verb = "settle"    // acknowledge and report everything, and deliver it

	// These two may be illegal.
	Overcount Verb = "overcount" // an increment that reports one insert more than there are
	Raw       Verb = "raw"       // raw HEX
)

// A Move is one step of a conversation with an encoder.
type Move struct {
	Verb   Verb
	Number uint64 // a stream or a count; a count of 0 is no limit
	Fields []qpack.Field
	Data   []byte
}

func parseMoves(body string) ([]Move, error) {
	var moves []Move
	for line := range strings.SplitSeq(body, "\n") {
		verb, rest, _ := strings.Cut(line, " ")
		m := Move{Verb: Verb(verb)}
		var err error
		switch m.Verb {
		case "#":
			continue
		case "":
			if rest = strings.TrimSpace(rest); rest != "" {
				err = addField(moves, rest)
			}
		case Raw:
			m.Data, err = hex.DecodeString(strings.ReplaceAll(rest, " ", ""))
		case Encode, Acknowledge, Cancel, Increment, Deliver, Trickle, Settle, Overcount:
			if rest != "" {
				m.Number, err = strconv.ParseUint(rest, 10, 62)
			}
		default:
			err = errors.New("unknown move")
		}
		if err != nil {
			return nil, fmt.Errorf("%q: %w", line, err)
		}
		if verb != "" {
			moves = append(moves, m)
		}
	}
	return moves, nil
}

// addField adds a field to the last move. Its value may be quoted as in Go.
func addField(moves []Move, line string) (err error) {
	var f qpack.Field
	line, f.NeverIndexed = strings.CutPrefix(line, "! ")
	name, value, found := strings.Cut(line, ": ")
	if !found || len(moves) == 0 {
		return errors.New("a field is NAME: VALUE, below its encode")
	}
	if f.Name, f.Value = name, value; strings.HasPrefix(value, `"`) {
		f.Value, err = strconv.Unquote(value)
	}
	last := &moves[len(moves)-1]
	last.Fields = append(last.Fields, f)
	return err
}
