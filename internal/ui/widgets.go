package ui

import (
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	"maragu.dev/gomponents/html"
)

// Span is a span of text with a class.
func Span(class, text string) g.Node { return html.Span(html.Class(class), g.Text(text)) }

// Icon is one of the pictures in assets/styles/icons.css.
func Icon(name string) g.Node {
	return html.Span(html.Class("icon "+name), html.Aria("hidden", "true"))
}

// Button is a button. Its class is "button", "button primary", "button small" or "quiet".
func Button(class, text string, do func(), more ...g.Node) g.Node {
	return html.Button(html.Type("button"), html.Class(class), OnClick(do), g.Group(more), g.Text(text))
}

// ExternalLink is a link to another site.
func ExternalLink(url, text string) g.Node {
	return html.A(html.Href(url), html.Target("_blank"), html.Rel("noopener noreferrer"), g.Text(text))
}

// Choice is a drop-down list.
func Choice[T comparable](label string, options []T, chosen T, title func(T) string, choose func(T), more ...g.Node) g.Node {
	items := make(g.Group, len(options))
	for i, option := range options {
		items[i] = html.Option(html.Value(title(option)), g.If(option == chosen, html.Selected()), g.Text(title(option)))
	}
	return html.Select(Named(label), g.Group(more), items, OnChange(func(value string) {
		if i := slices.IndexFunc(options, func(option T) bool { return title(option) == value }); i >= 0 {
			choose(options[i])
		}
	}))
}

// Dropdown is a button that opens a list of [MenuItem]s. Its key is its title.
func Dropdown(title string, items ...g.Node) g.Node {
	return html.Details(Key(title), html.Class("menu"),
		html.Summary(html.Class("quiet"), g.Text(title), Icon("down")),
		html.Div(html.Class("menu-items"), g.Group(items)))
}

// MenuItem is one choice in a Dropdown. Its note may be empty.
func MenuItem(title, note string, do func()) g.Node {
	return html.Button(html.Type("button"), OnClick(do),
		html.Span(g.Text(title)), g.If(note != "", html.Small(g.Text(note))))
}

// TextBox is a textarea for code. Put a long one in a [Memo].
func TextBox(label, text string, edit func(string), more ...g.Node) g.Node {
	// HTML drops a newline that follows the opening tag.
	return html.Textarea(Named(label), g.Attr("spellcheck", "false"), g.Attr("autocapitalize", "off"),
		html.AutoComplete("off"), OnInput(edit), g.Group(more), g.Text("\n"+text))
}

// NumberBox is a box for a whole number. An empty box gives nil, and anything
// else that is no number gives nothing.
func NumberBox(label string, value uint64, set func(*uint64), more ...g.Node) g.Node {
	digits := Number(value)
	return html.Input(html.Type("text"), html.Class("number"), g.Attr("inputmode", "numeric"),
		html.Pattern("[0-9]*"), html.AutoComplete("off"), Named(label), html.Value(digits),
		html.Style("width:"+strconv.Itoa(max(4, len(digits))+1)+"ch"), g.Group(more),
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
	return html.Label(html.Class("quiet file-picker"), g.Text(title),
		html.Input(html.Type("file"), html.Multiple(), OnFiles(open)))
}

// Modal is a dialog, open for as long as it is in the view.
func Modal(title string, dismiss func(), content ...g.Node) g.Node {
	return html.Dialog(Key("dialog "+title), Named(title), On(Dismiss, func(Event) { dismiss() }),
		html.Div(html.Class("heading"), html.H2(g.Text(title)),
			Button("quiet", "", dismiss, Named("Close"), Icon("cross"))),
		g.Group(content))
}
