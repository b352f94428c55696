// Package experiment has the parts that answer "what if": the replay of a trace's header lists, the
// capacity curve, and a pinned run beside the present one. Compare and the Playground share them.
package experiment

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// ReplayParameter marks a route whose text is a transcript to replay. Its value has the microseconds
// before each section or encoder chunk since the one before, joined by dots, or is "untimed".
const ReplayParameter = "replay"

const untimed = "untimed"

const preparing = "Preparing the replay…"

// UntimedGap is the time between lists whose input has no times.
const UntimedGap = 10 * time.Millisecond

// A Replay is the header lists of a trace, and what its own encoder spent on them.
type Replay struct {
	Trace   *trace.Trace
	Traffic comparison.Traffic // within the limits of a comparison
	// Original is nil if no list was decoded.
	Original *whatif.Outline
}

// ReplayOf takes the lists of a trace.
func ReplayOf(t *trace.Trace) *Replay {
	r := &Replay{Trace: t}
	if r.Traffic, _ = comparison.TrafficOf(t).WithinLimits(); len(r.Traffic.Lists) > 0 {
		r.Original = whatif.OutlineOf("Original encoder", t, len(r.Traffic.Lists))
	}
	return r
}

// CompareButton replays the lists of a trace on Compare's capacity curve.
// The directions are those of its connection, and give the latency.
func CompareButton(env place.Env, t *trace.Trace, directions []*trace.Trace) g.Node {
	route := func() link.Route { return compareRoute(t, latencyOf(directions)) }
	return ui.Button("button", "What if…", func() { env.Prepare(preparing, route) }, ui.Key("what if"),
		Title("Replay "+listsOf(t)+" in Compare, with another capacity or strategy"))
}

// PlaygroundButton replays the lists of a trace in the Playground.
func PlaygroundButton(env place.Env, t *trace.Trace, directions []*trace.Trace) g.Node {
	route := func() link.Route { return ReplayOf(t).playgroundRoute(latencyOf(directions)) }
	return ui.Button("button", "Replay", func() { env.Prepare(preparing, route) }, ui.Key("replay"),
		ui.Named("Replay in the Playground"), Title("Replay "+listsOf(t)+" in the Playground"))
}

func listsOf(t *trace.Trace) string {
	if t.Sender == "" {
		return "these header lists"
	}
	return "the " + t.Sender + "'s header lists"
}

func hasTime(c *trace.Chunk) bool {
	return c.Action == trace.Arrive && c.Channel != qpack.DecoderStream
}

// record writes a trace as [ReadReplay] reads it. It holds the bytes themselves, so that
// the figures for the original come from the codec.
func record(t *trace.Trace) (text, times string) {
	c := *t.Conversation
	c.Assumed = trace.Assumed{}
	if len(t.Decoded) > comparison.MaxLists { // One list past the limit lets Compare say that there were more.
		c.Chunks = c.Chunks[:min(t.Steps[t.Decoded[comparison.MaxLists].Ended].ChunkIndex+1, len(c.Chunks))]
	}
	var gaps []string
	var last time.Duration
	for i := range c.Chunks {
		if chunk := &c.Chunks[i]; hasTime(chunk) {
			now := max(chunk.Time.Truncate(time.Microsecond), last)
			gaps, last = append(gaps, ui.Number((now-last).Microseconds())), now
		}
	}
	if last == 0 {
		gaps = []string{untimed}
	}
	return transcript.Format(&c), strings.Join(gaps, ".")
}

func compareRoute(t *trace.Trace, latency time.Duration) link.Route {
	text, times := record(t)
	return link.Route{Place: "compare", Path: "capacity", Text: text, Params: map[string]string{
		ReplayParameter: times, "dialect": t.Dialect.String(), "latency": ui.Number(latency.Milliseconds()),
		"max-capacity": ui.Number(t.Settings.MaxCapacity), "max-blocked": ui.Number(t.Settings.MaxBlocked),
	}}
}

