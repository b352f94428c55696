package inspect

import (
	"errors"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// noSteps takes the place of the Decoded view when there is no QPACK to show. It says why, and what to do.
func (in *inspector) noSteps() g.Node {
	type version struct {
		headline
		problem error
		failed  bool
	}
	return ui.Memo("no steps", version{in.headline, in.problem, in.showsFailure()}, func() g.Node {
		advice := in.whereBytesAre()
		if foreign, ok := errors.AsType[*read.ForeignError](in.problem); ok {
			advice = in.foreignFields(foreign)
		} else if none, ok := errors.AsType[*read.NoBytesError](in.problem); ok {
			advice = g.Group{g.Map(none.Details, func(detail string) g.Node { return P(g.Text(detail)) }), advice}
		}
		return Section(ui.Key("no steps"), Class("panel no-steps"), TabIndex("0"), ui.Named("Result"),
			g.If(in.headline.status == "", H2(Class("invitation"), g.Text("Paste QPACK bytes into the box to see their fields"))),
			Div(Role("status"), in.verdict()), advice)
	})
}

func (in *inspector) whereBytesAre() g.Node {
	way := func(name string, how ...g.Node) g.Node { return Div(Dt(g.Text(name)), Dd(how...)) }
	return g.Group{
		H3(g.Text("Where to get the bytes")),
		Dl(Class("ways"),
			way("Wireshark", g.Text("Right-click the Frame Payload of a HEADERS frame, and choose Copy, then “…as a Hex Stream”.")),
			way("A program", g.Text("Print the buffer that goes to its QPACK decoder. Hex, a dump, an array and a string literal all work.")),
			way("A capture", g.Text("Drop a pcap file or Chrome’s NetLog on this page, together with its key log.")),
			way("Headers", g.Text("Type lines such as "), Code(g.Text(":method: GET")), g.Text(" to see how they are encoded."))),
		Div(Class("tools"), ui.Button("button", "Open an example", func() {
			in.env.Go(link.Route{Place: "inspect", Params: map[string]string{"example": examples()[0].name}})
		})),
	}
}

// The most of another protocol's input that is drawn.
const (
	mostForeignFields = 1000
	foreignClip       = 16 << 10 // bytes of a name or value
)

func (in *inspector) foreignFields(foreign *read.ForeignError) g.Node {
	var lists g.Group
	room, total := mostForeignFields, 0
	for i, fields := range foreign.Lists {
		shown := fields[:min(len(fields), room)]
		if room, total = room-len(shown), total+len(fields); len(shown) == 0 {
			continue
		}
		title := "Its fields, decoded as HPACK"
		if len(foreign.Lists) > 1 {
			title = "Header block " + ui.Number(i+1) + ", decoded as HPACK"
		}
		lists = append(lists, H3(g.Text(title)), Ul(Class("foreign-fields"), g.Map(shown, func(f qpack.Field) g.Node {
			return Li(B(g.Text(explain.Clip(f.Name, foreignClip)+":")), g.Text(" "+explain.Clip(f.Value, foreignClip)))
		})))
	}
	return g.Group{
		lists,
		g.If(total > mostForeignFields, P(Class("hint"), g.Text("These are the first "+ui.Number(mostForeignFields)+" of "+explain.Count(total, "field")+"."))),
		g.Map(foreign.Notes, func(note string) g.Node { return P(Class("hint"), g.Text(explain.Printable(note))) }),
		Div(Class("tools"), ui.Button("button", "Read as QPACK anyway", func() {
			options := in.options
			options.Content = read.Section
			in.readWith(options)
		})),
	}
}
