package lesson

import (
	"fmt"
	"strings"
)

// generatedMoves is the line of a drill that its generator replaces.
const generatedMoves = "generated"

// dice are a linear congruential generator, so that a link to a drill shows the
// same problem in every release.
type dice uint64

// roll returns a number from low to high.
func (d *dice) roll(low, high int) int {
	*d = *d*6364136223846793005 + 1442695040888963407
	return low + int((*d^*d>>29)*0x9e3779b97f4a7c15>>33)%(high-low+1)
}

// pick returns one of some words.
func (d *dice) pick(from string) string {
	words := strings.Fields(from)
	return words[d.roll(0, len(words)-1)]
}

// These hold only letters of [Alphabet]. Short words make entries of one size.
const (
	shortWords = "cat dog sea tea tin oak elm ash owl hen bee ant cod eel fig nut pie"
	allWords   = shortWords + " mint lime pear plum rose sand snow rain moon star fern gold iron"
)

// Alphabet is the letters whose Huffman codes a learner needs for any drill.
const Alphabet = "abcdefghiklmnoprstuw"

// generate returns the settings and moves of a drill's problem.
func generate(drill string, seed int) string {
	d := dice(seed)
	var b strings.Builder
	// fill makes a table that holds the last five of its inserts, or fewer.
	fill := func(inserts int) (oldest int) {
		b.WriteString("max-capacity 200\n")
		for i := range inserts {
			fmt.Fprintf(&b, "insert x-%c: %s\nsettle\n", 'a'+i%26, d.pick(shortWords))
		}
		return max(inserts-5, 0)
	}
	switch drill {
	case "integers":
		fmt.Fprintf(&b, "max-capacity 65536\ncapacity %d\n", d.roll(20, 40<<d.roll(0, 7)))
	case "huffman":
		fmt.Fprintf(&b, "huffman always\ncompose\n  [name of static 95] %s\n", d.pick(allWords))
	case "duplicates":
		inserts := d.roll(4, 24)
		fmt.Fprintf(&b, "duplicate %d\n", d.roll(fill(inserts), inserts-1))
	default:
		inserts := d.roll(4, 12)
		if drill == "wrap-around" {
			inserts = d.roll(9, 40)
		}
		oldest := fill(inserts)
		line := fmt.Sprintf("[entry %d]", d.roll(oldest, inserts-1))
		if drill == "lines" && d.roll(0, 1) == 0 {
			line = fmt.Sprintf("[name of %s %c", line[1:], d.roll('a', 'i'))
		}
		if drill == "wrap-around" && d.roll(0, 1) == 0 {
			ahead := d.roll(1, 4)
			b.WriteString("hold encoder\n" + strings.Repeat("insert x-z: new\n", ahead))
			line, oldest, inserts = fmt.Sprintf("[entry %d]", inserts+ahead-1), inserts, inserts+ahead
		}
		fmt.Fprintf(&b, "compose base %d\n  %s\n", d.roll(oldest, inserts), line)
	}
	return b.String() + "settle\n"
}
