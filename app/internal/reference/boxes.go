package reference

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// maxTyped is the most that a box reads, in bytes of text.
const maxTyped = 4096

// A form is a row of boxes. It remembers the first that could not be read.
type form struct {
	*reference
	err error
}

// A box is one input. Its name is its name in a link.
type box struct {
	*form
	name, label, text string
	edited            bool
	// rivals say the same thing another way. Typing here clears them, and they
	// then show what follows from this box.
	rivals []string
	// partner says the other half of what this box says, and keeps its text.
	partner *box
}

func (f *form) box(name, label, initial string, rivals ...string) *box {
	text, edited := f.typed[name]
	if !edited {
		text = initial
	}
	return &box{f, name, label, text, edited, rivals, nil}
}

func (b *box) set(text string) {
	b.typed[b.name] = text
	if b.partner != nil {
		b.typed[b.partner.name] = b.partner.text
	}
	for _, rival := range b.rivals {
		delete(b.typed, rival)
	}
}

func (b *box) view(class string) g.Node {
	return Label(Class("box "+class), Span(g.Text(b.label)), Input(Type("text"), ui.Named(b.label), Value(b.text), AutoComplete("off"),
		g.Attr("spellcheck", "false"), g.Attr("autocapitalize", "off"), ui.OnInput(b.set)))
}

func (b *box) fail(cause string) {
	if b.err == nil {
		b.err = errors.New(b.label + ": " + cause)
	}
}

// read returns the text, unless it is too long.
func (b *box) read() string {
	if len(b.text) > maxTyped {
		b.fail("this box takes at most 4096 bytes of text; Inspect takes more")
		return ""
	}
	return b.text
}

// number reads a number in decimal, or in hex after 0x.
func (b *box) number(least, most int64) int64 {
	text, base := strings.Replace(strings.ToLower(strings.TrimSpace(b.read())), "−", "-", 1), 10
	if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
		text, base = digits, 16
	}
	n, err := strconv.ParseInt(text, base, 64)
	if err != nil || n < least || n > most {
		b.fail("enter a whole number from " + ui.Number(least) + " to " + ui.Number(most))
		return max(least, 0)
	}
	return n
}

// bytes reads hex. After a fault it returns the bytes before it.
func (b *box) bytes() (data []byte) {
	for _, word := range strings.FieldsFunc(strings.ToLower(b.read()), func(r rune) bool { return strings.ContainsRune(" \t,:\u00a0", r) }) {
		var err error
		if data, err = hex.AppendDecode(data, []byte(strings.TrimPrefix(word, "0x"))); err != nil {
			b.fail("“" + explain.Clip(word, 20) + "” is not whole bytes of hex, such as 3f or 3fe101")
			break
		}
	}
	return data
}

// flipper returns what flips a bit of the bytes that a box shows.
func (b *box) flipper(data []byte, firstByte int) func(bit int) {
	return func(bit int) {
		flipped := append([]byte{}, data...)
		flipped[firstByte+bit/8] ^= 0x80 >> (bit % 8)
		b.set(hexOf(flipped))
	}
}

func hexOf(data []byte) string { return fmt.Sprintf("% x", data) }

// search draws a search box, and returns the words in it.
func (r *reference) search(name, label, hint string) (view g.Node, words []string) {
	return Input(Type("search"), Class("finder"), ui.Named(label), Placeholder(hint), Value(r.typed[name]), ui.OnInput(func(text string) { r.typed[name] = text })),
		strings.Fields(strings.ToLower(r.typed[name]))
}

func holdsAll(text string, words []string) bool {
	text = strings.ToLower(text)
	for _, word := range words {
		if !strings.Contains(text, word) {
			return false
		}
	}
	return true
}
