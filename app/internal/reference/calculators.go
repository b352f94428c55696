package reference

import (
	"errors"
	"math"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A calculator reads its boxes from a form. Its working is drawn only if they
// could all be read.
type calculator func(*form) (boxes, working g.Group)

func (r *reference) calculatorTopics() []topic {
	terms := r.dialect.Profile().Terms
	return []topic{{"integer", "Prefixed integer"}, {"huffman", "Huffman code"}, {"required-insert-count", terms.RequiredInsertCount}, {"base", terms.Base}}
}

func (r *reference) calculators() g.Node {
	cards := g.Group{lead("Each works both ways: type on either side of ⇄, and the other follows.")}
	for i, t := range r.calculatorTopics() {
		f := &form{reference: r}
		boxes, working := [...]calculator{integer, huffmanCode, requiredCount, base}[i](f)
		if f.err != nil {
			working = g.Group{problem(f.err)}
		}
		rule := [...]qpack.Rule{qpack.RuleInteger, qpack.RuleHuffman, qpack.RuleRequiredCount, qpack.RuleBase}[i]
		cards = append(cards, Section(r.anchor(t.slug, "panel stack card "+t.slug+"-card"), Header(Class("heading"), H3(g.Text(t.title)), stage.Citation(rule.Citation(r.dialect))),
			Div(Class("boxes"), boxes), Div(Class("stack"), working)))
	}
	return cards
}

func bothWays() g.Node { return Span(Class("both-ways"), Aria("hidden", "true"), g.Text("⇄")) }

// sum is a line of working that ends in a result, and a remark on it.
func sum(working string, meaning explain.Meaning, result, remark string) g.Node {
	return Div(Class("tools worked"), stage.Sum(explain.Sum{{Text: working}, {Text: result, Meaning: meaning}}), ui.Span("hint", remark))
}

func faultNote(fault *qpack.Error) g.Node {
	return problem(errors.New(explain.Sentence(fault.Detail) + " " + fault.Rule.Statement()))
}

func integer(f *form) (boxes, working g.Group) {
	width := f.box("prefix-bits", "Prefix bits", "5")
	value, encoded := f.box("value", "Value", "1337", "integer"), f.box("integer", "Integer in hex", "", "value")
	prefixBits := int(width.number(1, 8))
	var data []byte
	if encoded.edited {
		data, value.text = encoded.bytes(), ""
	} else if data = qpack.AppendInteger(nil, 0, prefixBits, uint64(value.number(0, math.MaxInt64/2))); f.err == nil {
		encoded.text = hexOf(data)
	}
	v, length, err := qpack.ReadInteger(data, prefixBits)
	if err != nil {
		length = min(len(data), 11)
	} else if encoded.edited && f.err == nil {
		value.text = ui.Number(v)
	}
	for i := range length {
		working = append(working, integerByte(data, i, prefixBits, encoded.flipper(data, i)))
	}
	if fault, broken := errors.AsType[*qpack.Error](err); broken {
		working = append(working, faultNote(fault))
	} else if err != nil {
		working = append(working, problem(errors.New("the integer needs another byte")))
	} else {
		total := explain.IntegerWorking(data[:length], prefixBits)
		working = append(working, sum(total+ui.When(total != "", " = "), explain.Absolute, ui.Number(v),
			"in "+explain.Count(length, "byte")+ui.When(length < len(data), "; the rest is not part of it")))
	}
	return g.Group{width.view("short"), value.view(""), bothWays(), encoded.view("long")}, working
}

// integerByte draws byte i of an integer, and what it adds.
func integerByte(data []byte, i, prefixBits int, flip func(bit int)) g.Node {
	b, digits := data[i], 7
	says := ui.Number(int(b&0x7f)) + ui.When(i > 1, " × 128") + ui.When(i > 2, "^"+ui.Number(i-1)) +
		either(b < 0x80, ". The top bit is 0, so this is the last byte.", ". The top bit is 1, so another byte follows.")
	if i == 0 {
		full := byte(1<<prefixBits - 1)
		digits, says = prefixBits, ui.Number(int(b&full))+either(b&full == full, ". The prefix is all ones, so more is added.", ". The prefix is not all ones, so that is all.")
	}
	var cells g.Group
	for bit := range 8 {
		cells = append(cells, Button(Type("button"), g.If(bit < 8-digits, Class("spare")), Title("Flip bit "+ui.Number(bit)+" of byte "+ui.Number(i)),
			ui.OnClick(func() { flip(bit) }), g.Text(ui.Number(int(b>>(7-bit)&1)))))
	}
	return Div(Class("tools worked"), Code(g.Text(hexOf(data[i:i+1]))), Div(Class("byte-bits"), cells), Span(g.Text(ui.When(i > 0, "+ ")+says)))
}

func huffmanCode(f *form) (boxes, working g.Group) {
	text, coded := f.box("plain", "Text", "www.example.com", "coded"), f.box("coded", "Code in hex", "", "plain")
	var data, plain []byte
	if coded.edited {
		data = coded.bytes()
	} else {
		data = huffman.AppendEncoded(nil, text.read())
		coded.text = hexOf(data)
	}
	end := huffman.Walk(data, func(s huffman.Symbol) { plain = append(plain, s.Byte) })
	if coded.edited {
		text.text = explain.Printable(string(plain))
	}
	verdict := sum(explain.Count(end.Start, "bit")+" of code + "+ui.Number(end.Rest.Length)+" of padding = ", explain.Absolute, explain.Count(len(data), "byte"),
		"for "+explain.Count(len(plain), "byte")+" of text"+ui.When(len(data) >= len(plain), ", so coding saves nothing"))
	if end.Fault != "" {
		verdict = faultNote(&qpack.Error{Rule: qpack.RuleHuffman, Detail: end.Fault})
	}
	return g.Group{text.view("long"), bothWays(), coded.view("long")},
		g.Group{stage.Symbols(data, coded.flipper(data, 0)), verdict, Details(Summary(g.Text("The code of each printable character, shortest first")), stage.Symbols(alphabet(), nil))}
}

// alphabet is the code of printable ASCII, in order of length.
func alphabet() []byte {
	var byLength [31]string
	for c := ' '; c <= '~'; c++ {
		huffman.Walk(huffman.AppendEncoded(nil, string(c)), func(s huffman.Symbol) { byLength[s.Code.Length] += string(c) })
	}
	all := ""
	for _, characters := range byLength {
		all += characters
	}
	return huffman.AppendEncoded(nil, all)
}
