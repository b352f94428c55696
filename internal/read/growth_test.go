package read_test

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/read"
)

// A shape is a text of any size: its unit is repeated between a start and an end. If closing is set, that is repeated too.
type shape struct{ start, unit, middle, closing, end string }

func (s shape) text(size int) []byte {
	n := size / (len(s.unit) + len(s.closing))
	return []byte(s.start + strings.Repeat(s.unit, n) + s.middle + strings.Repeat(s.closing, n) + s.end)
}

var shapes = map[string]shape{
	"nested parentheses":   {unit: "(", middle: "0x00", closing: ")"},
	"nested lists":         {unit: "[1, ", middle: "0", closing: "]"},
	"nested calls":         {unit: "f(0x01, ", middle: "0", closing: ", 2)"},
	"nested braces":        {unit: "{a ", closing: " 0x01}"},
	"nested angles":        {unit: "<<1,", closing: ">>"},
	"nested JSON":          {unit: `{"quic.frame": `, middle: "1", closing: "}"},
	"nested tuples":        {unit: `[("a", `, middle: `"1"`, closing: ")]"},
	"open brackets":        {unit: "[0, "},
	"open quotes":          {unit: `"\x00 '`},
	"open comments":        {unit: "/* 00 "},
	"long hex":             {start: "0000", unit: "d1"},
	"long spaced hex":      {start: "00 00", unit: " d1"},
	"long list":            {start: "{0, 0", unit: ", 0xd1", end: "}"},
	"long expression":      {start: "{0", unit: " | 1", end: "}"},
	"long sum":             {start: `b"\x00\x00"`, unit: ` + b"\xd1"`},
	"long string":          {start: `"\x00\x00`, unit: `\xd1`, end: `"`},
	"long base64":          {start: "AADR", unit: "0dHR"},
	"long word":            {unit: "a-"},
	"long row of bars":     {unit: "00 | "},
	"long row of widths":   {start: "x ", unit: "00d1 00d1c1 "},
	"long row of dots":     {unit: "00 .. "},
	"long row of labels":   {unit: "data: `0000d1d7c1` len=5, and so on; "},
	"long row of codes":    {unit: "error 512, "},
	"long row of a dump":   {start: "0000: ", unit: "d1 "},
	"many lines of hex":    {start: "00 00\n", unit: "d1 d7 c1 dd\n"},
	"many odd lines":       {unit: "d1d\n"},
	"many sections":        {unit: "00 00 d1 d7 c1 50 03 61 2e 62\n"},
	"many faulty sections": {unit: "00 00 d1 d7 c1 50 03 61 2e 62 ff 7f\n\n"},
	"many blank lines":     {start: "00 00\n", unit: "\n", end: "d1"},
	"many log lines":       {unit: "12:00:03 rx stream 4 data: 01030000d1\n"},
	"many statements":      {unit: "b.write([0x00, 0x00, 0xd1]);\n"},
	"many dumps":           {unit: "0000   00 00 d1 d7 c1   .....\n"},
	"many tuples":          {start: "[", unit: `(":path", "/"), `, end: "]"},
	"many fields of PDML":  {unit: `<field name="http3.frame_payload" value="0000d1"/>`},
	"many labelled bits":   {unit: "stream 0: 00000000 00000000 11010001\n"},
	"long labelled bits":   {start: "stream 0: 00000000 00000000", unit: " 11010001"},
	"long row of values":   {unit: "[132] 0x8c: "},
	"many words":           {unit: "The server closes the HTTP/3 stream. "},
}

// BenchmarkGrowth reads each shape at two sizes, of which the larger is near the limit of a paste. Its metric is how
// much longer a byte takes in the larger. That is 1 for linear time, and 8 for quadratic time.
func BenchmarkGrowth(b *testing.B) {
	const small, factor = 250_000, 8
	timeOf := func(text []byte) time.Duration {
		start := time.Now()
		_, _ = read.Input("", text, read.Options{}) // A refusal must be as quick as a reading.
		return time.Since(start)
	}
	for _, name := range slices.Sorted(maps.Keys(shapes)) {
		b.Run(name, func(b *testing.B) {
			short, long := shapes[name].text(small), shapes[name].text(factor*small)
			var shortTime, longTime time.Duration
			for b.Loop() {
				shortTime, longTime = shortTime+timeOf(short), longTime+timeOf(long)
			}
			b.ReportMetric(float64(longTime)/float64(shortTime)/factor, "growth")
		})
	}
}
