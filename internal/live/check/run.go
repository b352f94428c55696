package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/live/http3"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/endpoint"
)

const (
	blockedFor = 250 * time.Millisecond
	// askAfter is how long a client gets to report inserts by itself, before a section asks it to.
	askAfter     = 100 * time.Millisecond
	pollInterval = 2 * time.Millisecond
)

// A Runner runs checks on one request. Nothing else may use the connection's encoder meanwhile.
type Runner struct {
	Exchange *http3.Exchange
	// Patience is how long the client may take over an acknowledgment.
	Patience time.Duration
	// Capacity is what the encoder uses of the client's table between checks.
	Capacity uint64
}

// A run is one check in progress. After an error its moves do nothing.
type run struct {
	exchange *http3.Exchange
	patience time.Duration
	settings qpack.Settings
	head     []qpack.Field // the fields that start the check's section
	sent     []qpack.Field // those that followed them
	// inserted is whether the newest entry is this run's, and so may appear in an interim response.
	inserted bool
	err      error
}

// skipped is why a check shows nothing about the client.
type skipped struct{ error }

// Run sends a check's section, which starts with head, and waits for the client's answer. It returns the fields
// that followed head, or nil if the section was not sent.
func (runner Runner) Run(c Check, head []qpack.Field) (feed.Check, []qpack.Field) {
	conn := runner.Exchange.Conn
	r := &run{exchange: runner.Exchange, patience: runner.Patience, settings: conn.PeerSettings(), head: head}
	err := r.obstacle()
	if err == nil {
		r.setCapacity(min(r.settings.MaxCapacity, max(r.table().Capacity, leastCapacity)))
		if err = c.send(r); err == nil {
			err = r.awaitAcknowledgment()
		}
		if err == nil {
			r.setCapacity(min(r.settings.MaxCapacity, runner.Capacity))
		}
	}
	outcome, detail := r.judge(err)
	return feed.Check{Name: c.Name, Title: c.Title, Outcome: outcome, Detail: detail}, r.sent
}

// obstacle returns what, apart from the client's decoder, keeps a check from succeeding.
func (r *run) obstacle() error {
	switch held, _ := r.exchange.Conn.Held(); {
	case r.settings.MaxCapacity < leastCapacity:
		return skipped{fmt.Errorf("the client's maximum capacity is %d, and the checks need %d", r.settings.MaxCapacity, leastCapacity)}
	case held:
		return skipped{errors.New("the encoder stream is held")}
	case r.exchange.Conn.Recorder.Full():
		return skipped{errors.New("this connection's recording is full, so use a new connection")}
	}
	return nil
}

func (r *run) judge(err error) (feed.Outcome, string) {
	conn := r.exchange.Conn
	_, isSkipped := errors.AsType[skipped](err)
	switch {
	case err == nil:
		return feed.Acknowledged, ""
	case isSkipped:
		return feed.NotRun, explain.Sentence(err.Error())
	case conn.Closed() || http3.EndsConnection(err):
		if end := conn.Ending(); end.Closure == nil || end.Clean() {
			return feed.NotRun, end.Sentence
		}
		return feed.Failed, conn.Ending().Sentence
	case errors.Is(err, endpoint.ErrCancelled) || r.exchange.Context().Err() != nil:
		return feed.NotRun, "The client cancelled the stream."
	case r.obstacle() != nil:
		return feed.NotRun, explain.Sentence(r.obstacle().Error())
	}
	return feed.Failed, explain.Sentence(err.Error())
}

// field returns a field that no earlier request has had, so that it cannot come from a stale entry.
func (r *run) field(label string) qpack.Field {
	return qpack.Field{Name: fieldName, Value: fmt.Sprintf("%s on stream %d", label, r.exchange.Stream())}
}

func (r *run) table() (table qpack.TableState) {
	r.err = cmp.Or(r.err, r.exchange.Conn.QPACK.WithEncoder(func(e *qpack.Encoder) error {
		table = e.Table()
		return nil
	}))
	return table
}

func (r *run) setCapacity(capacity uint64) {
	if r.table().Capacity != capacity {
		r.move(func(e *qpack.Encoder) error { return e.SetCapacity(capacity) })
	}
}

// insert returns a line that refers to the new entry.
func (r *run) insert(f qpack.Field) qpack.Line {
	r.move(func(e *qpack.Encoder) error { return e.Insert(f) })
	r.inserted = true
	return r.newest(f)
}

func (r *run) duplicate(line qpack.Line) qpack.Line {
	r.move(func(e *qpack.Encoder) error { return e.Duplicate(line.Dynamic) })
	return r.newest(line.Field)
}

func (r *run) newest(f qpack.Field) qpack.Line {
	return qpack.Line{Field: f, Source: qpack.FromDynamicEntry, Dynamic: qpack.Absolute(r.table().InsertCount - 1)}
}

func (r *run) move(move func(*qpack.Encoder) error) {
	r.whenAllowed(func() error { return r.exchange.Conn.QPACK.WithEncoder(move) })
}

// sectionWith sends the check's section with one line, counted back from the newest entry.
func (r *run) sectionWith(line qpack.Line) error {
	return r.section(qpack.Base(line.Dynamic.Count()), line)
}

func (r *run) section(base qpack.Base, lines ...qpack.Line) error {
	r.whenAllowed(func() error { return r.exchange.WriteLines(base, append(literals(r.head), lines...)) })
	if r.err == nil {
		for _, line := range lines {
			r.sent = append(r.sent, line.Field)
		}
	}
	return r.err
}

func literals(fields []qpack.Field) (lines []qpack.Line) {
	for _, f := range fields {
		lines = append(lines, qpack.Line{Field: f})
	}
	return lines
}

// whenAllowed repeats a move until the encoder stops refusing it, which takes the client's acknowledgments.
func (r *run) whenAllowed(move func() error) {
	for start, asked := time.Now(), false; r.err == nil; {
		err := move()
		if _, refused := errors.AsType[*qpack.Refusal](err); !refused {
			r.err = err
			return
		}
		if time.Since(start) > r.patience {
			// A decoder may withhold Insert Count Increments, so this is no fault.
			r.err = skipped{fmt.Errorf("after %s the client had not acknowledged enough: %w", r.patience, err)}
			return
		}
		if !asked && r.inserted && time.Since(start) > askAfter {
			// Acknowledging an interim response that uses the newest entry covers every insert.
			line := r.newest(qpack.Field{})
			asked = r.exchange.WriteLines(qpack.Base(line.Dynamic.Count()), append(literals(Interim), line)) == nil
		}
		r.err = cmp.Or(r.err, r.pause(pollInterval))
	}
}

// Interim starts a section that is not the response's last.
var Interim = []qpack.Field{{Name: ":status", Value: "103"}}

func (r *run) feedback() (acknowledged, cancelled bool) {
	return r.exchange.Conn.Recorder.Feedback(r.exchange.Stream())
}

func (r *run) awaitAcknowledgment() error {
	for start := time.Now(); ; {
		err := r.pause(pollInterval)
		switch acknowledged, cancelled := r.feedback(); {
		case acknowledged && !r.exchange.Conn.Recorder.Full():
			return nil
		case cancelled:
			return endpoint.ErrCancelled
		case err != nil:
			return err
		case time.Since(start) > r.patience:
			return fmt.Errorf("no Section Acknowledgment came within %s", r.patience)
		}
	}
}

func (r *run) pause(d time.Duration) error {
	select {
	case <-time.After(d):
		return nil
	case <-r.exchange.Context().Done():
		return context.Cause(r.exchange.Context())
	}
}
