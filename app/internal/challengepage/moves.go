package challengepage

import (
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/challenge"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// fieldClip is how much of a name or value is shown, in bytes.
const fieldClip = 32

// player returns what a control calls to make a move.
func (p *Page) player(m challenge.Move) func() { return func() { p.play(m) } }

// describe words a move, as the name of its control and as Show me tells it.
func (p *Page) describe(m challenge.Move) string {
	entry := func(a qpack.Absolute) string { return explain.Entry(p.now.Start.Dialect, a) }
	n := ui.Number(m.Number)
	switch m.Verb {
	case scenario.Deliver:
		return "Deliver the next packet on " + stage.LaneName(m.Lane)
	case scenario.Insert:
		return "Insert " + explain.FieldText(m.Field, fieldClip)
	case scenario.Duplicate:
		return "Duplicate " + entry(qpack.Absolute(m.Number))
	case scenario.Capacity:
		return "Set the capacity to " + n
	case scenario.Cancel:
		return "Cancel " + m.Lane.String()
	case scenario.Acknowledge:
		return "Acknowledge " + m.Lane.String()
	case scenario.Increment:
		return "Send an increment of " + n
	case scenario.Flip:
		return "Flip bit " + ui.Number(m.Number%8) + " of byte " + ui.Number(m.Number/8)
	case challenge.Base:
		return "Move Base to " + n
	case challenge.Point:
		return "Point at " + entry(qpack.Absolute(m.Number))
	case challenge.Count:
		return "Answer " + n
	case challenge.Refer:
		return "Use " + entry(m.Entry) + " for field line " + n
	case challenge.Spell:
		return "Spell out field line " + n
	case challenge.NeverIndex:
		return "Never index field line " + n
	}
	return "Send the request"
}
