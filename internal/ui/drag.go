package ui

import g "maragu.dev/gomponents"

// Dragging is the kind of event that [OnDrag] handles. Its Value is a [DragPhase].
const Dragging EventKind = "drag"

// A DragPhase is what has happened to a draggable element.
type DragPhase string

// The phases. A press that never moves is a click, and none of these.
const (
	Moved     DragPhase = "move"
	Dropped   DragPhase = "drop"
	Cancelled DragPhase = "cancel" // by Escape, or by the browser

	// An arrow key, while the element has the focus.
	NudgedLeft  DragPhase = "ArrowLeft"
	NudgedRight DragPhase = "ArrowRight"
	NudgedUp    DragPhase = "ArrowUp"
	NudgedDown  DragPhase = "ArrowDown"
)

// A Drag is where a mouse, a pen or a finger would put an element.
type Drag struct {
	Phase DragPhase
	// X and Y are 0 where the element touches the left or the top of its [DragArea], and 1 at the other side.
	X, Y float64
}

// DragArea marks the element within which those inside it are dragged.
var DragArea = g.Attr("data-drag-area")

// OnDrag makes an element draggable. It does not move by itself: the view draws it where the
// handler says. Give it a [Key], for the drag ends if it leaves the page.
func OnDrag(handle func(Drag)) g.Node {
	return On(Dragging, func(e Event) { handle(Drag{DragPhase(e.Value), e.X, e.Y}) })
}
