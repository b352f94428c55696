package report

import (
	"bufio"
	"encoding/hex"
	"io"

	"github.com/qpacklab/qpacklab/internal/analyze/diagnose"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// JSON writes one or more reports as the one object that docs/formats.md describes.
func JSON(out io.Writer, reports ...Report) error {
	w := &jsonWriter{Writer: bufio.NewWriter(out), fresh: true}
	worst := Worst(reports)
	w.object("", func() {
		w.string("status", string(worst.Trace.Status))
		w.text("read_as", worst.Form)
		w.reading(reports)
		w.settings(worst.Trace.Conversation)
		if fault := worst.Trace.Fault; fault != nil {
			w.object("error", func() {
				w.fault(fault.Err)
				w.sender(worst)
				w.text("assumption", Assumption(worst.Trace))
			})
		}
		w.causes(worst)
		w.array("sections", func() {
			for _, r := range reports {
				for _, s := range r.Trace.Decoded {
					w.row(func() { w.section(r, s) })
				}
			}
		})
		w.array("steps", func() {
			for _, r := range reports {
				for _, s := range r.Trace.Steps {
					if listed(s) {
						w.row(func() { w.step(r, s) })
					}
				}
			}
		})
		if worst.Run != nil {
			w.run(worst.Run)
		}
		w.warnings(reports)
	})
	w.put("\n")
	return w.Flush()
}

// listed reports whether a step is a whole, valid instruction as its receiver read it.
func listed(s *trace.Step) bool { return s.Action == trace.Arrive && s.Err == nil && !s.Incomplete }

func (w *jsonWriter) settings(c *trace.Conversation) {
	w.string("dialect", c.Dialect.String())
	w.object("settings", func() {
		w.uint("max_capacity", c.Settings.MaxCapacity)
		w.uint("max_blocked", c.Settings.MaxBlocked)
		w.flag("max_capacity_assumed", c.Assumed.MaxCapacity)
		w.flag("max_blocked_assumed", c.Assumed.MaxBlocked)
		if c.Assumed.Inserts > 0 {
			w.uint("inserts_assumed", uint64(c.Assumed.Inserts))
		}
	})
}

func (w *jsonWriter) fault(e *qpack.Error) {
	w.string("code", e.Code.Name(e.Dialect))
	w.string("message", e.Detail)
	w.string("rule", e.Rule.String())
	w.string("citation", e.Rule.Citation(e.Dialect).String())
	w.string("channel", e.Channel.String())
	if e.Channel == qpack.FieldSection {
		w.uint("stream", uint64(e.Stream))
	}
	w.uint("offset", e.Offset)
	w.int("bit", int64(e.Bit))
	w.string("side", string(diagnose.SideOf(e)))
	w.bool("stream_only", e.StreamOnly)
}

func (w *jsonWriter) sender(r Report) {
	if w.text("sender", r.Sender); r.Connection > 0 {
		w.int("connection", int64(r.Connection))
	}
}

func (w *jsonWriter) section(r Report, s *trace.Section) {
	w.uint("stream", uint64(s.Stream))
	w.sender(r)
	w.bool("was_blocked", s.WasBlocked())
	w.array("fields", func() {
		for _, f := range s.Fields {
			w.object("", func() { w.field(f) })
		}
	})
}

func (w *jsonWriter) field(f qpack.Field) {
	w.bytes("name", f.Name)
	w.bytes("value", f.Value)
	w.flag("never_indexed", f.NeverIndexed)
}

// place says where a step is.
func (w *jsonWriter) place(r Report, s *trace.Step) {
	w.sender(r)
	w.string("channel", s.Channel.String())
	if s.Channel == qpack.FieldSection || s.Kind == qpack.SectionAcknowledgment || s.Kind == qpack.StreamCancellation {
		w.uint("stream", uint64(s.Stream))
	}
	w.uint("offset", s.Offset)
}

func (w *jsonWriter) step(r Report, s *trace.Step) {
	w.string("kind", s.Kind.String())
	w.place(r, s)
	w.int("length", int64(len(s.Bytes)))
	w.string("hex", hex.EncodeToString(s.Bytes))
	if c := s.Chunk; c != nil {
		if c.Packet > 0 {
			w.int("packet", int64(c.Packet))
		}
		if c.Time > 0 {
			w.int("time_us", c.Time.Microseconds())
		}
	}
	w.stepValues(r.Trace.Dialect, s)
	w.stepEffects(r.Trace, s)
	w.flag("preview", s.Preview)
	w.text("reason", s.Reason)
}

func (w *jsonWriter) stepValues(d qpack.Dialect, s *trace.Step) {
	switch s.Kind {
	case qpack.SetCapacity:
		w.uint("capacity", s.Value)
	case qpack.InsertCountIncrement:
		w.uint("increment", s.Value)
	case qpack.SectionPrefix, qpack.Blocked, qpack.Unblocked:
		w.uint("required_insert_count", uint64(s.Prefix.RequiredInsertCount))
		w.int("base", int64(s.Prefix.Base))
	}
	ref := s.Reference
	if ref.Space != qpack.NoIndex {
		w.string("index_space", spaceNames[ref.Space])
		w.uint("index", ref.Index)
	}
	if ref.Dynamic() {
		w.uint("absolute", d.Number(ref.Absolute))
	}
	switch {
	case ref.Missing:
		w.bool("missing", true)
		if s.Kind != qpack.Indexed && s.Kind != qpack.IndexedPostBase {
			w.bytes("value", s.Field.Value)
		}
	case s.Kind.Inserts() || s.Kind.IsFieldLine():
		w.field(s.Field)
	}
}

func (w *jsonWriter) stepEffects(t *trace.Trace, s *trace.Step) {
	switch s.Channel {
	case qpack.DecoderStream:
		w.uint("known_received_count", uint64(s.KnownReceivedCount))
	case qpack.EncoderStream:
		change := t.EffectsOf(s.Index).Decoder
		if change.Inserted.Len() > 0 {
			w.uint("inserted", t.Dialect.Number(change.Inserted.First))
		}
		w.array("evicted", func() {
			for a := change.Evicted.First; a < change.Evicted.End; a++ {
				w.uint("", t.Dialect.Number(a))
			}
		})
		w.uint("table_size", s.Decoder.Size)
	}
}
