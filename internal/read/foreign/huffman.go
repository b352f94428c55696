package foreign

import (
	"strings"
	"unicode"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// A HuffmanString is what bytes give as one whole string in Huffman code. Most bytes that end in ones give some text.
type HuffmanString struct {
	Text string
	size int // of the bytes
	// counted is set if the string came after its length, and fitsQPACK if there is some evidence that the bytes are QPACK.
	counted, fitsQPACK bool
}

// AsHuffman returns the printable string that bytes are, with or without its length, or nil. fitsQPACK says that there
// is some evidence for QPACK, so that the text has to be more convincing.
func AsHuffman(data []byte, fitsQPACK bool) *HuffmanString {
	const huffmanBit, longest = 0x80, 4096
	if len(data) < 2 || len(data) > longest {
		return nil
	}
	codes := [][]byte{data}
	if int(data[0]) == huffmanBit+len(data)-1 {
		codes = [][]byte{data[1:], data}
	}
	for _, code := range codes {
		if text, valid := huffman.AppendDecoded(nil, code); valid && IsPlainText(text) {
			return &HuffmanString{string(text), len(data), len(code) < len(data), fitsQPACK}
		}
	}
	return nil
}

// breaks counts the characters that chance would put after the one before, and a name or a value rarely would: a digit
// beside a letter, a capital after a small letter, or an unusual sign.
func (h *HuffmanString) breaks() (n int) {
	for i := 1; i < len(h.Text); i++ {
		a, b := rune(h.Text[i-1]), rune(h.Text[i])
		mixed := unicode.IsLetter(a) && unicode.IsDigit(b) || unicode.IsDigit(a) && unicode.IsLetter(b)
		if mixed || unicode.IsLower(a) && unicode.IsUpper(b) || strings.ContainsRune("%!#$'<>[]^`{|}~", b) {
			n++
		}
	}
	return n
}

var huffmanStrings = rule.Set[*HuffmanString]{{
	Name: "Huffman string that is no QPACK",
	Why: "Chance mixes letters and digits at every third character, and names and values do so far more rarely. " +
		"Two bytes may as well be a prefix, and a text that starts with 0 a section.",
	Sample: "9b d9 ab",
	Want:   "refused: reads “gzip”",
	Applies: func(h *HuffmanString) bool {
		mayBeSection := h.fitsQPACK || h.size == 2 || h.Text[0] == '0'
		return !mayBeSection && len(h.Text) >= 3 && h.breaks() <= len(h.Text)/10
	},
}, {
	Name:   "Huffman string of words",
	Why:    "Words outweigh weak evidence for QPACK. A section, whose first byte is small, would start with a digit.",
	Sample: "9c b4 50 7f",
	Want:   "refused: reads “hello”",
	Applies: func(h *HuffmanString) bool {
		const shortest, start = 5, 8 // characters
		if len(h.Text) < shortest || unicode.IsDigit(rune(h.Text[0])) {
			return false
		}
		return (&HuffmanString{Text: h.Text[:min(start, len(h.Text))]}).breaks() == 0 && h.breaks() <= len(h.Text)/20
	},
}, {
	Name:    "Huffman string after its length",
	Why:     "Chance rarely gives a first byte with the H bit and the right length.",
	Sample:  "85 18 a5 67 03 1f",
	Want:    "refused: reads “a2f3E/”",
	Applies: func(h *HuffmanString) bool { return h.counted && len(h.Text) > 5 },
}}.Register()

// WorthShowing reports whether a reader of a guess should hear of the text. h may be nil.
func (h *HuffmanString) WorthShowing() bool {
	return h != nil && (!h.fitsQPACK || h.breaks() == 0 || strings.HasSuffix(h.Text, "==")) // as base64 ends
}

// Quoted returns the text for a sentence.
func (h *HuffmanString) Quoted() string { return "“" + explain.Clip(h.Text, 200) + "”" }

// Err returns an error that shows the text, if the bytes are more likely this string than QPACK. h may be nil.
func (h *HuffmanString) Err() error {
	if h == nil || !huffmanStrings.Any(h) {
		return nil
	}
	return &Error{
		Title:  "A Huffman string",
		Form:   "one Huffman string, which reads " + h.Quoted(),
		Reason: "and no whole section: QPACK has such a string inside a field line or an insert, after its length",
	}
}
