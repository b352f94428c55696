package check

import (
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// staticSteps is the length of a random conversation without a table, which has no state to build up.
const staticSteps = 20

// dice are the choices of a random conversation. The same seeds give the same ones on every platform.
type dice struct{ *rand.Rand }

func newDice(seed, sequence uint64) dice { return dice{rand.New(rand.NewPCG(seed, sequence))} }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

// weighted returns an index into weights, each as likely as its weight.
func (d dice) weighted(weights []int) int {
	total := 0
	for _, w := range weights {
		total += w
	}
	i := 0
	for n := d.IntN(total); n >= weights[i]; i++ {
		n -= weights[i]
	}
	return i
}

// settings favours small tables, in which eviction and wrap-around come soon.
func (d dice) settings(staticOnly bool) qpack.Settings {
	if staticOnly {
		return qpack.Settings{}
	}
	return qpack.Settings{
		MaxCapacity: pick[uint64](d, 0, 40, 64, 70, 100, 100, 128, 128, 160, 160, 220, 220, 256, 256, 300, 400, 700, 4096),
		MaxBlocked:  pick[uint64](d, 0, 1, 1, 2, 3, 100, 100),
	}
}

// firstStream lets some conversations pass the stream IDs at which an integer grows.
func (d dice) firstStream() qpack.StreamID { return pick[qpack.StreamID](d, 0, 0, 0, 48, 112, 240) }

// vocabulary returns the fields of one conversation. They are few, so that they come again, and any codec accepts them.
func (d dice) vocabulary() []qpack.Field {
	names := []string{"a", "b", "x-name", "x-a-longer-name", "user-agent", ":authority", "accept", "referer",
		"x-frame-options"}
	fields := make([]qpack.Field, pick(d, 3, 6, 10, 20))
	for i := range fields {
		fields[i] = qpack.Field{Name: pick(d, names...), Value: strconv.Itoa(i)}
		switch d.IntN(10) {
		case 0:
			fields[i], _ = qpack.StaticEntry(qpack.StaticIndex(d.IntN(qpack.StaticTableLength)))
		case 1:
			fields[i].Value = ""
		case 2, 3:
			fields[i].Value += strings.Repeat(pick(d, "e", "Z", "{"), d.IntN(30))
		}
	}
	return fields
}

// fields returns a short list, with now and then a field that is never indexed.
func (d dice) fields(vocabulary []qpack.Field) []qpack.Field {
	fields := make([]qpack.Field, pick(d, 1, 1, 2, 3, 5))
	for i := range fields {
		fields[i] = pick(d, vocabulary...)
		switch d.IntN(24) {
		case 0:
			fields[i].NeverIndexed = true
		case 1:
			fields[i].Value, fields[i].NeverIndexed = "secret", true
		}
	}
	return fields
}
