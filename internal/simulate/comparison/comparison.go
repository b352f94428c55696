// Package comparison sends the same header lists through HPACK and through each
// QPACK strategy, over the same simulated network. docs/compare.md gives the method.
package comparison

import (
	"bytes"
	"time"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Contender is HPACK, or QPACK with one strategy.
type Contender struct {
	HPACK    bool
	Strategy qpack.Strategy
}

// Contenders are all of them: HPACK, then the strategies from the most cautious.
var Contenders = [...]Contender{
	{HPACK: true}, {Strategy: qpack.StrategyStatic}, {Strategy: qpack.StrategyNeverBlock},
	{Strategy: qpack.StrategySinglePass}, {Strategy: qpack.StrategyDefault},
}

// String returns "HPACK" or the strategy's name.
func (c Contender) String() string {
	if c.HPACK {
		return "HPACK"
	}
	return c.Strategy.String()
}

// A Trial is everything that a run depends on, except the header lists.
type Trial struct {
	Contender
	Dialect qpack.Dialect
	qpack.Settings
	scenario.Network
	Gap time.Duration // from one list to the next
}

// Figures sum up a run.
type Figures struct {
	// Sent is what the encoder wrote, of which Inserts went on the encoder stream.
	// Feedback is what went on the decoder stream. All are in bytes.
	Sent, Inserts, Feedback uint64
	// BlockedSections are the sections that arrived and could not be read yet. Waiting
	// is the sum of their waits.
	BlockedSections int
	Waiting         time.Duration
}

// A Run is a trial's result, with a row for each list.
type Run struct {
	Figures
	Rows []Row
}

// A Row says how one header list was sent, and when it could be read.
type Row struct {
	// Section is the list's chunk, and Inserts is that of the encoder instructions written
	// with it, or nil. For HPACK, only Written, Reached and Path are meaningful.
	Section, Inserts *simulate.Chunk
	Size             int // of the section, in bytes
	Read             time.Duration
	// Cause is the row that it waited for, if it did: for HPACK that row's
	// section, and for QPACK its inserts.
	Cause int
}

// Waited is how long the section was at the decoder before it could be read.
func (r Row) Waited() time.Duration { return r.Read - r.Section.Reached }

// Scenario returns the trial of a QPACK strategy as the Playground would run it.
func (t Trial) Scenario(lists [][]qpack.Field) *scenario.Scenario {
	s := &scenario.Scenario{Config: scenario.Config{Dialect: t.Dialect, Settings: t.Settings, Strategy: t.Strategy, Network: t.Network}}
	for i, list := range lists {
		if i > 0 && t.Gap > 0 {
			s.Moves = append(s.Moves, scenario.Move{Verb: scenario.Wait, Time: t.Gap})
		}
		s.Moves = append(s.Moves, scenario.Sending(list))
	}
	return s
}

// Run fails only on settings that the dialect does not allow.
func (t Trial) Run(lists [][]qpack.Field) (*Run, error) {
	simulated := lists
	if t.HPACK {
		// Loss and jitter depend only on a section's position, so empty sections give HPACK's arrival times.
		t.Strategy, simulated = qpack.StrategyStatic, make([][]qpack.Field, len(lists))
	}
	result, err := simulate.Run(t.Scenario(simulated))
	if err != nil {
		return nil, err
	}
	run := rowsOf(result)
	if t.HPACK {
		run.replaceWithHPACK(lists, t.MaxCapacity)
	}
	for _, row := range run.Rows {
		run.Sent += uint64(row.Size)
		if row.Waited() > 0 {
			run.BlockedSections++
			run.Waiting += row.Waited()
		}
	}
	run.Sent += run.Inserts
	return run, nil
}

// rowsOf sorts a simulation's chunks into rows.
func rowsOf(result *simulate.Result) *Run {
	run := &Run{}
	var inserts *simulate.Chunk
	// For each time at which encoder chunks were delivered, this holds the row of the first: the one that was late.
	released := map[time.Duration]int{}
	for _, c := range result.Chunks {
		switch c.Lane.Channel {
		case qpack.DecoderStream:
			run.Feedback += uint64(len(c.Data))
		case qpack.EncoderStream:
			if _, known := released[c.Arrived]; !known {
				released[c.Arrived] = len(run.Rows)
			}
			inserts, run.Inserts = c, run.Inserts+uint64(len(c.Data))
		default:
			run.Rows = append(run.Rows, Row{Section: c, Inserts: inserts, Size: len(c.Data), Read: c.Read, Cause: released[c.Read]})
			inserts = nil
		}
	}
	return run
}

// replaceWithHPACK gives each row an HPACK block, which can be read only after
// all those before it.
func (run *Run) replaceWithHPACK(lists [][]qpack.Field, maxCapacity uint64) {
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	// The same table as QPACK's encoder takes. Staying at HPACK's first size costs no bytes.
	if size := uint32(min(maxCapacity, qpack.DefaultCapacity)); size != encoder.MaxDynamicTableSize() {
		encoder.SetMaxDynamicTableSizeLimit(size)
		encoder.SetMaxDynamicTableSize(size)
	}
	latest := 0
	for i, list := range lists {
		block.Reset()
		for _, f := range list {
			_ = encoder.WriteField(hpack.HeaderField{Name: f.Name, Value: f.Value, Sensitive: f.NeverIndexed}) // Writing to a buffer cannot fail.
		}
		row := &run.Rows[i]
		if row.Section.Reached > run.Rows[latest].Section.Reached {
			latest = i
		}
		row.Size, row.Read, row.Cause = block.Len(), run.Rows[latest].Section.Reached, latest
	}
}
