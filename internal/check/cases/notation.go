package cases

import (
	"encoding/hex"
	"fmt"
	"strings"
	"text/template"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// notation spares the files hex that nobody could check by eye. A function that writes bytes takes the high bits of
// its first byte, and the size of the prefix as RFC 9204's figures give it: "Name Length (3+)" is 3.
var notation = template.FuncMap{
	"integer": func(high byte, prefixBits, value int) string {
		return spaced(qpack.AppendInteger(nil, high, prefixBits, uint64(value)))
	},
	"plain": func(high byte, prefixBits int, s string) string { return literal(high, prefixBits, []byte(s)) },
	"huffman": func(high byte, prefixBits int, s string) string {
		return literal(high|1<<prefixBits, prefixBits, huffman.AppendEncoded(nil, s))
	},
	// insert is Insert with Literal Name.
	"insert": func(name, value string) string {
		return literal(0x40, 5, []byte(name)) + " " + literal(0, 7, []byte(value))
	},
	"prefix": func(maxCapacity, required, base int) string {
		p := qpack.Prefix{RequiredInsertCount: qpack.Count(required), Base: qpack.Base(base)}
		return spaced(qpack.RFC9204.AppendPrefix(nil, p, qpack.Settings{MaxCapacity: uint64(maxCapacity)}))
	},
	"cuts": cuts,

	"add":    func(a, b int) int { return a + b },
	"mul":    func(a, b int) int { return a * b },
	"mod":    func(a, b int) int { return a % b },
	"list":   func(numbers ...int) []int { return numbers },
	"repeat": strings.Repeat,
	"upper":  strings.ToUpper,
	"lower":  strings.ToLower,
	// bytes is a string of the bytes from first to last.
	"bytes": func(first, last int) string {
		var s []byte
		for b := first; b <= last; b++ {
			s = append(s, byte(b))
		}
		return string(s)
	},
	"static": func(index int) qpack.Field {
		f, _ := qpack.StaticEntry(qpack.StaticIndex(index))
		return f
	},
	// traffic is the header lists of a real page load.
	"traffic": func() ([][]qpack.Field, error) { return interop.ReadQIF([]byte(assets.ChromiumLists)) },
}

func spaced(data []byte) string { return fmt.Sprintf("% x", data) }

func literal(high byte, prefixBits int, data []byte) string {
	return spaced(append(qpack.AppendInteger(nil, high, prefixBits, uint64(len(data))), data...))
}

// cuts returns each way to cut some hex in two, and last the cut into single bytes.
func cuts(pieces ...string) ([][]string, error) {
	data, err := hex.DecodeString(strings.ReplaceAll(strings.Join(pieces, ""), " ", ""))
	var ways [][]string
	for i := 1; i < len(data); i++ {
		ways = append(ways, []string{spaced(data[:i]), spaced(data[i:])})
	}
	return append(ways, strings.Fields(spaced(data))), err
}
