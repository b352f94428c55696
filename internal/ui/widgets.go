package ui

import (
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"
)

// Words is a span of text with a class.
func Words(class, text string) g.Node { return Span(Class(class), g.Text(text)) }

// Icon is one of the pictures in assets/styles/icons.css.
func Icon(name string) g.Node { return Span(Class("icon "+name), Aria("hidden", "true")) }

// Push is a button. Its class is "button", "button primary", "button small" or "quiet".
func Push(class, text string, do func(), more ...g.Node) g.Node {
	return Button(Type("button"), Class(class), OnClick(do), g.Group(more), g.Text(text))
}

// Outside is a link to another site.
func Outside(url, text string) g.Node {
	return A(Href(url), Target("_blank"), Rel("noopener noreferrer"), g.Text(text))
}

// Choice is a drop-down list.
func Choice[T comparable](label string, options []T, chosen T, title func(T) string, choose func(T), more ...g.Node) g.Node {
	items := make(g.Group, len(options))
	for i, option := range options {
		items[i] = Option(Value(title(option)), g.If(option == chosen, Selected()), g.Text(title(option)))
	}
	return Select(Named(label), g.Group(more), items, OnChange(func(value string) {
		if i := slices.IndexFunc(options, func(option T) bool { return title(option) == value }); i >= 0 {
			choose(options[i])
		}
	}))
}

// Dropdown is a button that opens a list of [Item]s. Its key is its title.
func Dropdown(title string, items ...g.Node) g.Node {
	return Details(Key(title), Class("menu"), Summary(Class("quiet"), g.Text(title), Icon("down")), Div(Class("menu-items"), g.Group(items)))
}

// Item is one choice in a Dropdown. Its note may be empty.
func Item(title, note string, do func()) g.Node {
	return Button(Type("button"), OnClick(do), Span(g.Text(title)), g.If(note != "", Small(g.Text(note))))
}

// TextBox is a textarea for code. Put a long one in a [Memo].
func TextBox(label, text string, edit func(string), more ...g.Node) g.Node {
	// HTML drops a newline that follows the opening tag.
	return Textarea(Named(label), g.Attr("spellcheck", "false"), g.Attr("autocapitalize", "off"), AutoComplete("off"),
		OnInput(edit), g.Group(more), g.Text("\n"+text))
}

// NumberBox is a box for a whole number. An empty box gives nil, and anything
// else that is no number gives nothing.
func NumberBox(label string, value uint64, set func(*uint64), more ...g.Node) g.Node {
	digits := Number(value)
	return Input(Type("text"), Class("number"), g.Attr("inputmode", "numeric"), Pattern("[0-9]*"), AutoComplete("off"),
		Named(label), Value(digits), Style("width:"+strconv.Itoa(max(4, len(digits))+1)+"ch"), g.Group(more),
		OnChange(func(text string) {
			if n, err := strconv.ParseUint(text, 10, 64); err == nil {
				set(&n)
			} else if text == "" {
				set(nil)
			}
		}))
}

// FilePicker is a button that opens files.
func FilePicker(title string, open func([]File)) g.Node {
	return Label(Class("quiet file-picker"), g.Text(title), Input(Type("file"), Multiple(), OnFiles(open)))
}

// Modal is a dialog, open for as long as it is in the view.
func Modal(title string, dismiss func(), content ...g.Node) g.Node {
	return Dialog(Key("dialog "+title), Named(title), On(Dismiss, func(Event) { dismiss() }),
		Div(Class("heading"), H2(g.Text(title)), Push("quiet", "", dismiss, Named("Close"), Icon("cross"))),
		g.Group(content))
}