var errTimes = errors.New("the times of the replay do not fit its transcript")

// ReadReplay reads a route's text and its [ReplayParameter]. With an error comes what could be read, or nil.
// It calls pause often.
func ReadReplay(text, times string, pause func()) (*Replay, error) {
	reading, err := read.Input("", []byte(text), read.Options{})
	if reading == nil {
		return nil, err
	}
	if times != untimed {
		err = errors.Join(err, setTimes(reading.Conversation, strings.Split(times, ".")))
	}
	t, limit := trace.RunWatched(reading.Conversation, func(*trace.Trace) { pause() })
	if err = errors.Join(err, limit); t == nil {
		return nil, err
	}
	return ReplayOf(t), err
}

// setTimes changes nothing if it fails.
func setTimes(c *trace.Conversation, gaps []string) error {
	const gapBits = 37 // 38 hours
	chunks, now := slices.Clone(c.Chunks), time.Duration(0)
	for i := range chunks {
		if hasTime(&chunks[i]) {
			if len(gaps) == 0 {
				return errTimes
			}
			gap, err := strconv.ParseUint(gaps[0], 10, gapBits)
			if gaps, now = gaps[1:], now+time.Duration(gap)*time.Microsecond; err != nil || now < 0 {
				return errTimes
			}
		}
		chunks[i].Time = now
	}
	if len(gaps) > 0 {
		return errTimes
	}
	c.Chunks = chunks
	return nil
}

// playgroundRoute replays the lists with the trace's settings, on a network of packets that loses none.
func (r *Replay) playgroundRoute(latency time.Duration) link.Route {
	trial := comparison.Trial{Dialect: r.Trace.Dialect, Settings: r.Trace.Settings, Network: scenario.Defaults().Network, Gap: UntimedGap}
	trial.Latency, trial.PacketSize = latency, scenario.UsualPacketSize
	s := trial.Scenario(r.Traffic)
	s.Title = "From Inspect: " + explain.Count(len(r.Traffic.Lists), "list")
	r.Caption(s)
	return link.Route{Place: "playground", Text: scenario.Format(s)}
}

// Caption says, in the comments of a scenario that sends the replay's lists, what the original encoder sent.
// The closing comments get the original's bytes, if they fit, for [ReplayIn].
func (r *Replay) Caption(s *scenario.Scenario) {
	if r.Original == nil {
		return
	}
	s.Watch = "For these lists the original encoder sent " + explain.Grouped(r.Original.Bytes) + " bytes, with " +
		explain.Count(r.Original.Evictions, "eviction") + "."
	rows := r.Original.Rows
	for i := range s.Moves {
		if m := &s.Moves[i]; m.Verb == scenario.Send {
			m.Comment = []string{"The original encoder sent this list in " + explain.Count(len(rows[0].Data), "byte") +
				", after " + explain.Count(rows[0].InsertBytes, "byte") + " of inserts."}
			rows = rows[1:]
		}
	}
	text, times := record(r.Trace)
	s.Epilogue = append([]string{originalHeading + times}, strings.Split(strings.TrimSpace(text), "\n")...)
	if len(scenario.Format(s)) > scenario.MaxSize {
		s.Epilogue = nil
	}
}

// originalHeading begins the comment above the original's transcript, and the times end it. Saved scenarios hold it.
const originalHeading = "The original encoder's transcript follows. Its times: "

// ReplayIn returns the replay that [Replay.Caption] left in a scenario's closing comments.
// It returns nil if there is none, and an error if it is damaged.
func ReplayIn(epilogue []string) (*Replay, error) {
	for i, line := range epilogue {
		if times, found := strings.CutPrefix(line, originalHeading); found {
			return ReadReplay(strings.Join(epilogue[i+1:], "\n"), times, preempt.Point)
		}
	}
	return nil, nil
}
