package stage

import (
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

const (
	// maxSegments is the most entries that the bar tells apart. More are drawn as one block.
	maxSegments = 128
	// An entry narrower than thinShare of the bar has no room for a divider.
	thinShare = 0.008
	// digitShare is the share of the bar that one digit of an entry's number needs.
	digitShare = 0.04
	// maximumShare is the share of the bar that the words for the maximum capacity need.
	maximumShare = 0.3
)

// A CapacityHandle lets the capacity be dragged along its bar, up to [DynamicTable.Maximum].
type CapacityHandle struct {
	// Value is where the handle stands. It may follow the pointer where the table refuses to.
	Value uint64
	// Set is called all through a drag, and then Done, which may be nil.
	Set  func(capacity uint64)
	Done func()
}

// capacityBar shows each entry's share of the capacity, oldest on the left. A proposed entry may stick out.
func (s *Stage) capacityBar(t *DynamicTable) g.Node {
	whole := float64(max(t.Capacity+t.excess(), t.Maximum, 1))
	share := func(bytes uint64) float64 { return float64(bytes) / whole }
	width := func(bytes uint64) g.Node { return Style("width:" + ui.Percent(share(bytes))) }
	var segments g.Group
	if t.Len() > maxSegments {
		segments = g.Group{Span(ui.Key("all"), width(t.Size))}
	}
	for a := t.Oldest; t.Holds(a) && t.Len() <= maxSegments; a++ {
		size, number := t.Entries[a].Size(), ui.Number(t.at.trace.Dialect.Number(a))
		var look g.Node
		if share(size) > digitShare*float64(len(number)) {
			look = g.Group{ui.Classes("wide", ui.When(t.Doomed.Contains(a), "blocked")), ui.Leaves, g.Text(number)}
		} else if share(size) < thinShare {
			look = Class("thin")
		}
		segments = append(segments, Span(ui.Key(number), ui.Linked(entryName(a)), width(size), look))
	}
	if t.Proposed != nil {
		segments = append(segments, Span(ui.Key("proposed"), ui.Classes("proposed", ui.When(t.excess() > 0, "blocked")), width(t.Proposed.Size()),
			g.Text(ui.Number(t.at.trace.Dialect.Number(qpack.Absolute(t.InsertCount))))))
	}
	used := share(t.Capacity + t.excess())
	return Div(ui.Classes("capacity", ui.When(share(t.Capacity) < 1 && t.Capacity > 0, "marked"), s.spot(Capacity)),
		Style("--limit:"+ui.Percent(share(t.Capacity))),
		Div(Class("segments"), Role("img"), ui.Named(usage(t.TableState)), segments),
		g.If(t.Maximum > 0 && 1-used > maximumShare, Small(ui.Key("maximum"), g.Text("maximum "+ui.Number(t.Maximum)))),
		t.SetCapacity.view(t.Maximum, share(t.Maximum)))
}

// view lays the handle over the share of the bar that the maximum capacity takes.
func (h *CapacityHandle) view(maximum uint64, share float64) g.Node {
	if h == nil {
		return nil
	}
	return Input(ui.Key("handle"), Type("range"), ui.Named("Table capacity"), Title("Drag to set the capacity"), Style("width:"+ui.Percent(share)),
		Min("0"), Max(ui.Number(max(maximum, h.Value))), Value(ui.Number(h.Value)), Aria("valuetext", explain.Count(h.Value, "byte")),
		g.If(h.Done != nil, ui.OnChange(func(string) { h.Done() })),
		ui.OnInput(func(text string) {
			if n, err := strconv.ParseUint(text, 10, 62); err == nil {
				h.Set(n)
			}
		}))
}

func usage(t qpack.TableState) string {
	return ui.Number(t.Size) + " of " + ui.Number(t.Capacity) + " bytes"
}
