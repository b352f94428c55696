package qpack_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"github.com/qpacklab/qpacklab/qpack"
)

// A connection is an Encoder and a Decoder, and the bytes between them. Each
// stream keeps its own order, and no order holds between streams.
type connection struct {
	t rapid.TB
	plot
	encoder *qpack.Encoder
	decoder *qpack.Decoder
	audit   *audit

	instructions, feedback []byte
	streams                [slots]requestStream
	credit                 uint64
	lastFields             []qpack.Field

	log  []string // every result, for comparing two runs
	seen map[string]int
}

type requestStream struct {
	id       qpack.StreamID
	underway [][]byte        // sections, the first perhaps partly delivered
	awaited  [][]qpack.Field // what the decoder has yet to give
}

// play runs a plot to its end, and then delivers everything.
func play(t rapid.TB, dialect qpack.Dialect, strategy qpack.Strategy, p plot, observed bool) *connection {
	c := &connection{t: t, plot: p, credit: math.MaxUint64, seen: map[string]int{}}
	encoder := qpack.EncoderConfig{Dialect: dialect, Strategy: strategy, Capacity: p.Capacity, Huffman: p.Huffman, CookieCrumbs: p.Crumbs}
	decoder := qpack.DecoderConfig{Dialect: dialect, Settings: p.Settings, Increments: p.Increments}
	if p.SettingsAt == 0 {
		encoder.Settings = p.Settings
	} else {
		decoder.Remembered = &qpack.Settings{} // as after 0-RTT without a table
	}
	c.audit = newAudit(t, decoder, strategy, c.seen)
	var reasons [qpack.EncoderStream + 1]int
	if observed {
		decoder.Observer = func(e *qpack.Event) { c.seen[e.Kind.String()]++ }
		encoder.Explain = func(channel qpack.Channel, reason string) {
			if reasons[channel]++; reason == "" {
				t.Fatalf("a choice on the %s channel has no reason", channel)
			}
		}
	}
	c.encoder, c.decoder = newEncoder(t, encoder), newDecoder(t, decoder)
	for i := range c.streams {
		c.streams[i].id = qpack.StreamID(4 * i)
	}
	for i, a := range p.Acts {
		if i == p.SettingsAt {
			must(t, c.encoder.ApplySettings(p.Settings))
		}
		c.act(a)
		c.audit.compare(c.encoder)
	}
	c.catchUp()
	c.checkEnd()
	if observed && reasons != c.audit.written {
		t.Fatalf("%v reasons for %v instructions", reasons, c.audit.written)
	}
	return c
}

func (c *connection) act(a act) {
	s := &c.streams[a.Slot]
	switch a.Kind {
	case "send":
		c.lastFields = a.Fields
		c.send(s, a.Fields)
	case "resend":
		c.send(s, c.lastFields)
	case "deliver section":
		c.deliverSection(s, a.Amount)
	case "deliver instructions":
		c.deliverInstructions(a.Amount)
	case "deliver feedback":
		c.deliverFeedback(a.Amount)
	case "catch up":
		c.catchUp()
	case "cancel":
		c.decoder.CancelStream(s.id)
		*s = requestStream{id: s.id + 4*slots*7} // soon past what one byte holds
	case "insert":
		for _, f := range a.Fields[:min(2, len(a.Fields))] {
			c.moved(c.encoder.Insert(f))
		}
	case "duplicate":
		c.moved(c.encoder.Duplicate(c.encoder.Table().Oldest + qpack.Absolute(a.Slot)))
	case "set capacity":
		c.moved(c.encoder.SetCapacity(c.Settings.MaxCapacity - uint64(a.Amount)%(c.Settings.MaxCapacity+1)))
	case "set credit":
		c.credit = uint64(a.Amount)
		c.encoder.SetCredit(c.credit)
	}
}

// moved sends what a move wrote. A refused one writes nothing, or for want of
// credit only the capacity that was due before it.
func (c *connection) moved(err error) {
	inserts := c.audit.mirror.Table().InsertCount
	written := c.takeInstructions()
	refusal, refused := errors.AsType[*qpack.Refusal](err)
	if refused {
		c.seen["refusal"]++
	}
	if refused && refusal.Rule == qpack.RuleFlowControl && inserts == c.encoder.Table().InsertCount {
		return
	}
	if refused != (written == 0) {
		c.t.Fatalf("a move wrote %d bytes and returned %v", written, err)
	}
}

