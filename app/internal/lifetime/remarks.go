package lifetime

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/analyze/price"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxEvictionRemarks is how many of a step's evictions get a remark each.
const maxEvictionRemarks = 4

// StepRemarks gives the price of each eviction and of the insert in a step. It is nil for other steps.
func StepRemarks(p *price.Prices, step int) g.Node {
	t := p.Trace
	if step < 0 || step >= len(t.Steps) || t.Steps[step].Channel != qpack.EncoderStream {
		return nil
	}
	change := t.EffectsOf(step).Decoder
	if t.Steps[step].Action == trace.Depart {
		change = t.EffectsOf(step).Encoder
	}
	var remarks g.Group
	for a := change.Evicted.First; a < min(change.Evicted.End, change.Evicted.First+maxEvictionRemarks); a++ {
		remarks = append(remarks, evictionRemark(p, a, "Evicts "+explain.Entry(t.Dialect, a)+"."))
	}
	if more := change.Evicted.Len() - maxEvictionRemarks; more > 0 {
		remarks = append(remarks, P(Class("hint"), g.Text("It evicts "+explain.Count(more, "more entry")+".")))
	}
	if a := change.Inserted.First; change.Inserted.Len() > 0 {
		remarks = append(remarks, remark("", explain.Sentence(explain.Entry(t.Dialect, a)), p.InsertText(a)))
	}
	return remarks
}

// EntryRemarks gives the price of an entry's insert, and of its eviction if it has one.
func EntryRemarks(p *price.Prices, a qpack.Absolute) g.Node {
	return g.Group{remark("", "Insert.", p.InsertText(a)), evictionRemark(p, a, "Eviction.")}
}

func evictionRemark(p *price.Prices, a qpack.Absolute, title string) g.Node {
	text := p.EvictionText(a)
	return remark(ui.When(text != "" && p.Entries[a].Extra > 0, "costly"), title, text)
}

func remark(tone, title, text string) g.Node {
	return g.If(text != "", P(ui.Classes("note price", tone), B(g.Text(title+" ")), g.Text(text)))
}
