package comparepage

import (
	"cmp"
	"errors"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// The limits of a comparison. A trial cannot be interrupted, so it must be short.
const (
	maxLists = 2000
	maxSize  = 2 << 20 // bytes of entry size
)

// A source is the header lists, and the text that they were read from.
type source struct {
	text      string
	builtIn   string // the name of the built-in text, until it is edited
	responses bool   // whether responses are compared, if the text has requests too
	stale     bool   // set while the text has changed and has not been read again

	read    *headerlist.Result
	problem error
	lists   [][]qpack.Field
	size    uint64 // of their fields, as table entries
	plain   uint64 // of their names and values
	clipped bool   // whether lists were left out at a limit
}

// A builtIn is a text to start from. Links name it, so a name never changes.
type builtIn struct {
	name, title, about string
	text               func() string
}

var builtIns = [...]builtIn{
	{"chromium", "A page load", "Chromium's real requests, and the responses", func() string { return assets.ChromiumLists }},
	{"hosts", "Many hosts", "Long values that come twice, then never again", func() string { return assets.HostsLists }},
	{"shop", "A visit to a shop", "The Playground's short, made-up requests", shopVisit},
}

func shopVisit() string {
	lists := make([][]qpack.Field, 32)
	for n := range lists {
		lists[n] = simulate.ShopRequest(n)
	}
	text, _ := interop.AppendQIF(nil, lists) // These fields are plain text.
	return string(text)
}

func (c *comparer) use(b builtIn) {
	c.source = source{text: b.text(), builtIn: b.name}
	c.reread()
}

func (c *comparer) edit(text string) {
	c.text, c.builtIn = text, ""
	if c.stale = len(text) > slowText; !c.stale {
		c.reread()
	}
}

func (c *comparer) reread() {
	c.read, c.problem = headerlist.Read([]byte(c.text))
	if c.stale = false; strings.TrimSpace(c.text) == "" {
		c.problem = nil
	}
	c.choose(c.responses)
}

// choose takes the lists of one direction.
func (c *comparer) choose(responses bool) {
	all := c.read.Lists()
	if c.responses = responses; responses && len(c.read.Responses) > 0 {
		all = c.read.Responses
	}
	c.lists, c.size, c.plain = withinLimits(all)
	c.clipped = len(c.lists) < len(all)
	c.restart()
}

// withinLimits returns the first lists, as far as the limits allow.
func withinLimits(lists [][]qpack.Field) (kept [][]qpack.Field, size, plain uint64) {
	for i, list := range lists {
		var own uint64
		for _, f := range list {
			own += f.Size()
		}
		if i == maxLists || size+own > maxSize {
			return lists[:i], size, plain
		}
		size, plain = size+own, plain+own-uint64(len(list))*qpack.EntryOverhead
	}
	return lists, size, plain
}

// openLists puts a file in the box. Of a HAR or any long file only the lists
// within the limits go there, as QIF, so that bodies stay out of the box and of links.
func (c *comparer) openLists(files []ui.File) {
	files[0].Read(headerlist.MaxSize+1, func(data []byte, err error) {
		read, problem := headerlist.Read(data)
		if problem = inFile(files[0], cmp.Or(err, problem)); len(read.Lists()) == 0 {
			c.problem = problem
			return
		}
		requests, _, _ := withinLimits(read.Requests)
		responses, _, _ := withinLimits(read.Responses)
		qif, unfit := interop.AppendQIF(nil, append(requests[:len(requests):len(requests)], responses...))
		text := textfile.Decode(data)
		if unfit == nil && (len(data) > maxSize || strings.HasPrefix(strings.TrimSpace(text), "{")) {
			text = string(qif)
		}
		c.source = source{text: text, read: read, problem: problem}
		c.choose(false)
	})
}

// inFile names the file in an error, which may be nil.
func inFile(file ui.File, err error) error {
	if err == nil {
		return nil
	}
	return errors.New("in " + explain.Clip(file.Name(), 60) + ": " + err.Error())
}

// textBox leaves out a text that would take a browser seconds to lay out.
func textBox(label, hint, text string, edit func(string)) g.Node {
	if len(text) > longText {
		return P(ui.Key("too long"), Class("hint"), g.Text(grouped(uint64(len(text)))+" bytes, too long to edit here. "), ui.Button("button small", "Clear", func() { edit("") }))
	}
	key := "compared " + label
	return ui.Memo(key, text, func() g.Node {
		return ui.TextBox(label, text, edit, ui.Key(key), g.Attr("wrap", "off"), Placeholder(hint))
	})
}

func readAs(form string, notes []string) g.Node {
	return g.Group{P(Class("hint"), g.Text("Read as "+form+".")), g.Map(notes, func(note string) g.Node { return P(Class("note static"), g.Text(note)) })}
}

func (c *comparer) sourceView() g.Node {
	type typed string
	direction := func(title string, responses bool, count int) g.Node {
		return ui.Button("button small", explain.Count(count, title), func() { c.choose(responses) }, ui.Pressed(responses == c.responses))
	}
	notes := c.read.Notes
	if c.clipped {
		notes = append([]string{"Comparing only the first " + explain.Count(len(c.lists), "list") + ": the limit is 2,000 lists, or 2 MiB of fields."}, notes...)
	}
	return Section(ui.Key("lists"), Class("source"), ui.Named("Header lists"),
		Div(Class("heading"), H2(g.Text("Header lists")), Div(Class("tools"), ui.FilePicker("Open file", c.openLists),
			ui.Dropdown("Examples", g.Map(builtIns[:], func(b builtIn) g.Node { return ui.MenuItem(b.title, b.about, func() { c.use(b) }) })))),
		textBox("Headers", "name: value lines, with a blank line between lists. Or QIF, a HAR, or curl -v.", c.text, c.edit),
		g.If(c.stale, ui.After(typed(c.text), typingPause, c.reread)),
		Div(Class("verdict"), Role("status"), problem(c.problem), g.If(len(c.read.Lists()) > 0, readAs(c.read.Form, notes))),
		g.If(len(c.read.Requests) > 0 && len(c.read.Responses) > 0,
			Div(Class("tools"), direction("request", false, len(c.read.Requests)), direction("response", true, len(c.read.Responses)))))
}
