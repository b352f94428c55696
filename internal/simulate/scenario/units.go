package scenario

import (
	"strconv"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
)

// readTime reads whole milliseconds. The unit may be left out.
func readTime(w *script.Words) time.Duration {
	digits, hasUnit := strings.CutSuffix(w.Next(), "ms")
	n, err := strconv.ParseUint(digits, 10, 64)
	switch {
	case err != nil:
		w.Expected("whole milliseconds, such as 50ms")
	case n > uint64(MaxTime.Milliseconds()):
		w.Fail("this is past the time limit of one minute (60000ms)")
	case !hasUnit:
		w.Accept("ms")
	}
	return time.Duration(n) * time.Millisecond
}

// readPerThousand reads a percentage with at most one decimal.
func readPerThousand(w *script.Words) uint64 {
	digits, hasUnit := strings.CutSuffix(w.Next(), "%")
	whole, tenth, hasTenth := strings.Cut(digits, ".")
	if !hasTenth {
		tenth = "0"
	}
	n, err := strconv.ParseUint(whole+tenth, 10, 64)
	switch {
	case err != nil || whole == "" || len(tenth) != 1:
		w.Expected("a percentage with at most one decimal, such as 2.5%")
	case n > MaxLoss:
		w.Fail("this is past the loss limit of 90%")
	case !hasUnit:
		w.Require("%") // A bare 0.1 could mean a tenth or a thousandth.
	}
	return n
}

// readBandwidth reads a whole number with its unit, and returns it in kbit/s.
func readBandwidth(w *script.Words) uint64 {
	word := w.Next()
	unit := strings.TrimLeft(word, "0123456789")
	n, err := strconv.ParseUint(strings.TrimSuffix(word, unit), 10, 32)
	if unit == "" && err == nil {
		unit = w.Next()
	}
	if unit == "mbit/s" {
		n *= 1000
	}
	switch {
	case err != nil || unit != "kbit/s" && unit != "mbit/s":
		w.Expected("a whole number of kbit/s or Mbit/s, such as 500kbit/s")
	case n < MinBandwidth:
		w.Fail("the bandwidth is at least 10kbit/s")
	}
	return n
}

func decimal[N ~uint64](n N) string { return strconv.FormatUint(uint64(n), 10) }

func milliseconds(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) + "ms" }

// Percent writes a rate per thousand as a percentage, as in "2.5%".
func Percent(perThousand uint64) string {
	return strings.TrimSuffix(decimal(perThousand/10)+"."+decimal(perThousand%10), ".0") + "%"
}
