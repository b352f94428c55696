package comparepage

import (
	"cmp"
	"slices"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// An example is a text of QPACK bytes, and two dialects to read it in.
type example struct {
	title, about, text string
	dialects           [2]qpack.Dialect
}

var examples = [...]example{
	{"Another Base", "Both decode, to different fields", `max-capacity 256
max-blocked 1
encoder: 3f e1 01
  # Insert role: guest
  44 72 6f 6c 65
  05 67 75 65 73 74
  # Insert role: admin
  80 05 61 64 6d 69 6e
stream 0: 03 81 d1 10
`, [2]qpack.Dialect{qpack.RFC9204, qpack.Draft03}},
	{"No capacity set", "The table starts full-size, or at 0", `max-capacity 256
max-blocked 1
encoder: 41 61 01 31
stream 0: 02 00 80
`, [2]qpack.Dialect{qpack.RFC9204, qpack.Draft06}},
	{"A bad section", "It ends a stream, or the connection", `max-capacity 0
max-blocked 0
stream 0: 00 00 d1 ff 24
stream 4: 00 00 d1 c1
`, [2]qpack.Dialect{qpack.Draft09, qpack.Draft06}},
}

// A pair is an example, read in both of its dialects.
type pair struct {
	example
	stale   bool // set while the text has changed and has not been read again
	reading *read.Reading
	problem error
	traces  [2]*trace.Trace // both nil, or neither
	// difference is the first step at which the traces differ, or -1.
	difference int
	step       int // whose bits are shown
}

func (p *pair) use(s example) {
	p.example = s
	p.reread()
}

func (p *pair) edit(text string) {
	p.text = text
	if p.stale = len(text) > slowText; !p.stale {
		p.reread()
	}
}

func (p *pair) read(name string, data []byte) (*read.Reading, error) {
	return read.Input(name, data, read.Options{Stated: transcript.Stated{Dialect: &p.dialects[0]}})
}

// reread reads the text once, so that both sides share the reader's guesses.
func (p *pair) reread() {
	reading, err := p.read("", []byte(p.text))
	if *p = (pair{example: p.example, reading: reading, problem: err}); reading == nil {
		return
	}
	var traces [2]*trace.Trace
	for side, d := range p.dialects {
		c := *reading.Conversation
		c.Dialect = d
		traces[side], err = trace.Run(&c)
		if p.problem = cmp.Or(p.problem, err); traces[side] == nil {
			return
		}
	}
	p.traces, p.difference = traces, firstDifference(traces[0].Steps, traces[1].Steps)
	p.step = max(p.difference, 0)
}

// openFiles puts a file in the box: a binary one as a transcript.
func (p *pair) openFiles(files []ui.File) {
	place.Unpacked(files[0]).Read(read.MaxSize+1, func(data []byte, err error) {
		text, isText := read.Text(data)
		var reading *read.Reading
		if err == nil && (!isText || len(data) > read.MaxSize) {
			reading, err = p.read(files[0].Name(), data)
		}
		if reading != nil {
			text = transcript.Format(reading.Conversation)
		}
		if reading != nil || err == nil {
			p.text = text
			p.reread()
		}
		p.problem = cmp.Or(inFile(files[0], err), p.problem)
	})
}

func firstDifference(left, right []*trace.Step) int {
	shared := min(len(left), len(right))
	for i := range shared {
		if differ(left[i], right[i]) {
			return i
		}
	}
	if len(left) != len(right) {
		return shared
	}
	return -1
}

// differ reports whether two steps mean different things. The dialects' names,
// and their numbering of entries, are no difference.
func differ(a, b *trace.Step) bool {
	if a.Err != nil && b.Err != nil {
		return a.Err.Rule != b.Err.Rule || a.Err.StreamOnly != b.Err.StreamOnly || a.Err.Place() != b.Err.Place()
	}
	// Base means nothing in a section that requires no insert.
	otherPrefix := a.Kind == qpack.SectionPrefix && a.Prefix != b.Prefix && a.Prefix.RequiredInsertCount+b.Prefix.RequiredInsertCount > 0
	return a.Err != b.Err || otherPrefix || a.Kind != b.Kind || a.Stream != b.Stream || a.Offset != b.Offset || a.Field != b.Field || a.Reference != b.Reference
}

// sameFields reports whether both dialects decode the same sections to the same fields.
func (p *pair) sameFields() bool {
	return slices.EqualFunc(p.traces[0].Decoded, p.traces[1].Decoded, func(a, b *trace.Section) bool {
		return a.Stream == b.Stream && slices.Equal(a.Fields, b.Fields)
	})
}
