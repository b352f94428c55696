package comparison

import (
	"math"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// Headline compares HPACK with the default strategy, however that comes out.
func (s *Summary) Headline() string {
	waiting := s.waits(Default)
	if s.Mean(HPACK, Waiting) == 0 && s.Mean(Default, Waiting) == 0 {
		waiting = "never waits, and nor does HPACK. It"
	} else {
		waiting += ", and"
	}
	spacing := "lists " + explain.Time(s.Setup.Gap) + " apart"
	if s.Timed {
		spacing = "the lists' own timing"
	} else if s.Setup.Gap == 0 {
		spacing = "all lists sent at once"
	}
	return "Over " + explain.Count(len(s.Runs), "seed") + ", with " + s.Setup.LossText() + " and " + spacing +
		", this lab's default QPACK encoder " + waiting + " sends " + s.relation(Default, Bytes, "fewer", "more", "about as many") + " bytes."
}

// Caveats says what the headline leaves out: the rest of the delay, the feedback, and that another encoder fares otherwise.
func (s *Summary) Caveats() string {
	text := "With sending time and its own losses, its delay is " +
		s.relation(Default, Delay, "less than", "more than", "about the same as") + " HPACK's."
	if feedback := s.Mean(Default, func(f Figures) float64 { return float64(f.Feedback) }); feedback >= 1 {
		text += " It also needs " + explain.Count(int(math.Round(feedback)), "byte") + " of feedback."
	}
	if sample := s.waits(singlePass); sample != s.waits(Default) {
		text += " The RFC's sample encoder, single-pass, " + sample + "."
	}
	return text
}

// WhyWaiting gives the reason for the headline's waiting, and ends in a space. It is empty if no section waits.
func (s *Summary) WhyWaiting() string {
	if s.Mean(HPACK, Waiting)+s.Mean(singlePass, Waiting)+s.Mean(Default, Waiting) == 0 {
		return ""
	}
	unit, all, inserting := "packet", s.Mean(Default, packets), func(f Figures) float64 { return float64(f.InsertPackets) }
	if s.Setup.PacketSize == 0 {
		unit, all, inserting = "list", float64(s.Lists), func(f Figures) float64 { return float64(f.InsertingLists) }
	}
	own := s.Mean(Default, inserting)
	text := "Under HPACK any late " + unit + " holds up the sections after it. Under QPACK only one with inserts can, and this encoder has them in " +
		explain.Rounded(own) + " of its " + explain.Count(int(math.Round(all)), unit)
	if own >= 0.9*all {
		text += ", so it has little to gain"
	}
	return text + ". "
}

// Tally counts the seeds in which the default strategy waits less than HPACK, as long, and longer.
func (s *Summary) Tally() string {
	t := s.tally(Default)
	return "Of " + explain.Count(len(s.Runs), "seed") + ", default waits less than HPACK in " + explain.Grouped(t.less) +
		", as long in " + explain.Grouped(t.same) + " and longer in " + explain.Grouped(t.longer) + "."
}

func (s *Summary) waits(contender int) string {
	if t := s.tally(contender); t.rare() {
		return "waits as long as HPACK in " + explain.Count(t.same, "seed") + " (less in " + explain.Grouped(t.less) +
			", longer in " + explain.Grouped(t.longer) + ")"
	}
	return "waits " + s.relation(contender, Waiting, "less than", "longer than", "about as long as") + " HPACK"
}

// relation words a contender's mean against HPACK's, as in "40% less than".
func (s *Summary) relation(contender int, m Measure, less, more, same string) string {
	excess, base := s.excess(contender, m), s.Mean(HPACK, m)
	if excess > 0 && base == 0 {
		return more
	}
	switch percent := math.Round(100 * excess / base); {
	case percent > 0:
		return explain.Rounded(percent) + "% " + more
	case percent < 0:
		return explain.Rounded(-percent) + "% " + less
	}
	return same
}

// Shortfall says in what a strategy does worse than HPACK, and why. It is empty if it does not.
func (s *Summary) Shortfall(contender int) string {
	var sentences []string
	if excess := s.excess(contender, Bytes); excess >= 2 {
		sentences = append(sentences, "sends "+explain.Rounded(excess)+" bytes more"+s.whyMoreBytes(contender, excess))
	}
	if excess := s.excess(contender, Waiting); excess >= 1 {
		text := "waits " + explain.Rounded(excess) + " ms longer"
		if t := s.tally(contender); t.rare() {
			text = "waits longer in " + explain.Grouped(t.longer) + " of " + explain.Count(len(s.Runs), "seed")
		}
		sentences = append(sentences, text+s.whyMoreWaiting(contender, excess))
	}
	if excess := s.excess(contender, Delay); excess >= 1 {
		sending, resending := s.excess(contender, Sending), s.excess(contender, Resending)
		if text := "is delayed " + explain.Rounded(excess) + " ms more"; sending > 0 && sending >= resending {
			sentences = append(sentences, text+": its bytes take "+explain.Rounded(sending)+" ms longer to send.")
		} else if resending > 0 {
			sentences = append(sentences, text+": its own losses cost it "+explain.Rounded(resending)+" ms more, in "+s.packetCounts(contender)+".")
		}
	}
	return strings.Join(sentences, " It ")
}

func (s *Summary) whyMoreBytes(contender int, excess float64) string {
	prefixes := 2 * s.Lists
	switch strategy := Contenders[contender].Strategy; {
	case excess <= float64(prefixes):
		return ": the sections' prefixes, which HPACK lacks, take at least " + explain.Grouped(prefixes) + "."
	case s.Setup.MaxCapacity < qpack.EntryOverhead:
		return ": each section has a prefix, and the two static tables differ."
	case strategy == qpack.StrategyStatic:
		return ": it spells out every field that the static table lacks, every time."
	case strategy == qpack.StrategyNeverBlock || s.Setup.MaxBlocked == 0:
		return ": it spells a field out until its insert is acknowledged, a round trip later."
	}
	text := ": prefixes take at least " + explain.Grouped(prefixes) + ", and a field that it inserts needs a reference too."
	if excess <= float64(prefixes)+s.Mean(contender, func(f Figures) float64 { return float64(f.Table.InsertCount) }) {
		return text
	}
	if contender == Default {
		text += " It spells out a field that it does not expect again, which HPACK inserts."
	}
	if s.mostly(contender, tableFills) {
		text += " Its table fills, and it cannot evict an entry that is unacknowledged or in use."
	}
	if s.mostly(contender, func(f Figures) bool { return uint64(f.MostAtRisk) >= s.Setup.MaxBlocked }) {
		text += " It reaches the limit of " + explain.Count(s.Setup.MaxBlocked, "stream") + " at risk."
	}
	return text
}

// tableFills reports whether something was evicted, or the table ended at least three quarters full.
func tableFills(f Figures) bool { return f.Table.Oldest > 0 || 4*f.Table.Size > 3*f.Table.Capacity }

// mostly reports whether something holds for a contender in more than half of the seeds.
func (s *Summary) mostly(contender int, holds func(Figures) bool) bool {
	count := 0
	for i := range s.Runs {
		if holds(s.Runs[i][contender]) {
			count++
		}
	}
	return 2*count > len(s.Runs)
}

// whyMoreWaiting gives only a cause that the figures show.
func (s *Summary) whyMoreWaiting(contender int, excess float64) string {
	switch own := s.Mean(contender, func(f Figures) float64 { return milliseconds(f.OwnInserts) }); {
	case s.Setup.PacketSize == 0:
		return ": on this network its inserts cross apart from their sections, so it has more to lose."
	case own >= excess/2:
		return ": its sections wait " + explain.Rounded(own) + " ms for their own inserts, in an earlier packet. " +
			"HPACK has those inside the section, where a late one counts as delay but not as waiting."
	case s.excess(contender, packets) >= 1:
		return ": it has more to lose, with " + s.packetCounts(contender) + "."
	case s.Setup.Bandwidth > 0 && s.excess(contender, Bytes) > 0:
		return ": it sends more bytes, so the packets that it waits for take longer."
	case s.excess(contender, func(f Figures) float64 { return float64(f.BlockedSections) }) > 0:
		return ": a late packet holds up more of its sections."
	}
	return "."
}

func packets(f Figures) float64 { return float64(f.Packets) }

func (s *Summary) packetCounts(contender int) string {
	return explain.Rounded(s.Mean(contender, packets)) + " packets to HPACK's " + explain.Rounded(s.Mean(HPACK, packets))
}
