package read_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// logLines are in the manner of several servers and libraries. Each {NAME} stands for a random number.
var logLines = []string{
	"{date} {time} [debug] {n}#{n}: *{n} malloc: {PTR}:{n}",
	"{date} {time} [debug] {n}#{n}: *{n} http3 parse field section prefix",
	"{date} {time} [debug] {n}#{n}: *{n} quic stream id:0x{b} recv len:{n}",
	"{date} {time} [debug] {n}#{n}: *{n} reusable connection: {n}, event {PTR}",
	"quiche: {id} rx pkt Short dcid={id} key_phase=false len={n} pn={n}",
	"[{date}T{time}Z TRACE quiche::h3] {id} rx frm HEADERS stream={n} payload_len={n}",
	"{time}.{n} [0-0] <= Recv header, {n} bytes (0x{b})",
	"* [HTTP/3] [{n}] OPENED stream for https://{ip}:{n}/{id}",
	"[{n}][{w}.{w}][{time}.{n}][strm][{ptr}] Received {n} bytes, offset={n} Ready=1",
	"dbug: Connection id \"{ID}\" received HEADERS frame for stream ID {n} with length {n}.",
	"{date} {time} server <- Reading packet {n} ({n} bytes) for connection {id}, 1-RTT",
	"main.(*Decoder).read({ptr}, {{ptr}, 0x{b}, 0x{b}})",
	"\t/src/decoder.go:{n} +0x{w}",
	"#{n} {ptr} in read_section (buf={ptr}, len={n}) at qpack.c:{n}",
	`{"time":{n}.{n},"name":"packet_received","header":{"dcid":"{id}","packet_number":{n}},"ranges":[[{n},{n}],[{n},{n}]]}`,
	"[id: 0x{w}{w}, L:/{ip}:{n} - R:/{ip}:{n}] READ COMPLETE",
	"request {uuid} took {n} ms, trace {id}",
	"I{n} {time}.{n} {n} session.cc:{n}] closing with error 0x{w} after {n} of {n} streams",
	"link up, mac {b}:{b}:{b}:{b}:{b}:{b}, peer fe80::{w}:{w}:{w}:{w}",
	"I see this at commit {id}, with a bad decode on 2 of 10 runs. Any idea?",
}

var placeholder = regexp.MustCompile(`\{[A-Za-z]+\}`)

// noise returns some lines of logs that hold no bytes.
func noise(random *rand.Rand, lines int) string {
	n, bits := random.IntN, random.Uint64
	var text strings.Builder
	for range lines {
		text.WriteString(placeholder.ReplaceAllStringFunc(logLines[n(len(logLines))], func(name string) string {
			id := fmt.Sprintf("%016x%016x", bits(), bits())[:8*(1+n(4))]
			return map[string]string{
				"{n}": fmt.Sprint(n(1 << (1 + n(16)))), "{b}": fmt.Sprintf("%02x", n(256)), "{w}": fmt.Sprintf("%04x", n(1<<16)),
				"{date}": fmt.Sprintf("20%02d-%02d-%02d", n(30), 1+n(12), 1+n(28)), "{time}": fmt.Sprintf("%02d:%02d:%02d", n(24), n(60), n(60)),
				"{ptr}": fmt.Sprintf("%#x", 0x7f<<40|bits()>>24), "{PTR}": fmt.Sprintf("%016X", 0x55<<40|bits()>>24),
				"{id}": id, "{ID}": strings.ToUpper(id), "{ip}": fmt.Sprintf("10.%d.%d.%d", n(256), n(256), n(256)),
				"{uuid}": fmt.Sprintf("%08x-%04x-%04x-%04x-%012x", bits()>>32, n(1<<16), n(1<<16), n(1<<16), bits()>>16),
			}[name]
		}) + "\n")
	}
	return text.String()
}

func TestNoiseAloneGivesNoVerdict(t *testing.T) {
	for seed := range uint64(50 * *rounds) {
		random := rand.New(rand.NewPCG(seed, 7))
		text := noise(random, 1+random.IntN(6))
		if r, err := read.Input("", []byte(text), read.Options{}); err == nil && !r.Empty() {
			t.Errorf("seed %d: read as %s\n%s", seed, r.Form, text)
		}
	}
}

// textPrinters returns the names of the printers whose output can stand amid other text, in a fixed order.
func textPrinters() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(printers)), func(name string) bool { return name == "raw" || strings.HasPrefix(name, "UTF-16") })
}