func (c *connection) takeInstructions() int {
	p := c.encoder.AppendEncoderStream(nil)
	if uint64(len(p)) > c.credit {
		c.t.Fatalf("%d bytes written on a credit of %d", len(p), c.credit)
	}
	c.credit -= uint64(len(p))
	c.audit.instructionsSent(p)
	c.instructions, c.log = append(c.instructions, p...), append(c.log, string(p))
	return len(p)
}

func (c *connection) send(s *requestStream, fields []qpack.Field) {
	section := c.encoder.AppendSection(nil, s.id, fields)
	c.takeInstructions()
	c.audit.sectionSent(s.id, section)
	var want []qpack.Field
	for _, f := range fields {
		values := []string{f.Value}
		if c.Crumbs && f.Name == "cookie" {
			values = strings.Split(f.Value, "; ")
		}
		for _, f.Value = range values {
			want = append(want, f)
		}
	}
	s.underway, s.awaited, c.log = append(s.underway, section), append(s.awaited, want), append(c.log, string(section))
}

// cut takes up to n bytes off the front of a queue. The caller spoils the copy
// after use, which shows up a codec that kept it.
func cut(queue *[]byte, n int) []byte {
	n = min(n, len(*queue))
	p := slices.Clone((*queue)[:n])
	*queue = (*queue)[n:]
	return p
}

func (c *connection) deliverSection(s *requestStream, n int) {
	if len(s.underway) == 0 {
		return
	}
	p := cut(&s.underway[0], n)
	last := len(s.underway[0]) == 0
	if last {
		s.underway = s.underway[1:]
	}
	fields, err := c.decoder.ReadSection(nil, s.id, p, last)
	clear(p)
	c.log = append(c.log, fmt.Sprint(err))
	if last && !errors.Is(err, qpack.ErrBlocked) || !last && !errors.Is(err, qpack.ErrIncomplete) {
		c.decoded(qpack.Section{Stream: s.id, Fields: fields, Err: err})
	}
}

func (c *connection) deliverInstructions(n int) {
	p := cut(&c.instructions, n)
	unblocked, err := c.decoder.ReadEncoderStream(p)
	clear(p)
	must(c.t, err)
	for _, s := range unblocked {
		c.decoded(s)
	}
}

func (c *connection) decoded(got qpack.Section) {
	must(c.t, got.Err)
	s := &c.streams[got.Stream/4%slots]
	if len(s.awaited) == 0 || !slices.Equal(got.Fields, s.awaited[0]) {
		c.t.Fatalf("stream %d gave %#v, want the first of %#v", s.id, got.Fields, s.awaited)
	}
	s.awaited, c.log = s.awaited[1:], append(c.log, fmt.Sprint("decoded ", s.id))
}

func (c *connection) deliverFeedback(n int) {
	c.feedback = c.decoder.AppendDecoderStream(c.feedback)
	p := cut(&c.feedback, n)
	c.log = append(c.log, string(p))
	c.audit.feedbackArrived(p)
	must(c.t, c.encoder.ReadDecoderStream(p))
	clear(p)
}

// catchUp delivers everything, sections first so that they block.
func (c *connection) catchUp() {
	for i := range c.streams {
		for s := &c.streams[i]; len(s.underway) > 0; {
			c.deliverSection(s, math.MaxInt)
		}
	}
	c.deliverInstructions(math.MaxInt)
	c.deliverFeedback(math.MaxInt)
}

func (c *connection) checkEnd() {
	must(c.t, c.decoder.Finish())
	c.audit.compare(c.encoder)
	for _, s := range c.streams {
		if len(s.awaited) > 0 {
			c.t.Fatalf("stream %d never gave %#v", s.id, s.awaited)
		}
	}
	table := c.encoder.Table()
	switch {
	case table != c.decoder.Table():
		c.t.Fatalf("the encoder's table is %+v, and the decoder's %+v", table, c.decoder.Table())
	case len(c.audit.held) > 0:
		c.t.Fatalf("sections were never acknowledged: %v", c.audit.held)
	case c.Increments != qpack.IncrementWithheld && c.encoder.KnownReceivedCount() != table.InsertCount:
		c.t.Fatalf("%d of %d inserts are acknowledged", c.encoder.KnownReceivedCount(), table.InsertCount)
	}
}
