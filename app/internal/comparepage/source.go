package comparepage

import (
	"cmp"
	"errors"
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/simulate/whatif"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// A source is the header lists, and the text that they were read from.
type source struct {
	text      string
	builtIn   string // the name of the built-in text, until it is edited
	responses bool   // whether responses are compared, if the text has requests too
	stale     bool   // set while the text has changed and has not been read again

	// times is set if the text is a transcript from Inspect, and replay is then what it holds, or nil.
	times  string
	replay *experiment.Replay

	read    *headerlist.Result
	problem error
	comparison.Traffic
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
	if c.times != "" {
		c.readReplay()
		return
	}
	c.read, c.problem = headerlist.Read([]byte(c.text))
	if c.stale = false; strings.TrimSpace(c.text) == "" {
		c.problem = nil
	}
	c.choose(c.responses)
}

// A replayReading is the reading of a long replay, which goes on between the page's events.
type replayReading struct {
	task *ui.Task
	done func()
}

func (c *comparer) readReplay() {
	c.read = &headerlist.Result{}
	c.take(comparison.Traffic{})
	var replay *experiment.Replay
	var problem error
	c.reading.done = func() {
		if c.replay, c.problem, c.reading.task = replay, problem, nil; replay != nil {
			c.take(replay.Traffic)
		}
	}
	c.reading.task = ui.Start(c.env, func(pause func()) { replay, problem = experiment.ReadReplay(c.text, c.times, pause) })
	if c.reading.task == nil {
		c.reading.done()
	}
}

// choose takes the lists of one direction.
func (c *comparer) choose(responses bool) {
	all := c.read.Lists()
	if c.responses = responses; responses && len(c.read.Responses) > 0 {
		all = c.read.Responses
	}
	c.take(comparison.Traffic{Lists: all})
}

// take starts afresh on as much of some traffic as the limits allow.
func (c *comparer) take(traffic comparison.Traffic) {
	if c.reading.task != nil {
		c.reading.task.Cancel()
	}
	c.reading = replayReading{}
	c.Traffic, c.size = traffic.WithinLimits()
	c.clipped = len(c.Lists) < len(traffic.Lists) || c.replay != nil && len(c.Lists) < len(c.replay.Trace.Decoded)
	c.plain = c.size
	for _, list := range c.Lists {
		c.plain -= uint64(len(list)) * qpack.EntryOverhead
	}
	c.dropping.drop = nil
	c.means = map[comparison.Trial]*comparison.Figures{}
	c.figures, c.whatIf = map[comparison.Trial]*comparison.Figures{}, whatIf{pin: experiment.Pin{Original: c.original()}}
	c.restart()
}

// original returns what the encoder of a replay sent, or nil.
func (c *comparer) original() *whatif.Outline {
	if c.replay == nil {
		return nil
	}
	return c.replay.Original
}

// openLists puts a file in the box. Of a HAR or any long file only the lists
// within the limits go there, as QIF, so that bodies stay out of the box and of links.
func (c *comparer) openLists(files []ui.File) {
	place.Unpacked(files[0]).Read(headerlist.MaxSize+1, func(data []byte, err error) {
		read, problem := headerlist.Read(data)
		if problem = inFile(files[0], cmp.Or(err, problem)); len(read.Lists()) == 0 {
			c.problem = problem
			return
		}
		requests, _ := comparison.Traffic{Lists: read.Requests}.WithinLimits()
		responses, _ := comparison.Traffic{Lists: read.Responses}.WithinLimits()
		qif, unfit := interop.AppendQIF(nil, append(requests.Lists, responses.Lists...))
		text := textfile.Decode(data)
		if unfit == nil && (len(data) > comparison.MaxSize || strings.HasPrefix(strings.TrimSpace(text), "{")) {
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
		return P(ui.Key("too long"), Class("hint"), g.Text(explain.Grouped(uint64(len(text)))+" bytes, too long to edit here. "), ui.Button("button small", "Clear", func() { edit("") }))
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
	form, notes := c.read.Form, c.read.Notes
	var box g.Node
	if c.times == "" {
		box = textBox("Headers", "name: value lines, with a blank line between lists. Or QIF, a HAR, or curl -v.", c.text, c.edit)
	} else if c.replay != nil {
		form, notes = c.describeReplay()
		box = Div(ui.Key("replayed"), Class("tools"), ui.Button("button small", "Edit as headers", c.editReplay))
	}
	if c.clipped {
		notes = append([]string{"Comparing only the first " + explain.Count(len(c.Lists), "list") + ": the limit is 2,000 lists, or 2 MiB of fields."}, notes...)
	}
	return Section(ui.Key("lists"), Class("stack lists"), ui.Named("Header lists"),
		Div(Class("heading"), H2(g.Text("Header lists")), Div(Class("tools"), ui.FilePicker("Open file", c.openLists),
			ui.Dropdown("Examples", g.Map(builtIns[:], func(b builtIn) g.Node { return ui.MenuItem(b.title, b.about, func() { c.use(b) }) })))),
		box,
		g.If(c.stale, ui.After(typed(c.text), typingPause, c.reread)),
		Div(Class("verdict"), Role("status"), problem(c.problem), g.If(len(c.Lists) > 0, readAs(form, notes))),
		g.If(len(c.read.Requests) > 0 && len(c.read.Responses) > 0,
			Div(Class("tools"), direction("request", false, len(c.read.Requests)), direction("response", true, len(c.read.Responses)))))
}

func (c *comparer) describeReplay() (form string, notes []string) {
	t := c.replay.Trace
	form = explain.Count(len(c.Lists), "list") + ui.When(t.Sender != "", " of the "+t.Sender) + " from Inspect"
	if c.Times == nil {
		form += ". The input has no times, so they are evenly spaced"
	} else {
		form += ", with their timing"
	}
	form += ". A replay starts with no loss, and with the input's own round trip if its acknowledgments are timed"
	if unread := len(t.Sections) - len(t.Decoded); unread > 0 {
		notes = append(notes, "The replay leaves out "+explain.Count(unread, "section")+" that could not be decoded. Inserts for them still count for the original encoder.")
	}
	if len(t.Gaps) > 0 {
		notes = append(notes, "The input has gaps, so the original encoder may have sent more than is counted.")
	}
	return form, notes
}

// editReplay puts the lists of a replay in the box, and lets go of their times and their original encoder.
func (c *comparer) editReplay() {
	qif, err := interop.AppendQIF(nil, c.Lists)
	if err != nil {
		c.problem = err
		return
	}
	c.source = source{text: string(qif)}
	c.reread()
}
