package scenario

import (
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// A setting is one kind of line above the moves.
type setting struct {
	name  string
	read  func(*Scenario, *words)
	write func(*Scenario) string
	// always makes Format write the setting even at its default, so that readers can see and change it.
	always bool
}

// The names of the modes, by value.
var (
	huffmanNames   = []string{qpack.HuffmanShorter: "shorter", qpack.HuffmanAlways: "always", qpack.HuffmanNever: "never"}
	incrementNames = []string{qpack.IncrementCoalesced: "coalesced", qpack.IncrementImmediate: "immediate", qpack.IncrementWithheld: "withheld"}
)

var settings = []setting{
	{name: "version", always: true, read: readVersion, write: writeVersion},
	{name: "title",
		read:  func(s *Scenario, w *words) { s.Title = w.rest() },
		write: func(s *Scenario) string { return s.Title }},
	{name: "watch",
		read:  func(s *Scenario, w *words) { s.Watch = w.rest() },
		write: func(s *Scenario) string { return s.Watch }},
	{name: "dialect",
		read:  func(s *Scenario, w *words) { s.Dialect = named(w, qpack.ParseDialect) },
		write: func(s *Scenario) string { return s.Dialect.String() }},
	{name: "max-capacity", always: true,
		read:  func(s *Scenario, w *words) { s.MaxCapacity = w.number("a capacity") },
		write: func(s *Scenario) string { return decimal(s.MaxCapacity) }},
	{name: "max-blocked", always: true,
		read:  func(s *Scenario, w *words) { s.MaxBlocked = w.number("a number of streams") },
		write: func(s *Scenario) string { return decimal(s.MaxBlocked) }},
	{name: "remembered", read: readRemembered, write: writeRemembered},
	{name: "strategy", always: true,
		read:  func(s *Scenario, w *words) { s.Strategy = named(w, qpack.ParseStrategy) },
		write: func(s *Scenario) string { return s.Strategy.String() }},
	{name: "huffman",
		read:  func(s *Scenario, w *words) { s.Huffman = qpack.HuffmanMode(w.choice(huffmanNames)) },
		write: func(s *Scenario) string { return huffmanNames[s.Huffman] }},
	{name: "increments",
		read:  func(s *Scenario, w *words) { s.Increments = qpack.IncrementMode(w.choice(incrementNames)) },
		write: func(s *Scenario) string { return incrementNames[s.Increments] }},
	{name: "latency", always: true, read: readLatency, write: func(s *Scenario) string { return milliseconds(s.Latency) }},
	{name: "jitter",
		read:  func(s *Scenario, w *words) { s.Jitter = w.time() },
		write: func(s *Scenario) string { return milliseconds(s.Jitter) }},
	{name: "loss",
		read:  func(s *Scenario, w *words) { s.Loss = w.perThousand() },
		write: func(s *Scenario) string { return Percent(s.Loss) }},
	{name: "seed",
		read:  func(s *Scenario, w *words) { s.Seed = w.number("a seed") },
		write: func(s *Scenario) string { return decimal(s.Seed) }},
	{name: "packets", read: readPackets, write: writePackets},
	{name: "credit", read: readCredit, write: writeCredit},
}

func named[T qpack.Dialect | qpack.Strategy](w *words, parse func(string) (T, error)) T {
	value, err := parse(fmt.Sprintf("%.40s", w.next()))
	if err != nil {
		w.fail(err.Error())
	}
	return value
}

func readVersion(_ *Scenario, w *words) {
	if n := w.count("a version"); n > Version {
		w.fail(fmt.Sprintf("this release reads scenarios up to version %d, not %d", Version, n))
	}
}

// writeVersion gives the oldest version that can hold the scenario, so that older releases still read it.
func writeVersion(s *Scenario) string {
	newer := s.PacketSize > 0
	for i := range s.Moves {
		newer = newer || s.Moves[i].Verb.inVersion2()
	}
	if newer {
		return "2"
	}
	return "1"
}

// Versioned returns a typed text as it should be saved: unchanged, unless it needs version 2 and does not say so.
func Versioned(text string) string {
	s, err := Parse(text)
	if err != nil || writeVersion(s) == "1" || strings.Contains("\n"+text, "\nversion 2") {
		return text
	}
	return Format(s)
}

func readPackets(s *Scenario, w *words) {
	if s.PacketSize = w.number("a packet size"); s.PacketSize < MinPacketSize || s.PacketSize > MaxPacketSize {
		w.fail("a packet holds from 100 to 65535 bytes")
	}
	for {
		switch {
		case s.Bandwidth == 0 && w.accept("bandwidth"):
			s.Bandwidth = w.bandwidth()
		case s.Burst == 0 && w.accept("burst"):
			if s.Burst = w.time(); s.Burst > MaxBurst {
				w.fail("a burst lasts at most 1000ms")
			}
		default:
			return
		}
	}
}

func writePackets(s *Scenario) string {
	if s.PacketSize == 0 {
		return ""
	}
	text := decimal(s.PacketSize)
	if s.Bandwidth > 0 {
		text += " bandwidth " + decimal(s.Bandwidth) + "kbit/s"
	}
	if s.Burst > 0 {
		text += " burst " + milliseconds(s.Burst)
	}
	return text
}

func readLatency(s *Scenario, w *words) {
	if s.Latency = w.time(); s.Latency == 0 {
		w.fail("the latency is at least 1ms")
	}
}

func readRemembered(s *Scenario, w *words) {
	s.ZeroRTT = true
	w.require("max-capacity")
	s.Remembered.MaxCapacity = w.number("a capacity")
	w.require("max-blocked")
	s.Remembered.MaxBlocked = w.number("a number of streams")
}

func writeRemembered(s *Scenario) string {
	if !s.ZeroRTT {
		return ""
	}
	return "max-capacity " + decimal(s.Remembered.MaxCapacity) + " max-blocked " + decimal(s.Remembered.MaxBlocked)
}

func readCredit(s *Scenario, w *words) {
	s.Credit = w.count("a number of bytes")
	s.CreditIgnored = w.accept("ignored")
}

func writeCredit(s *Scenario) string {
	switch {
	case s.Credit == 0:
		return ""
	case s.CreditIgnored:
		return decimal(s.Credit) + " ignored"
	}
	return decimal(s.Credit)
}
