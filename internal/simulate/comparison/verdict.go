package comparison

import (
	"math"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack"
)

// Headline compares HPACK with the default strategy, however that comes out.
func (s *Summary) Headline() string {
	waiting := "waits " + s.relation(Default, Waiting, "less than", "longer than", "about as long as") + " HPACK"
	if s.Mean(HPACK, Waiting) == 0 && s.Mean(Default, Waiting) == 0 {
		waiting = "never waits, and nor does HPACK. It"
	} else {
		waiting += ", and"
	}
	return "Over " + explain.Count(len(s.Runs), "seed") + ", QPACK's default strategy " + waiting + " sends " +
		s.relation(Default, Bytes, "fewer", "more", "about as many") + " bytes."
}

// DelayText compares the same two on all that holds a list up.
func (s *Summary) DelayText() string {
	return "Counting the time to send each list and its own losses too, its delay is " +
		s.relation(Default, Delay, "less than", "more than", "about the same as") + " HPACK's."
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
		sentences = append(sentences, "waits "+explain.Rounded(excess)+" ms longer"+s.whyMoreWaiting(contender))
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
	text := ": prefixes take at least " + explain.Grouped(prefixes) + ", and a field that it inserts needs a reference too. Unlike HPACK, it " +
		"cannot evict an entry that is unacknowledged or in use"
	if s.Setup.MaxBlocked < uint64(s.Lists) {
		text += ", or put more than " + explain.Count(s.Setup.MaxBlocked, "stream") + " at risk"
	}
	return text + "."
}

func (s *Summary) whyMoreWaiting(contender int) string {
	if s.Setup.PacketSize == 0 {
		return ": on this network its inserts cross apart from their sections, so it has more to lose."
	}
	own := s.Mean(contender, func(f Figures) float64 { return milliseconds(f.OwnInserts) })
	return ": it has " + s.packetCounts(contender) + ", and its sections wait " + explain.Rounded(own) +
		" ms for their own inserts. HPACK has those inside the block, where a late one counts as delay but not as waiting."
}

func (s *Summary) packetCounts(contender int) string {
	packets := func(f Figures) float64 { return float64(f.Packets) }
	return explain.Rounded(s.Mean(contender, packets)) + " packets to HPACK's " + explain.Rounded(s.Mean(HPACK, packets))
}
