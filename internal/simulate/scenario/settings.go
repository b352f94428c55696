package scenario

import (
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
	"github.com/qpacklab/qpacklab/qpack"
)

// A setting is one kind of line above the moves.
type setting struct {
	name  string
	read  func(*Scenario, *script.Words)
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
		read:  func(s *Scenario, w *script.Words) { s.Title = w.Rest() },
		write: func(s *Scenario) string { return s.Title }},
	{name: "watch",
		read:  func(s *Scenario, w *script.Words) { s.Watch = w.Rest() },
		write: func(s *Scenario) string { return s.Watch }},
	{name: "dialect",
		read:  func(s *Scenario, w *script.Words) { s.Dialect = script.Named(w, qpack.ParseDialect) },
		write: func(s *Scenario) string { return s.Dialect.String() }},
	{name: "max-capacity", always: true,
		read:  func(s *Scenario, w *script.Words) { s.MaxCapacity = w.Number("a capacity") },
		write: func(s *Scenario) string { return decimal(s.MaxCapacity) }},
	{name: "max-blocked", always: true,
		read:  func(s *Scenario, w *script.Words) { s.MaxBlocked = w.Number("a number of streams") },
		write: func(s *Scenario) string { return decimal(s.MaxBlocked) }},
	{name: "remembered", read: readRemembered, write: writeRemembered},
	{name: "strategy", always: true,
		read:  func(s *Scenario, w *script.Words) { s.Strategy = script.Named(w, qpack.ParseStrategy) },
		write: func(s *Scenario) string { return s.Strategy.String() }},
	{name: "huffman",
		read:  func(s *Scenario, w *script.Words) { s.Huffman = qpack.HuffmanMode(script.Choice(w, huffmanNames)) },
		write: func(s *Scenario) string { return huffmanNames[s.Huffman] }},
	{name: "increments",
		read: func(s *Scenario, w *script.Words) {
			s.Increments = qpack.IncrementMode(script.Choice(w, incrementNames))
		},
		write: func(s *Scenario) string { return incrementNames[s.Increments] }},
	{name: "latency", always: true, read: readLatency, write: func(s *Scenario) string { return milliseconds(s.Latency) }},
	{name: "jitter",
		read:  func(s *Scenario, w *script.Words) { s.Jitter = readTime(w) },
		write: func(s *Scenario) string { return milliseconds(s.Jitter) }},
	{name: "loss",
		read:  func(s *Scenario, w *script.Words) { s.Loss = readPerThousand(w) },
		write: func(s *Scenario) string { return Percent(s.Loss) }},
	{name: "seed",
		read:  func(s *Scenario, w *script.Words) { s.Seed = w.Number("a seed") },
		write: func(s *Scenario) string { return decimal(s.Seed) }},
	{name: "packets", read: readPackets, write: writePackets},
	{name: "credit", read: readCredit, write: writeCredit},
}

func readVersion(_ *Scenario, w *script.Words) {
	if n := w.Count("a version"); n > Version {
		w.Fail(fmt.Sprintf("this release reads scenarios up to version %d, not %d", Version, n))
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

func readPackets(s *Scenario, w *script.Words) {
	if s.PacketSize = w.Number("a packet size"); s.PacketSize < MinPacketSize || s.PacketSize > MaxPacketSize {
		w.Fail("a packet holds from 100 to 65535 bytes")
	}
	for {
		switch {
		case s.Bandwidth == 0 && w.Accept("bandwidth"):
			s.Bandwidth = readBandwidth(w)
		case s.Burst == 0 && w.Accept("burst"):
			if s.Burst = readTime(w); s.Burst > MaxBurst {
				w.Fail("a burst lasts at most 1000ms")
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

func readLatency(s *Scenario, w *script.Words) {
	if s.Latency = readTime(w); s.Latency == 0 {
		w.Fail("the latency is at least 1ms")
	}
}

func readRemembered(s *Scenario, w *script.Words) {
	s.ZeroRTT = true
	w.Require("max-capacity")
	s.Remembered.MaxCapacity = w.Number("a capacity")
	w.Require("max-blocked")
	s.Remembered.MaxBlocked = w.Number("a number of streams")
}

func writeRemembered(s *Scenario) string {
	if !s.ZeroRTT {
		return ""
	}
	return "max-capacity " + decimal(s.Remembered.MaxCapacity) + " max-blocked " + decimal(s.Remembered.MaxBlocked)
}

func readCredit(s *Scenario, w *script.Words) {
	s.Credit = w.Count("a number of bytes")
	s.CreditIgnored = w.Accept("ignored")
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
