// Package scenario reads and writes scenarios: the settings of a simulated
// connection, and the moves made on it. docs/reference/scenarios.md describes the text.
package scenario

import (
	"time"

	"github.com/qpacklab/qpacklab/qpack"
)

// Version is the newest version of the format. A text without a version line is
// version 1. Version 2 adds the packets setting, and the verbs from Deliver on.
const Version = 2

// The limits of a scenario.
const (
	MaxSize  = 4 << 20 // bytes of text
	MaxMoves = 20_000
	MaxTime  = time.Minute // of any one wait, delay, latency or jitter
	MaxLoss  = 900         // per thousand

	MinPacketSize = 100 // bytes
	MaxPacketSize = 65_535
	MinBandwidth  = 10 // kbit/s
	MaxBurst      = time.Second
)

// UsualPacketSize is about what QUIC can put in a packet on any path, in bytes.
const UsualPacketSize = 1200

// A Scenario is all that a run depends on.
type Scenario struct {
	Title string
	Watch string // one line on what to look for
	Config
	Moves []Move

	// The comments among the settings, and after the last move.
	Preamble, Epilogue []string
}

// Config is the settings, which apply to a whole run.
type Config struct {
	Dialect qpack.Dialect
	qpack.Settings
	// ZeroRTT starts the encoder on Remembered. Settings reach it a round trip later.
	ZeroRTT    bool
	Remembered qpack.Settings

	Strategy   qpack.Strategy
	Huffman    qpack.HuffmanMode
	Increments qpack.IncrementMode
	Network
}

// Network is the path between the two ends. Times are whole milliseconds.
type Network struct {
	Latency time.Duration // one way; at least 1 ms
	Jitter  time.Duration // the longest random delay that is added to the latency
	Loss    uint64        // crossings in a thousand
	Seed    uint64
	// Credit is the connection's flow-control window towards the decoder, in
	// bytes. Zero is no limit.
	Credit uint64
	// CreditIgnored makes the encoder write instructions that it has no credit for.
	CreditIgnored bool
	Packets
}

// Random reports whether the seed matters.
func (n Network) Random() bool { return n.Loss > 0 || n.Jitter > 0 }

// LossText words the loss and the jitter, as in "5% loss in bursts".
func (n Network) LossText() string {
	text := "no loss"
	if n.Loss > 0 {
		if text = Percent(n.Loss) + " loss"; n.Burst > 0 {
			text += " in bursts"
		}
	}
	if n.Jitter > 0 {
		text += " (and some jitter)"
	}
	return text
}

// Packets make a network carry packets. With the zero value each chunk crosses alone and whole.
type Packets struct {
	PacketSize uint64 // the most stream data in one packet, in bytes
	Bandwidth  uint64 // each way, in kbit/s; zero is no limit
	// Burst is how long the network loses everything once it starts to. With zero it loses packets independently.
	Burst time.Duration
}

// Defaults returns the settings of a text that states none.
func Defaults() Config {
	return Config{
		Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 16},
		Strategy: qpack.StrategySinglePass,
		Network:  Network{Latency: 50 * time.Millisecond, Seed: 1},
	}
}

// Check reports settings that the dialect does not allow.
func (c Config) Check() error {
	if err := c.Dialect.Check(c.Remembered); err != nil {
		return err
	}
	return c.Dialect.Check(c.Settings)
}

// A Verb is a kind of move. Its value is its keyword.
type Verb string

// The verbs, each with the fields of [Move] that it reads.
const (
	Send      Verb = "send"      // Stream, and the Field of each of Lines
	Request   Verb = "request"   // the next request of a built-in shop visit
	Compose   Verb = "compose"   // Stream, Base, Lines, Force
	Insert    Verb = "insert"    // Field, Force
	Duplicate Verb = "duplicate" // Number (an absolute index), Force
	Capacity  Verb = "capacity"  // Number, Force
	Cancel    Verb = "cancel"    // Lane
	Hold      Verb = "hold"      // Lane, Number (a chunk; 0 is the whole lane)
	Release   Verb = "release"   // as Hold
	Lose      Verb = "lose"      // Lane, Number (a chunk; 0 is the next to arrive)
	Delay     Verb = "delay"     // as Lose, and Time
	Wait      Verb = "wait"      // Time
	Next      Verb = "next"      // Number (of arrivals)
	Settle    Verb = "settle"    // until nothing more can arrive

	Deliver     Verb = "deliver"     // Lane
	Flip        Verb = "flip"        // Lane, Number (a bit, from the top of the first byte of the lane's next chunk)
	Mute        Verb = "mute"        // the decoder no longer answers by itself
	Acknowledge Verb = "acknowledge" // Lane
	Increment   Verb = "increment"   // Number
)

// PassesTime reports whether v only lets the network run.
func (v Verb) PassesTime() bool { return v == Wait || v == Next || v == Settle }

// inVersion2 reports whether version 1 lacks v.
func (v Verb) inVersion2() bool {
	return v == Deliver || v == Flip || v == Mute || v == Acknowledge || v == Increment
}

// Forcible reports whether an encoder can refuse v, and be made to do it anyway.
func (v Verb) Forcible() bool { return v == Compose || v == Insert || v == Duplicate || v == Capacity }

// A Move is one line of a scenario, with the field lines under it.
type Move struct {
	Verb  Verb
	Force bool

	Stream *qpack.StreamID // nil means a new stream
	Base   *qpack.Base     // nil is the insert count
	Lines  []qpack.Line
	Field  qpack.Field
	Lane   Lane
	Number uint64
	Time   time.Duration

	Comment []string // the lines above it, without their #
	Line    int      // in the text that it was read from, from 1
}

// Sending returns the move that sends fields on a new stream.
func Sending(fields []qpack.Field) Move {
	m := Move{Verb: Send}
	for _, f := range fields {
		m.Lines = append(m.Lines, qpack.Line{Field: f})
	}
	return m
}

// A Lane is one stream of the connection. Its chunks arrive in order.
type Lane struct {
	Channel qpack.Channel
	Stream  qpack.StreamID // of field sections
}

// The two lanes that every connection has.
var (
	EncoderLane = Lane{Channel: qpack.EncoderStream}
	DecoderLane = Lane{Channel: qpack.DecoderStream}
)

// InSentence names the lane as a sentence would: "the encoder stream", or "stream 4".
func (l Lane) InSentence() string {
	if l.Channel == qpack.FieldSection {
		return l.String()
	}
	return "the " + l.String() + " stream"
}

// String returns "encoder", "decoder" or, for example, "stream 4".
func (l Lane) String() string {
	if l.Channel == qpack.FieldSection {
		return "stream " + decimal(l.Stream)
	}
	return l.Channel.String()
}
