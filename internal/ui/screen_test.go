package ui_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func show(t *testing.T, view func() g.Node) *uitest.User {
	host := &ui.Headless{}
	return uitest.New(t, host, ui.NewScreen(host, view))
}

func TestAMemoKeepsItsHandlersAndThoseOfOthers(t *testing.T) {
	var clicks []string
	drawn, version := 0, 0
	button := func(name string) g.Node { return ui.Button("", name, func() { clicks = append(clicks, name) }) }
	u := show(t, func() g.Node {
		return Div(g.If(len(clicks) > 0, button("before")),
			ui.Memo("part", version, func() g.Node { drawn++; return Div(ui.Key("part"), button("inside")) }), button("after"))
	})
	want := []string{"after", "inside", "before", "after"}
	for _, name := range want {
		u.Click(name)
	}
	version++
	u.Look()
	if !slices.Equal(clicks, want) || drawn != 2 {
		t.Errorf("clicks %v, drawn %d times", clicks, drawn)
	}
}

func TestAMemoInsideAMemoOutlastsBothKindsOfDrawing(t *testing.T) {
	outer, inner, drawn, clicks := 0, 0, 0, 0
	u := show(t, func() g.Node {
		return Div(ui.Memo("outer", [2]int{outer, inner}, func() g.Node {
			return Div(ui.Key("outer"), ui.Memo("inner", inner, func() g.Node {
				drawn++
				return ui.Button("", "inside", func() { clicks++ }, ui.Key("inner"))
			}))
		}))
	})
	for i, c := range []struct{ outer, inner, drawn int }{{0, 0, 1}, {1, 0, 1}, {1, 0, 1}, {2, 0, 1}, {2, 1, 2}} {
		outer, inner = c.outer, c.inner
		u.Look()
		if u.Click("inside"); drawn != c.drawn || clicks != i+1 {
			t.Fatalf("stage %d: drawn %d times, want %d; %d clicks", i, drawn, c.drawn, clicks)
		}
	}
}

// An item notes its drawings and its clicks in a log.
type item struct {
	name, look string
	log        *[]string
}

func (i item) Key() string { return i.name }

func (i item) View() g.Node {
	*i.log = append(*i.log, "drew "+i.name)
	return ui.Button(i.look, i.name, func() { *i.log = append(*i.log, "clicked "+i.name) }, ui.Key(i.name))
}

func TestAListDrawsOnlyTheItemsThatAreNewOrChanged(t *testing.T) {
	var log []string
	a, b, c := item{"a", "", &log}, item{"b", "", &log}, item{"c", "", &log}
	items := []item{a, b}
	u := show(t, func() g.Node { return Div(ui.List("list", len(items), func(i int) item { return items[i] })) })
	for _, step := range []struct {
		items []item
		want  string
	}{
		{[]item{a, b}, "clicked b"},
		{[]item{b, c}, "drew c, clicked b"},
		{[]item{a, {"b", "current", &log}, c}, "drew a, drew b, clicked b"},
	} {
		items, log = step.items, nil
		u.Look()
		if u.Click("b"); strings.Join(log, ", ") != step.want {
			t.Errorf("%q, want %s", log, step.want)
		}
	}
}

// An HTML parser moves a button that stands loose in a table to before the table.
func TestAHandlerFollowsItsElementWhereverTheParserPutsIt(t *testing.T) {
	var clicked string
	button := func(name string) g.Node { return ui.Button("", name, func() { clicked = name }) }
	u := show(t, func() g.Node { return Div(Table(Tr(Td(button("in a cell"))), button("loose"))) })
	for _, name := range []string{"in a cell", "loose"} {
		if u.Click(name); clicked != name {
			t.Errorf("a click on %q went to %q", name, clicked)
		}
	}
}

func TestATimerRunsOnceAndOnlyWhileItIsInTheView(t *testing.T) {
	key, shown, runs := 0, true, 0
	u := show(t, func() g.Node { return Div(g.If(shown, ui.After(key, time.Second, func() { runs++ }))) })
	for i, c := range []struct {
		key   int
		shown bool
		runs  int
	}{{0, true, 0}, {0, true, 1}, {0, true, 1}, {1, true, 1}, {2, true, 1}, {2, false, 1}, {2, true, 1}, {2, true, 2}} {
		key, shown = c.key, c.shown
		u.Look()
		u.Wait(600 * time.Millisecond)
		if runs != c.runs {
			t.Fatalf("stage %d: %d runs, want %d", i, runs, c.runs)
		}
	}
}

func TestTheLastShortcutWins(t *testing.T) {
	var got string
	u := show(t, func() g.Node {
		return Div(ui.Shortcuts{"a": func() { got += "1" }, "b": func() { got += "2" }}, ui.Shortcuts{"a": func() { got += "3" }})
	})
	u.Press("a")
	u.Press("b")
	if got != "32" {
		t.Errorf("ran %q", got)
	}
}

func TestAWindowFollowsOnceAndThenLetsTheUserScroll(t *testing.T) {
	var w ui.Window
	cause := 1
	u := show(t, func() g.Node {
		w.Follow(cause, 1000, 1020, 5000)
		return Div(Class("list"), ui.Named("list"), w.Attributes())
	})
	check := func(want int, ordered string) {
		t.Helper()
		if top, _ := w.Seen(); top != want || !strings.HasPrefix(u.Attribute("list", "data-scroll-to"), ordered+" ") {
			t.Errorf("top %d, want %d; order %q, want %s", top, want, u.Attribute("list", "data-scroll-to"), ordered)
		}
	}
	u.Send(ui.Scroll, "list", ui.Event{Top: 0, Height: 100})
	check(920, "920")
	u.Send(ui.Scroll, "list", ui.Event{Top: 3000, Height: 100})
	check(3000, "920")
	cause++
	u.Look()
	check(1000, "1000")
}
