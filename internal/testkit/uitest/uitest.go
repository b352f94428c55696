// Package uitest drives a ui.Screen natively, as a user would: by what its HTML
// says. It is much quicker than a browser, and sees all but layout and motion.
package uitest

import (
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// A User looks at a screen and acts on it.
type User struct {
	t      testing.TB
	host   *ui.Headless
	screen *ui.Screen
	page   *html.Node
}

// New draws a screen that runs on host.
func New(t testing.TB, host *ui.Headless, screen *ui.Screen) *User {
	u := &User{t: t, host: host, screen: screen}
	u.Look()
	return u
}

// Look draws the screen again. Every action does so.
func (u *User) Look() {
	u.t.Helper()
	page, err := html.Parse(strings.NewReader(string(u.screen.Draw())))
	if err != nil {
		u.t.Fatal(err)
	}
	for _, placeholder := range find(page, func(n *html.Node) bool { return n.DataAtom == atom.Template }) {
		key, _ := attribute(placeholder, "data-key")
		found := find(u.page, equals("data-key", key))
		if len(found) == 0 {
			u.t.Fatalf("the page has no element for the Memo %q: is its key unique?", key)
		}
		kept := found[0]
		kept.Parent.RemoveChild(kept)
		placeholder.Parent.InsertBefore(kept, placeholder)
		placeholder.Parent.RemoveChild(placeholder)
	}
	u.page = page
}

// Texts returns the text of each element that has all of these space-separated classes.
func (u *User) Texts(classes string) []string {
	var texts []string
	for _, n := range find(u.page, classed(classes)) {
		texts = append(texts, text(n))
	}
	return texts
}

// Sees fails the test unless an element with these classes holds the text.
func (u *User) Sees(classes, want string) {
	u.t.Helper()
	if texts := u.Texts(classes); !slices.ContainsFunc(texts, func(s string) bool { return strings.Contains(s, want) }) {
		u.t.Fatalf("no %q element holds %q: %.400q", classes, want, texts)
	}
}

// Reads fails the test unless the text is somewhere on the page. It ignores spaces, which depend on the markup.
func (u *User) Reads(want string) {
	u.t.Helper()
	if page := text(u.page); !strings.Contains(strings.ReplaceAll(page, " ", ""), strings.ReplaceAll(want, " ", "")) {
		u.t.Fatalf("the page lacks %q: %.1000q", want, page)
	}
}

// Has reports whether any element has the attribute.
func (u *User) Has(attribute string) bool { return len(find(u.page, with(attribute))) > 0 }

// Attribute returns an attribute of the first element with these classes.
func (u *User) Attribute(classes, name string) string {
	u.t.Helper()
	found := find(u.page, classed(classes))
	if len(found) == 0 {
		u.t.Fatalf("no %q element", classes)
	}
	value, _ := attribute(found[0], name)
	return value
}

// Attributes returns an attribute of each element with these classes.
func (u *User) Attributes(classes, name string) (values []string) {
	for _, n := range find(u.page, classed(classes)) {
		value, _ := attribute(n, name)
		values = append(values, value)
	}
	return values
}

// Click clicks the first element with this accessible name or, failing that,
// the first that holds this text.
func (u *User) Click(name string) {
	u.t.Helper()
	u.Send(ui.Click, name, ui.Event{})
}

// Type replaces the text of a box, or moves a slider.
func (u *User) Type(name, value string) {
	u.t.Helper()
	u.Send(ui.Edit, name, ui.Event{Value: value})
}

// Choose picks an option of a list, or finishes the edit of a box.
func (u *User) Choose(name, value string) {
	u.t.Helper()
	u.Send(ui.Change, name, ui.Event{Value: value})
}

// Send gives any event to an element, which it finds as Click does.
func (u *User) Send(kind ui.EventKind, name string, e ui.Event) {
	u.t.Helper()
	handlers := find(u.page, with("data-"+string(kind)))
	i := slices.IndexFunc(handlers, func(n *html.Node) bool {
		return equals("aria-label", name)(n) || equals("title", name)(n) || text(n) == name
	})
	if i < 0 {
		i = slices.IndexFunc(handlers, func(n *html.Node) bool {
			label, _ := attribute(n, "aria-label") // It may go on, after a colon, with the visible text.
			return strings.Contains(text(n), name) || strings.HasPrefix(label, name+": ")
		})
	}
	if i < 0 {
		u.t.Fatalf("nothing called %q takes a %s", name, kind)
	}
	id, _ := attribute(handlers[i], "data-"+string(kind))
	u.screen.Handle(kind, id, e)
	u.Look()
}

// Press presses a shortcut.
func (u *User) Press(key string) {
	u.t.Helper()
	if !u.screen.Press(key) {
		u.t.Fatalf("the key %q does nothing", key)
	}
	u.Look()
}

// Wait moves the clock on, running the timers that fall due.
func (u *User) Wait(d time.Duration) {
	end := u.host.Clock + d
	for due, ok := u.screen.Due(); ok && due <= end; due, ok = u.screen.Due() {
		u.host.Clock = max(u.host.Clock, due)
		u.screen.Tick()
		u.Look()
	}
	u.host.Clock = end
}

// A File is a ui.File held in memory.
type File = ui.Buffer

type match func(*html.Node) bool

func find(root *html.Node, matches match) []*html.Node {
	var found []*html.Node
	for n := range root.Descendants() {
		if matches(n) {
			found = append(found, n)
		}
	}
	return found
}

func attribute(n *html.Node, name string) (string, bool) {
	for _, a := range n.Attr {
		if a.Key == name {
			return a.Val, true
		}
	}
	return "", false
}

func with(name string) match {
	return func(n *html.Node) bool {
		_, has := attribute(n, name)
		return has
	}
}

func equals(name, want string) match {
	return func(n *html.Node) bool {
		value, has := attribute(n, name)
		return has && value == want
	}
}

func classed(classes string) match {
	return func(n *html.Node) bool {
		has, _ := attribute(n, "class")
		return !slices.ContainsFunc(strings.Fields(classes), func(class string) bool { return !slices.Contains(strings.Fields(has), class) })
	}
}

// text joins the words in an element with single spaces.
func text(root *html.Node) string {
	var words []string
	for _, n := range find(root, func(n *html.Node) bool { return n.Type == html.TextNode }) {
		words = append(words, strings.Fields(n.Data)...)
	}
	return strings.Join(words, " ")
}
