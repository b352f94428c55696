package ui

import (
	"io"
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
)

// An EventKind is a kind of event. An element that handles one has the attribute
// data-KIND, whose value is the id of its handler.
type EventKind string

// The kinds of event.
const (
	Click   EventKind = "click"
	Edit    EventKind = "input"
	Change  EventKind = "change"
	Submit  EventKind = "submit"
	Files   EventKind = "files"
	Scroll  EventKind = "scroll"
	Select  EventKind = "select"
	Dismiss EventKind = "dismiss"
)

// An Event is what a user did to an element.
type Event struct {
	// Value is a control's. A checkbox gives "on" or "", and a selection "START END".
	Value string
	// X and Y place a click in its element, from 0 to 1, unless that is a button.
	X, Y float64
	// Top and Height are the visible part of a scrolling element, in pixels.
	Top, Height int
	Files       []File
}

type handler struct {
	id     string // set when it is drawn
	kind   EventKind
	handle func(Event)
}

// On is an attribute that handles one kind of event. An element takes at most
// one of each kind.
func On(kind EventKind, handle func(Event)) g.Node { return handler{kind: kind, handle: handle} }

func (handler) Type() g.NodeType { return g.AttributeType }

func (h handler) Render(w io.Writer) error {
	if f, ok := w.(*frame); ok {
		h.id = f.scope.add(h)
	}
	_, err := io.WriteString(w, " data-"+string(h.kind)+`="`+h.id+`"`)
	return err
}

// OnClick handles a click, or Enter or Space on a focused element.
func OnClick(do func()) g.Node { return On(Click, func(Event) { do() }) }

// OnInput handles every edit of a text box and every move of a slider.
func OnInput(do func(value string)) g.Node { return On(Edit, func(e Event) { do(e.Value) }) }

// OnChange handles a choice, or a finished edit.
func OnChange(do func(value string)) g.Node { return On(Change, func(e Event) { do(e.Value) }) }

// OnSelect handles each move of a textarea's caret or selection that is not part of an edit.
// Positions count UTF-16 units, as browsers do.
func OnSelect(do func(start, end int)) g.Node {
	return On(Select, func(e Event) {
		first, second, _ := strings.Cut(e.Value, " ")
		start, _ := strconv.Atoi(first) // The page's script writes both numbers.
		end, _ := strconv.Atoi(second)
		do(start, end)
	})
}

// OnSubmit handles a form.
func OnSubmit(do func()) g.Node { return On(Submit, func(Event) { do() }) }

// OnFiles handles files chosen in a file input, or dropped on any other element.
func OnFiles(do func([]File)) g.Node { return On(Files, func(e Event) { do(e.Files) }) }

// Shortcuts maps keys, named as in KeyboardEvent.key, to actions for as long as
// it is in the view. Of two for one key, the later in the view wins. Keys typed
// into a control are not shortcuts.
type Shortcuts map[string]func()

// Render registers the shortcuts, and writes nothing.
func (s Shortcuts) Render(w io.Writer) error {
	if f, ok := w.(*frame); ok {
		f.shortcuts = append(f.shortcuts, s)
	}
	return nil
}