// randomSection returns a request, its section, and the encoder instructions that the section needs.
func randomSection(t *testing.T, random *rand.Rand, capacity uint64) (fields []qpack.Field, section, instructions []byte) {
	t.Helper()
	encoder, err := qpack.NewEncoder(qpack.EncoderConfig{
		Settings: qpack.Settings{MaxCapacity: capacity, MaxBlocked: 100}, Huffman: qpack.HuffmanMode(random.IntN(3)), Strategy: qpack.StrategySinglePass,
	})
	if err != nil {
		t.Fatal(err)
	}
	fields = randomFields(random)
	encoder.AppendSection(nil, 0, fields)
	section = encoder.AppendSection(nil, 4, fields)
	return fields, section, encoder.AppendEncoderStream(nil)
}

func TestBytesAmidNoiseGiveTheirFieldsOrARefusal(t *testing.T) {
	tried, refused := 0, 0
	for seed := range uint64(*rounds) {
		for i, name := range textPrinters() {
			random := rand.New(rand.NewPCG(seed, uint64(i)))
			fields, section, instructions := randomSection(t, random, []uint64{0, 0, 4096}[random.IntN(3)])
			if random.IntN(2) == 0 {
				section = h3.AppendFrame(nil, h3.Headers, section)
			}
			text := noise(random, random.IntN(4))
			if len(instructions) > 0 {
				text += printers[name](instructions) + "\n" + noise(random, 1+random.IntN(2))
			}
			text += printers[name](section) + "\n" + noise(random, random.IntN(4))
			reading, err := read.Input("", []byte(text), read.Options{})
			if tried++; err != nil {
				refused++
				continue
			}
			r, err := report.Of(reading)
			if err != nil || r.Trace.Status != trace.OK || len(r.Trace.Decoded) != 1 || !slices.Equal(r.Trace.Decoded[0].Fields, fields) {
				t.Errorf("seed %d, %s: %s as %s, %v\n%s", seed, name, r.Trace.Status, r.Form, err, text)
			}
		}
	}
	if t.Logf("%d of %d were refused", refused, tried); 10*refused > tried {
		t.Error("that is more than a tenth")
	}
}

// notationOf returns how a form writes each byte, and the text to put around its bytes alone.
func notationOf(form string) (notation paste.Notation, before, after string) {
	form, _, _ = strings.Cut(form, ":")
	if form == "a string literal" {
		return paste.String, `b"`, `"`
	}
	for _, n := range []paste.Notation{paste.Decimal, paste.Octal, paste.Bits, paste.Base64} {
		if strings.Contains(form, string(n)) {
			return n, "", ""
		}
	}
	return paste.Hex, "", ""
}

func TestTheSourceGivesTheSameBytesAgain(t *testing.T) {
	checked := map[string]bool{}
	// In these, the place of a byte is a whole word, whose bytes are in another order, or has JSON's escapes.
	names := slices.DeleteFunc(textPrinters(), func(name string) bool { return name == "hexdump" || name == "od -x" || strings.HasSuffix(name, "JSON") })
	for seed := range uint64(*rounds) {
		for i, name := range names {
			random := rand.New(rand.NewPCG(seed, uint64(i)))
			_, section, _ := randomSection(t, random, 0)
			text := noise(random, random.IntN(2)) + printers[name](section) + "\n" + noise(random, random.IntN(2))
			r, err := read.Input("", []byte(text), read.Options{})
			if err != nil || strings.Contains(text, "\n*\n") { // A * stands for bytes that have no text of their own.
				continue
			}
			var lines []string
			for _, span := range r.Source() {
				lines = append(lines, r.Text[span.Start:span.End])
			}
			notation, before, after := notationOf(r.Form)
			switch name {
			case "Python":
				before, after = "b'", "'"
			case "gdb string":
				before = `"`
			}
			source := before + strings.Join(lines, "\n") + after
			again, err := read.Input("", []byte(source), read.Options{Notation: notation, Content: read.Section})
			if checked[name] = true; err != nil || !bytes.Equal(again.Conversation.Chunks[0].Data, section) {
				t.Errorf("seed %d, %s: %v\n%s\nhas the source\n%s", seed, name, err, text, source)
			}
		}
	}
	if len(checked) != len(names) {
		t.Errorf("only %d of %d forms were checked", len(checked), len(names))
	}
}
