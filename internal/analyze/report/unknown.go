package report

import (
	"cmp"
	"fmt"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An Unknown is something that a gap keeps the verdict from covering.
type Unknown struct {
	Step *trace.Step
	Text string
}

// Unknowns lists what the gaps of a trace hide. The gaps in request streams share one, which comes last.
func Unknowns(t *trace.Trace) (all []Unknown) {
	var first *trace.Step
	var streams []qpack.StreamID
	for _, gap := range t.Gaps {
		if gap.Channel == qpack.FieldSection {
			first, streams = cmp.Or(first, gap), append(streams, gap.Stream)
		} else {
			all = append(all, Unknown{gap, explain.Gap(gap)})
		}
	}
	if first != nil {
		all = append(all, Unknown{first, explain.Gap(first, streams...)})
	}
	return all
}

// Missing says in a few words that the input of some reports is known not to be whole. It is empty otherwise.
func Missing(reports ...Report) (words string) {
	for _, r := range reports {
		if c := r.Captured(); c != nil && c.LacksPackets {
			return "packets are missing"
		} else if len(r.Trace.Gaps) > 0 {
			words = "part of the input is missing"
		}
	}
	return words
}

// A Closing is an endpoint's CONNECTION_CLOSE, held against the verdict.
type Closing struct {
	trace.Closure
	// By is "client" or "server", or "encoder" or "decoder" if the input does not say which is which.
	By        string
	Name      string // of the code
	Text      string
	Disagrees bool
}

// Closings says how the endpoints closed the connection, and whether that agrees with the verdict on this direction.
func Closings(t *trace.Trace) (all []Closing) {
	for _, end := range t.Closures {
		c := Closing{Closure: end, By: cmp.Or(t.Sender, "encoder"), Name: h3.CloseCode(end.Code, end.Transport)}
		if end.ByDecoder {
			c.By = map[string]string{"client": "server", "server": "client", "": "decoder"}[t.Sender]
		}
		c.Text = "The " + c.By + " closed the connection"
		if end.Packet > 0 {
			c.Text += fmt.Sprintf(" in packet %d", end.Packet)
		}
		if c.Text += " with " + c.Name; end.Reason != "" {
			c.Text += ` ("` + explain.Printable(end.Reason) + `")`
		}
		var comparison string
		comparison, c.Disagrees = compare(t, end)
		c.Text += "." + comparison
		all = append(all, c)
	}
	return all
}

func compare(t *trace.Trace, end trace.Closure) (sentence string, disagrees bool) {
	is := func(code qpack.Code) bool {
		number, _ := code.Number(qpack.RFC9204)
		return !end.Transport && end.Code == number
	}
	// The decoder reads sections and the encoder stream, and the encoder reads the decoder stream.
	blames := end.ByDecoder && (is(qpack.DecompressionFailed) || is(qpack.EncoderStreamError)) || !end.ByDecoder && is(qpack.DecoderStreamError)
	fault := t.Fault
	if fault != nil && fault.Err.Rule == qpack.RuleLimit {
		return "", false // The verdict is no judgment of the bytes.
	}
	receives := fault != nil && end.ByDecoder == (fault.Err.Channel != qpack.DecoderStream) &&
		(end.Packet == 0 || fault.Chunk == nil || end.Packet > fault.Chunk.Packet)
	switch {
	case fault != nil && is(fault.Err.Code) && (receives || blames):
		return " That agrees with this verdict.", false
	case receives && !end.Transport && h3.ErrorCode(end.Code) == h3.NoError:
		return " That disagrees with this verdict: it let the fault pass, or closed before reading it.", true
	case receives || blames && fault != nil:
		return " That disagrees with this verdict, which is " + fault.Err.Code.Name(t.Dialect) + ".", true
	case blames && (len(t.Gaps) > 0 || t.Assumed.MaxCapacity):
		return " That disagrees with this verdict, which finds no fault in what was seen. The cause may lie in what is unknown.", true
	case blames:
		return " That disagrees with this verdict, which finds no fault in these bytes. It may have a bug or a limit of its own, or have read bytes that are not here.", true
	case is(qpack.DecompressionFailed) || is(qpack.EncoderStreamError) || is(qpack.DecoderStreamError):
		return " That is about the other direction.", false
	}
	return "", false
}

// limits writes what the verdict does not cover, and what the endpoints themselves said.
func (w *textWriter) limits(t *trace.Trace) {
	for _, unknown := range Unknowns(t) {
		w.line("  " + w.paint(yellow, "Unknown:") + " " + unknown.Text)
	}
	for _, c := range Closings(t) {
		if c.Disagrees {
			c.Text = w.paint(yellow, c.Text)
		}
		w.line("  " + c.Text)
	}
}

type gapJSON struct {
	senderJSON
	Channel string          `json:"channel"`
	Stream  *qpack.StreamID `json:"stream,omitzero"`
	Packet  int             `json:"packet,omitzero"`
	Message string          `json:"message"`
}

type closeJSON struct {
	senderJSON
	By        string `json:"by"`
	Code      uint64 `json:"code"`
	Transport bool   `json:"transport,omitzero"`
	Name      string `json:"name"`
	Packet    int    `json:"packet,omitzero"`
	Disagrees bool   `json:"disagrees"`
	Message   string `json:"message"`
}

type unreadJSON struct {
	Name   string `json:"name"`
	Detail string `json:"detail"`
	Cause  string `json:"cause"`
}

// limitsJSON holds the members that say what the verdict does not cover, and what the endpoints themselves said.
type limitsJSON struct {
	Gaps   []gapJSON    `json:"gaps,omitzero"`
	Closes []closeJSON  `json:"closes,omitzero"`
	Unread []unreadJSON `json:"unread_connections,omitzero"`
}

func newLimitsJSON(reports []Report) (limits limitsJSON) {
	if rec := reports[0].Recording; rec != nil {
		for _, c := range rec.Unread {
			limits.Unread = append(limits.Unread, unreadJSON{c.Name, c.Detail, c.Cause})
		}
	}
	for _, r := range reports {
		sender := senderJSON{r.Sender, r.Connection}
		for _, s := range r.Trace.Gaps {
			stream := onlyIf(s.Channel == qpack.FieldSection, s.Stream)
			limits.Gaps = append(limits.Gaps, gapJSON{sender, s.Channel.String(), stream, s.Chunk.Packet, explain.Gap(s)})
		}
		for _, c := range Closings(r.Trace) {
			limits.Closes = append(limits.Closes, closeJSON{sender, c.By, c.Code, c.Transport, c.Name, c.Packet, c.Disagrees, c.Text})
		}
	}
	return limits
}
