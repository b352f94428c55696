package reference

import (
	"errors"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxCount keeps every sum of counts within an integer of QPACK.
const maxCount = 1_000_000_000_000_000

func requiredCount(f *form) (boxes, working g.Group) {
	d, name := f.dialect, f.dialect.Profile().Terms.RequiredInsertCount
	capacity, received := f.box("max-capacity", "Maximum capacity", "100"), f.box("inserts", "Inserts received", "10")
	meant, sent := f.box("required", name, "9", "encoded"), f.box("encoded", "Encoded count", "", "required")
	settings := qpack.Settings{MaxCapacity: uint64(capacity.number(0, int64(d.Profile().Largest.MaxCapacity)))}
	inserts, entries := qpack.Count(received.number(0, maxCount)), settings.MaxEntries()
	fullRange := 2 * entries
	working = g.Group{
		sum("⌊"+ui.Number(settings.MaxCapacity)+" / 32⌋ = ", explain.Absolute, "MaxEntries "+ui.Number(entries), "from the maximum, never the current capacity"),
		sum("2 × "+ui.Number(entries)+" = ", explain.Absolute, "FullRange "+ui.Number(fullRange), "the count wraps around at this"),
	}
	var (
		count   qpack.Count
		encoded uint64
	)
	if sent.edited {
		encoded, meant.text = uint64(sent.number(0, maxCount)), ""
	} else {
		if count = qpack.Count(meant.number(0, maxCount)); count > 0 && entries == 0 {
			meant.fail("a table of under 32 bytes holds no entry, so the count can only be 0")
		}
		encoded, _, _ = qpack.ReadInteger(d.AppendPrefix(nil, qpack.Prefix{RequiredInsertCount: count}, settings), 8)
		sent.text = ui.When(f.err == nil, ui.Number(encoded))
		if count > 0 {
			working = append(working, sum(ui.Number(count)+" mod "+ui.Number(fullRange)+" + 1 = ", explain.Absolute, "encoded "+ui.Number(encoded), "what the encoder sends"))
		}
	}
	e := d.ReadPrefix(append(qpack.AppendInteger(nil, 0, 8, encoded), 0), inserts, settings)
	read := e.Prefix.RequiredInsertCount
	switch result := name + " " + ui.Number(read); {
	case e.Err != nil:
		working = append(working, faultNote(e.Err))
	case read == 0:
		working = append(working, sum("encoded 0 = ", explain.Required, result, "the section uses no dynamic entry"))
	default:
		top := uint64(inserts) + entries
		working = append(working,
			sum(ui.Number(inserts)+" + "+ui.Number(entries)+" = ", explain.Absolute, "MaxValue "+ui.Number(top), "so the decoder looks for a count from "+ui.Number(max(top+1, fullRange+1)-fullRange)+" to "+ui.Number(top)),
			sum(ui.Number(encoded)+" − 1 + "+ui.Number(uint64(read)/fullRange)+" × "+ui.Number(fullRange)+" = ", explain.Required, result,
				either(read > inserts, "blocked: "+explain.Waiting(read, inserts), "the section can be read at once")))
	}
	if e.Err == nil && sent.edited && f.err == nil {
		meant.text = ui.Number(read)
	} else if e.Err == nil && read != count {
		working = append(working, problem(errors.New("the decoder reads "+ui.Number(read)+", not "+ui.Number(count)+". An encoder that keeps the rules of eviction is never this far from it")))
	}
	return g.Group{capacity.view(""), received.view(""), meant.view(""), bothWays(), sent.view("")}, working
}

func base(f *form) (boxes, working g.Group) {
	d, profile := f.dialect, f.dialect.Profile()
	required := f.box("count", "Count of the section", "9")
	line := f.box("base", profile.Terms.Base, "6", "sign", "delta")
	count := qpack.Count(required.number(0, maxCount))
	// So large a table never wraps the count around.
	settings := qpack.Settings{MaxCapacity: 1 << 61}
	sign, delta := f.box("sign", "Sign bit", "", "base"), f.box("delta", profile.Terms.DeltaBase, "", "base")
	data := d.AppendPrefix(nil, qpack.Prefix{RequiredInsertCount: count, Base: qpack.Base(line.number(-maxCount, maxCount))}, settings)
	_, first, _ := qpack.ReadInteger(data, 8)
	fromWire := sign.edited || delta.edited
	if fromWire {
		data, line.text = qpack.AppendInteger(data[:first], byte(sign.number(0, 1))<<7, 7, uint64(delta.number(0, maxCount))), ""
	}
	e := d.ReadPrefix(data, count, settings)
	minus, distance := e.Parts[1].Value, e.Parts[2].Value
	if f.err == nil && !fromWire {
		sign.text, delta.text = ui.Number(minus), ui.Number(distance)
	} else if f.err == nil && e.Err == nil {
		line.text = ui.Number(e.Prefix.Base)
	}
	sign.partner, delta.partner = delta, sign
	boxes = g.Group{required.view(""), line.view(""), bothWays(), sign.view("short"), delta.view("")}

	e.Parts = e.Parts[1:]
	working = g.Group{stage.Bits(d, &e, nil)}
	if e.Err != nil {
		return boxes, append(working, faultNote(e.Err))
	}
	move := either(minus == 1, " − ", " + ") + "delta " + ui.Number(distance) + ui.When(minus*profile.SignOffset == 1, " − 1")
	working = append(working, sum("count "+ui.Number(count)+move+" = ", explain.Base, profile.Terms.Base+" "+ui.Number(e.Prefix.Base), ""))
	if count == 0 {
		return boxes, append(working, P(Class("hint"), g.Text("With a count of 0 the section uses no dynamic entry, and nothing counts from Base.")))
	}
	const around = 4
	from := max(min(int64(e.Prefix.Base), int64(count))-around, 0)
	return boxes, append(working, f.indexStrip(e.Prefix, qpack.Absolute(from), make([]qpack.Field, min(int64(count)-from, 2*around))))
}

// indexStrip draws entries from first on, each with the index that leads to it
// from a prefix's Base. Their fields may be empty.
func (r *reference) indexStrip(p qpack.Prefix, first qpack.Absolute, fields []qpack.Field) g.Node {
	var cells g.Group
	line := B(Class("divide base"), g.Text(r.dialect.Profile().Terms.Base+" "+ui.Number(p.Base)))
	for i, f := range fields {
		a := first + qpack.Absolute(i)
		ref := p.Base.Reference(a)
		if ref.Space == qpack.PostBase {
			cells, line = append(cells, line), nil
		}
		meaning := string(explain.MeaningOf(ref.Space))
		cells = append(cells, Div(Class("slot"), B(g.Text(explain.Entry(r.dialect, a))),
			g.If(f.Name != "", Code(stage.Field(f, 40))), ui.Span(meaning, meaning+" "+ui.Number(ref.Index))))
	}
	return Div(Class("tools slots"), cells, line)
}
