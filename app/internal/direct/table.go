package direct

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// MovableBase returns a Base line for the encoder's table that can be dragged between its rows.
func MovableBase(table qpack.TableState, base qpack.Base, move func(qpack.Base)) *stage.Counting {
	least, most := qpack.Base(table.Oldest), qpack.Base(table.InsertCount)
	handle := func(baseAt func(float64) qpack.Base) g.Node {
		return Span(Class("base-handle"), slider("Base", int(base), int(least), int(most)), Aria("orientation", "vertical"),
			ui.OnDrag(func(d ui.Drag) {
				to := base
				switch d.Phase {
				case ui.Moved:
					to = baseAt(d.Y)
				case ui.NudgedUp, ui.NudgedLeft:
					to--
				case ui.NudgedDown, ui.NudgedRight:
					to++
				}
				if to = min(max(to, least), most); to != base {
					move(to)
				}
			}), grip(), g.Text("Base "+ui.Number(base)))
	}
	return &stage.Counting{Table: "encoder", Base: base, Handle: handle}
}

// slider gives the attributes of a handle that sets a number.
func slider(name string, value, least, most int) g.Node {
	return g.Group{
		Role("slider"), TabIndex("0"), ui.Named(name),
		Aria("valuenow", ui.Number(value)), Aria("valuemin", ui.Number(least)), Aria("valuemax", ui.Number(most)),
	}
}

// RowButton is a button at the end of a row, for [stage.Options.RowTools]. Its name says which row.
func RowButton(text, name string, do func()) g.Node {
	return ui.Button("button row-button", text, do, ui.Named(name))
}
