// Package comparison sends the same header lists through HPACK and through each
// QPACK strategy, over the same simulated network. docs/reference/compare.md gives the method.
package comparison

import (
	"bytes"
	"slices"
	"time"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/preempt"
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

// A Trial is everything that a run depends on, except the traffic.
type Trial struct {
	Contender
	Dialect qpack.Dialect
	qpack.Settings
	scenario.Network
	Gap time.Duration // from one list to the next, if the traffic has no times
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
	// OwnInserts is the part of Waiting in which sections waited for inserts that were written with them.
	OwnInserts time.Duration
	// Sending is the time that bandwidth and jitter added to the sections' crossings, and Resending
	// is what their own losses added.
	Sending, Resending time.Duration
	// Packets counts those sent to the decoder, without copies. InsertPackets counts those of them that hold
	// inserts. Both are zero on a network of chunks.
	Packets, InsertPackets int
	// InsertingLists counts the lists with which something was written to the encoder stream.
	InsertingLists int
	// Table is the encoder's at the end, and MostAtRisk is the most streams that it had at risk at once.
	Table      qpack.TableState
	MostAtRisk int
}

// Delay is how much later the lists were read than one latency after they were written, added up.
func (f Figures) Delay() time.Duration { return f.Sending + f.Resending + f.Waiting }

// A Run is a trial's result, with a row for each list.
type Run struct {
	Figures
	Rows []Row
}

// A Row says how one header list was sent, and when it could be read.
type Row struct {
	// Section is the list's chunk, and Inserts is that of the encoder instructions written
	// with it, or nil. For HPACK it has no times after Reached.
	Section, Inserts *simulate.Chunk
	Read             time.Duration
	// Cause is the row that it waited for, if it did: for HPACK that row's
	// section, and for QPACK its inserts.
	Cause int
}

// Waited is how long the section was at the decoder before it could be read.
func (r Row) Waited() time.Duration { return r.Read - r.Section.Reached }

// Scenario returns the trial of a QPACK strategy as the Playground would run it.
func (t Trial) Scenario(traffic Traffic) *scenario.Scenario {
	config := scenario.Config{Dialect: t.Dialect, Settings: t.Settings, Strategy: t.Strategy, Network: t.Network}
	s := &scenario.Scenario{Config: config}
	for i, list := range traffic.Lists {
		preempt.Point()
		if gap := traffic.gapBefore(i, t.Gap); gap > 0 {
			s.Moves = append(s.Moves, scenario.Move{Verb: scenario.Wait, Time: gap})
		}
		send := scenario.Sending(list)
		if traffic.Streams != nil {
			send.Stream = &traffic.Streams[i]
		}
		s.Moves = append(s.Moves, send)
	}
	return s
}

// Run fails only on settings that the dialect does not allow.
func (t Trial) Run(traffic Traffic) (*Run, error) {
	if err := t.Dialect.Check(t.Settings); err != nil {
		return nil, err
	}
	var run *Run
	if t.HPACK {
		run = t.runHPACK(traffic, NoLoss)
	} else {
		result, err := simulate.Run(t.Scenario(traffic))
		if err != nil {
			return nil, err
		}
		run = rowsOf(result)
	}
	run.addUp(t.Latency)
	return run, nil
}

func (run *Run) addUp(latency time.Duration) {
	run.Sent = run.Inserts
	packets, withInserts := map[*simulate.Packet]bool{}, map[*simulate.Packet]bool{}
	for i, row := range run.Rows {
		c := row.Section
		run.Sent += uint64(len(c.Data))
		run.Resending += c.Resending()
		run.Sending += c.Reached - c.Written - latency - c.Resending()
		if run.Waiting += row.Waited(); row.Waited() > 0 {
			run.BlockedSections++
		}
		if row.Inserts != nil {
			run.InsertingLists++
			for _, p := range row.Inserts.Packets {
				withInserts[p] = true
			}
		}
		if row.Cause == i {
			run.OwnInserts += row.Waited()
		}
		for _, p := range row.Packets() {
			packets[p] = true
		}
	}
	run.Packets, run.InsertPackets = len(packets), len(withInserts)
}

// Packets returns those that carry the row's inserts, and then those of its section. One may come twice.
func (r Row) Packets() []*simulate.Packet {
	if r.Inserts == nil {
		return r.Section.Packets
	}
	return slices.Concat(r.Inserts.Packets, r.Section.Packets)
}

// rowsOf sorts a simulation's chunks into rows.
func rowsOf(result *simulate.Result) *Run {
	run := &Run{}
	for _, o := range result.Outcomes {
		run.Table, run.MostAtRisk = o.Table, max(run.MostAtRisk, o.StreamsAtRisk)
	}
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
			run.Rows = append(run.Rows, Row{Section: c, Inserts: inserts, Read: c.Read, Cause: released[c.Read]})
			inserts = nil
		}
	}
	return run
}

// runHPACK sends an HPACK block for each list, and loses that of one. A block can be read only after all those before it.
func (t Trial) runHPACK(traffic Traffic, lost int) *Run {
	var block bytes.Buffer
	encoder := hpack.NewEncoder(&block)
	// The same table as QPACK's encoder takes. Staying at HPACK's first size costs no bytes.
	if size := uint32(min(t.MaxCapacity, qpack.DefaultCapacity)); size != encoder.MaxDynamicTableSize() {
		encoder.SetMaxDynamicTableSizeLimit(size)
		encoder.SetMaxDynamicTableSize(size)
	}
	var (
		writes []simulate.Write
		now    time.Duration
	)
	for i, list := range traffic.Lists {
		block.Reset()
		for _, f := range list {
			// Writing to a buffer cannot fail.
			_ = encoder.WriteField(hpack.HeaderField{Name: f.Name, Value: f.Value, Sensitive: f.NeverIndexed})
		}
		now += traffic.gapBefore(i, t.Gap)
		writes = append(writes, simulate.Write{Time: now, Stream: traffic.stream(i), Data: bytes.Clone(block.Bytes()), Lost: i == lost})
	}
	run, latest := &Run{}, 0
	chunks := simulate.Carry(t.Network, writes)
	for i, c := range chunks {
		if c.Reached > chunks[latest].Reached {
			latest = i
		}
		run.Rows = append(run.Rows, Row{Section: c, Read: chunks[latest].Reached, Cause: latest})
	}
	return run
}
