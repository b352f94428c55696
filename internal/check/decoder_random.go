package check

import (
	"errors"
	"slices"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A recipe makes a script by driving a real Encoder and Decoder. Each step has a seed of its own, so a recipe with
// fewer steps makes a shorter script that is just as legal.
type recipe struct {
	config     qpack.EncoderConfig
	vocabulary []qpack.Field
	first      qpack.StreamID
	weights    []int // of the actions
	steps      []uint64
	// illegalEnd chooses a last chunk that breaks a rule. It is 0 for none.
	illegalEnd int
}

// actions are what a step of a recipe can do. Each conversation gives each one of its weights, so that some lack an
// action altogether and others are full of it.
var actions = []struct {
	do      func(*scriptWriter, dice)
	weights []int
	dynamic bool
}{
	{(*scriptWriter).sendByStrategy, []int{0, 2, 6}, false},
	{(*scriptWriter).sendByChance, []int{2, 6}, false},
	{(*scriptWriter).deliverSection, []int{4, 8, 12}, false},
	{(*scriptWriter).changeTable, []int{2, 6}, true},
	{(*scriptWriter).changeCapacity, []int{0, 0, 1}, true},
	{(*scriptWriter).deliverInstructions, []int{1, 3, 8}, true},
	{(*scriptWriter).deliverFeedback, []int{1, 4, 8}, true},
	{(*scriptWriter).resetStream, []int{0, 1}, true},
}

func randomScript(d dice, staticOnly bool) script {
	r := &recipe{vocabulary: d.vocabulary(), first: d.firstStream(), steps: make([]uint64, pick(d, 40, 120, 240))}
	r.config = qpack.EncoderConfig{
		Settings: d.settings(staticOnly), Strategy: pick(d, qpack.Strategies()...),
		Huffman: pick(d, qpack.HuffmanNever, qpack.HuffmanShorter, qpack.HuffmanAlways),
	}
	if d.oneIn(4) {
		r.config.Capacity = r.config.Settings.MaxCapacity / 2
	}
	for _, action := range actions {
		weight := pick(d, action.weights...)
		if staticOnly && action.dynamic {
			weight = 0
		}
		r.weights = append(r.weights, weight)
	}
	if staticOnly {
		r.steps = r.steps[:staticSteps]
	}
	for i := range r.steps {
		r.steps[i] = d.Uint64()
	}
	if !staticOnly && d.oneIn(2) {
		r.illegalEnd = 1 + d.IntN(illegalEnds)
	}
	return r.script()
}

// A scriptWriter is a connection whose network delays and reorders at will. It records what arrives at the decoder.
type scriptWriter struct {
	*recipe
	encoder *qpack.Encoder
	decoder *qpack.Decoder
	chunks  []trace.Chunk

	instructions []byte        // on their way
	underway     []trace.Chunk // sections on their way, in the order of sending
	open         []qpack.StreamID
	blocked      map[qpack.StreamID]bool
	next         qpack.StreamID
}

// The Encoder refuses illegal moves and is then unchanged, and the Decoder gets only what the Encoder wrote. So the
// errors of both are of no interest here.
func (r *recipe) script() script {
	w := &scriptWriter{recipe: r, blocked: map[qpack.StreamID]bool{}, next: r.first}
	w.encoder, _ = qpack.NewEncoder(r.config)
	// The Encoder evicts only what acknowledgments have covered, which suits a decoder that sends no increments.
	increments := qpack.IncrementWithheld
	if r.config.Settings.MaxBlocked == 0 {
		increments = qpack.IncrementCoalesced
	}
	w.decoder, _ = qpack.NewDecoder(qpack.DecoderConfig{Settings: r.config.Settings, Increments: increments})
	for _, seed := range r.steps {
		d := newDice(seed, 0)
		actions[d.weighted(r.weights)].do(w, d)
		w.instructions = w.encoder.AppendEncoderStream(w.instructions)
	}
	w.instructionsArrive(len(w.instructions))
	for len(w.underway) > 0 {
		w.sectionArrives(0)
	}
	w.endIllegally()
	return script{settings: r.config.Settings, chunks: w.chunks, needsFeedback: true, recipe: r}
}

// stream returns a new stream, or now and then an open one, for trailers.
func (w *scriptWriter) stream(d dice) qpack.StreamID {
	if len(w.open) > 0 && d.oneIn(5) {
		return w.open[len(w.open)-1]
	}
	w.open, w.next = append(w.open, w.next), w.next+4
	return w.next - 4
}

func (w *scriptWriter) sendByStrategy(d dice) {
	fields, stream := d.fields(w.vocabulary), w.stream(d)
	w.underway = append(w.underway, trace.Chunk{Stream: stream, Data: w.encoder.AppendSection(nil, stream, fields)})
}

// sendByChance sends lines of any representation from any Base, as no strategy would.
func (w *scriptWriter) sendByChance(d dice) {
	table := w.encoder.Table()
	var lines []qpack.Line
	for _, f := range d.fields(w.vocabulary) {
		line := qpack.Line{Field: f, Source: pick(d, qpack.FromLiteral, qpack.FromStaticName, qpack.FromStaticEntry)}
		line.Static = qpack.StaticIndex(d.IntN(qpack.StaticTableLength))
		if table.Len() > 0 && !d.oneIn(4) {
			line.Source, line.Dynamic = pick(d, qpack.FromDynamicName, qpack.FromDynamicEntry), w.entry(d)
		}
		lines = append(lines, line)
	}
	count := qpack.Base(table.InsertCount)
	base, stream := pick(d, count, count, 0, qpack.Base(d.Int64N(int64(count)+3))), w.stream(d)
	if data, err := w.encoder.AppendLines(nil, stream, base, lines); err == nil {
		w.underway = append(w.underway, trace.Chunk{Stream: stream, Data: data})
	}
}

// entry returns one of a table that is not empty. Faults gather at the two ends.
func (w *scriptWriter) entry(d dice) qpack.Absolute {
	table := w.encoder.Table()
	return table.Oldest + qpack.Absolute(pick(d, 0, table.Len()-1, d.IntN(table.Len())))
}

func (w *scriptWriter) changeTable(d dice) {
	if w.encoder.Table().Len() > 0 && d.oneIn(4) {
		_ = w.encoder.Duplicate(w.entry(d))
	} else {
		_ = w.encoder.Insert(pick(d, w.vocabulary...))
	}
}

func (w *scriptWriter) changeCapacity(d dice) {
	limit, size := w.config.Settings.MaxCapacity, w.encoder.Table().Size
	_ = w.encoder.SetCapacity(pick(d, limit, limit, limit, 0, size, max(size, 1)-1, d.Uint64N(limit+1)))
}

func (w *scriptWriter) deliverInstructions(d dice) {
	n := len(w.instructions)
	w.instructionsArrive(pick(d, n, n, d.IntN(n+1)))
}

func (w *scriptWriter) instructionsArrive(n int) {
	if n == 0 {
		return
	}
	w.chunks = append(w.chunks, trace.Chunk{Channel: qpack.EncoderStream, Data: w.instructions[:n:n]})
	freed, _ := w.decoder.ReadEncoderStream(w.instructions[:n])
	for _, s := range freed {
		delete(w.blocked, s.Stream)
	}
	w.instructions = w.instructions[n:]
}

// deliverSection lets any stream overtake the others. A blocked stream is not read.
func (w *scriptWriter) deliverSection(d dice) {
	if len(w.underway) == 0 {
		return
	}
	if stream := pick(d, w.underway...).Stream; !w.blocked[stream] {
		w.sectionArrives(slices.IndexFunc(w.underway, func(c trace.Chunk) bool { return c.Stream == stream }))
	}
}

func (w *scriptWriter) sectionArrives(i int) {
	c := w.underway[i]
	w.chunks, w.underway = append(w.chunks, c), slices.Delete(w.underway, i, i+1)
	_, err := w.decoder.ReadSection(nil, c.Stream, c.Data, true)
	w.blocked[c.Stream] = errors.Is(err, qpack.ErrBlocked)
}

func (w *scriptWriter) deliverFeedback(dice) {
	_ = w.encoder.ReadDecoderStream(w.decoder.AppendDecoderStream(nil))
}

func (w *scriptWriter) resetStream(d dice) {
	if len(w.open) == 0 {
		return
	}
	i := len(w.open) - 1 - d.IntN(min(len(w.open), 4))
	stream := w.open[i]
	w.open = slices.Delete(w.open, i, i+1)
	w.underway = slices.DeleteFunc(w.underway, func(c trace.Chunk) bool { return c.Stream == stream })
	w.decoder.CancelStream(stream)
	w.chunks = append(w.chunks, trace.Chunk{Action: trace.Reset, Stream: stream})
}

const illegalEnds = 4

// endIllegally reaches just past an edge of the table, which shows whether the decoder has that edge in the right place.
func (w *scriptWriter) endIllegally() {
	table := w.decoder.Table()
	section := func(required qpack.Count, line []byte) trace.Chunk {
		prefix := qpack.Prefix{RequiredInsertCount: required, Base: qpack.Base(required)}
		return trace.Chunk{Stream: w.next, Data: append(qpack.RFC9204.AppendPrefix(nil, prefix, w.config.Settings), line...)}
	}
	pastOldest := uint64(table.Len())
	switch {
	case w.illegalEnd == 0:
	case w.illegalEnd == 1:
		w.chunks = append(w.chunks, section(table.InsertCount, qpack.AppendInteger(nil, 0x80, 6, pastOldest)))
	case w.illegalEnd == 2:
		w.chunks = append(w.chunks, trace.Chunk{Channel: qpack.EncoderStream,
			Data: qpack.AppendInteger(nil, 0, 5, pastOldest)})
	case w.illegalEnd == 3 && table.Len() > 1:
		w.chunks = append(w.chunks, section(table.InsertCount-1, []byte{0x80, 0x10})) // post-base, past its count
	case table.Capacity <= ordinaryValue:
		// With its name "a", this entry is one byte too large.
		length := max(table.Capacity, qpack.EntryOverhead) - qpack.EntryOverhead
		insert := append(qpack.AppendInteger([]byte{0x41, 'a'}, 0, 7, length), slices.Repeat([]byte{'v'}, int(length))...)
		w.chunks = append(w.chunks, trace.Chunk{Channel: qpack.EncoderStream, Data: insert})
	}
}
