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

// A readingForm says how the input was read, and offers other ways.
type readingForm struct {
	open      bool // whether all the ways are on show
	readWith  func(read.Options)
	showBytes func() // in place of typed headers
}

// view draws the form for a reading, which may be nil, and the options that gave it.
func (f *readingForm) view(r *read.Reading, options read.Options, noInput bool) g.Node {
	chosen := options.Content != "" || options.Notation != ""
	if noInput && !chosen {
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
			buttons = append(buttons, ui.Button("button small", "Or as "+other.Form, func() { f.readWith(other.Options) }))
		}
		if r.Encoded {
			buttons = append(buttons, ui.Button("button small", "Show the bytes", f.showBytes))
		}
	}
	if chosen {
		buttons = append(buttons, ui.Button("button small", "Guess again", func() {
			f.readWith(read.Options{Stated: options.Stated, Selection: options.Selection})
		}))
	}
	return Div(ui.Key("read as"), Class("read-as"),
		P(g.Text(line), ui.Button("inline", "Change", func() { f.open = !f.open }, Aria("expanded", strconv.FormatBool(f.open)))),
		g.Iff(f.open, func() g.Node { return f.choices(r, options) }), g.If(len(buttons) > 0, Div(Class("tools"), buttons)))
}

func (in *inspector) readWith(options read.Options) {
	in.options = options
	in.stage.Seek(0)
	in.decode()
}

// guessed is the choice that leaves it to the reader.
const guessed = "whatever fits best"

func (f *readingForm) choices(r *read.Reading, options read.Options) g.Node {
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
	var evidence g.Node
	if r != nil && len(r.Evidence) > 0 {
		evidence = P(Class("hint"), g.Text("It was read so because "+explain.Printable(strings.Join(r.Evidence, "; "))+"."))
	}
	return Div(Class("choices"), evidence,
		Label(g.Text("Written as"), ui.Choice("Written as", append([]paste.Notation{""}, read.Notations()...), options.Notation, notation, func(n paste.Notation) {
			options.Notation = n
			f.readWith(options)
		})),
		Label(g.Text("The bytes are"), ui.Choice("The bytes are", append([]read.Content{""}, read.Contents()...), options.Content, content, func(c read.Content) {
			options.Content = c
			f.readWith(options)
		})))
}
