package lesson

import (
	"fmt"
	"strings"
)

// random is our own linear congruential generator, so that a link to a drill shows the
// same problem in every release.
type random uint64

// between returns a number from low to high.
func (r *random) between(low, high int) int {
	*r = *r*6364136223846793005 + 1442695040888963407
	return low + int((*r^*r>>29)*0x9e3779b97f4a7c15>>33)%(high-low+1)
}

// pick returns one of the space-separated words.
func (r *random) pick(from string) string {
	words := strings.Fields(from)
	return words[r.between(0, len(words)-1)]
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
	r := random(seed)
	var b strings.Builder
	// fill makes a table that holds the last five of its inserts, or fewer.
	fill := func(inserts int) (oldest int) {
		b.WriteString("max-capacity 200\n")
		for i := range inserts {
			fmt.Fprintf(&b, "insert x-%c: %s\nsettle\n", 'a'+i%26, r.pick(shortWords))
		}
		return max(inserts-5, 0)
	}
	switch drill {
	case "integers":
		fmt.Fprintf(&b, "max-capacity 65536\ncapacity %d\n", r.between(20, 40<<r.between(0, 7)))
	case "huffman":
		fmt.Fprintf(&b, "huffman always\ncompose\n  [name of static 95] %s\n", r.pick(allWords))
	case "duplicates":
		inserts := r.between(4, 24)
		fmt.Fprintf(&b, "duplicate %d\n", r.between(fill(inserts), inserts-1))
	default:
		inserts := r.between(4, 12)
		if drill == "wrap-around" {
			inserts = r.between(9, 40)
		}
		oldest := fill(inserts)
		line := fmt.Sprintf("[entry %d]", r.between(oldest, inserts-1))
		if drill == "lines" && r.between(0, 1) == 0 {
			line = fmt.Sprintf("[name of %s %c", line[1:], r.between('a', 'i'))
		}
		if drill == "wrap-around" && r.between(0, 1) == 0 {
			ahead := r.between(1, 4)
			b.WriteString("hold encoder\n" + strings.Repeat("insert x-z: new\n", ahead))
			line, oldest, inserts = fmt.Sprintf("[entry %d]", inserts+ahead-1), inserts, inserts+ahead
		}
		fmt.Fprintf(&b, "compose base %d\n  %s\n", r.between(oldest, inserts), line)
	}
	return b.String() + "settle\n"
}
