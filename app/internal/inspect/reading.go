package inspect

import (
	"strconv"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// shownOthers is how many other readings get a button of their own.
const shownOthers = 2

// readAs says how the input was read, and offers other ways.
func (in *inspector) readAs() g.Node {
	r := in.report.Reading
	chosen := in.options.Content != "" || in.options.Notation != ""
	if in.text == "" && !chosen || in.captured {
		return nil
	}
	line := "Nothing could be read. "
	var buttons g.Group
	if !r.Empty() {
		line = "Read as " + explain.Printable(r.Form) + ". "
		if r.Guess {
			line += "That is a guess. "
		}
		for _, other := range r.Others[:min(len(r.Others), shownOthers)] {
			buttons = append(buttons, ui.Button("button small", "Or as "+other.Form, func() { in.readWith(other.Options) }))
		}
		if r.Encoded {
			buttons = append(buttons, ui.Button("button small", "Show the bytes", in.showBytes))
		}
	}
	if chosen {
		buttons = append(buttons, ui.Button("button small", "Guess again", func() {
			in.readWith(read.Options{Stated: in.options.Stated, Selection: in.options.Selection})
		}))
	}
	return Div(ui.Key("read as"), Class("read-as"),
		P(g.Text(line), ui.Button("inline", "Change", func() { in.choosing = !in.choosing }, Aria("expanded", strconv.FormatBool(in.choosing)))),
		g.Iff(in.choosing, in.choices), g.If(len(buttons) > 0, Div(Class("tools"), buttons)))
}

func (in *inspector) readWith(options read.Options) {
	in.options = options
	in.stage.Seek(0)
	in.decode()
}

// guessed is the choice that leaves it to the reader.
const guessed = "whatever fits best"

func (in *inspector) choices() g.Node {
	content := func(c read.Content) string {
		if c == "" {
			return guessed
		}
		return c.Title()
	}
	notation := func(n paste.Notation) string {
		if n == "" {
			return guessed
		}
		return string(n)
	}
	options := in.options
	var evidence g.Node
	if r := in.report.Reading; r != nil && len(r.Evidence) > 0 {
		evidence = P(Class("hint"), g.Text("It was read so because "+explain.Printable(strings.Join(r.Evidence, "; "))+"."))
	}
	return Div(Class("choices"), evidence,
		Label(g.Text("Written as"), ui.Choice("Written as", append([]paste.Notation{""}, read.Notations()...), options.Notation, notation, func(n paste.Notation) {
			options.Notation = n
			in.readWith(options)
		})),
		Label(g.Text("The bytes are"), ui.Choice("The bytes are", append([]read.Content{""}, read.Contents()...), options.Content, content, func(c read.Content) {
			options.Content = c
			in.readWith(options)
		})))
}
