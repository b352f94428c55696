package comparepage

import (
	"errors"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/experiment"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/comparison"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// dropParameter gives the packet that is dropped, from 1, or 0 for none.
const dropParameter = "drop"

// A dropping is the state of the opening picture, in which the user drops one packet.
type dropping struct {
	// chosen is as in dropParameter. While it is nil or past the last list, the page chooses.
	chosen *int
	// drop is the picture's runs, for the setup and the choice in madeFor.
	drop    *comparison.Drop
	madeFor comparison.Trial
}

func (d *dropping) choose(list int) { d.chosen, d.drop = new(list+1), nil }

// open takes the parameter of a link, which may be empty.
func (d *dropping) open(packet string) error {
	if *d = (dropping{}); packet == "" {
		return nil
	}
	n, err := strconv.Atoi(packet)
	if err != nil || n < 0 || n > pageRows {
		return errors.New("the " + dropParameter + " must be a whole number from 0 to " + ui.Number(pageRows))
	}
	d.chosen = &n
	return nil
}

// dropped returns the runs of the opening picture, or nil if there are no lists or the settings are not allowed.
func (c *comparer) dropped() *comparison.Drop {
	d, t, traffic := &c.dropping, c.trial(comparison.Default), c.First(pageRows)
	if len(traffic.Lists) == 0 {
		return nil
	}
	if d.drop != nil && d.madeFor == t {
		return d.drop
	}
	var lost int
	if d.chosen != nil && *d.chosen <= len(traffic.Lists) {
		lost = *d.chosen - 1
	} else if unharmed, err := t.Drop(traffic, comparison.NoLoss); err == nil {
		// The protocols differ most plainly on a packet that has no inserts, and others behind it.
		earlier := unharmed.QPACK.Rows[:len(traffic.Lists)-1]
		lost = max(slices.IndexFunc(earlier, func(r comparison.Row) bool { return r.Inserts == nil }), 0)
	}
	d.drop, _ = t.Drop(traffic, lost) // The page reports settings that are not allowed.
	d.madeFor = t
	return d.drop
}

// listNoun is what the opening picture calls a list.
func (c *comparer) listNoun() string {
	if slices.ContainsFunc(c.Lists[0], func(f qpack.Field) bool { return f.Name == ":status" }) {
		return "response"
	}
	return "request"
}

// listName is a list's path or, if it has none, its stream and any status.
func (c *comparer) listName(d *comparison.Drop, list int) string {
	if label := experiment.ListLabel(c.Lists[list]); label != "" && c.listNoun() == "request" {
		return label
	}
	return streamOf(d.HPACK.Rows[list]) + c.pathOf(list)
}

func (c *comparer) dropView() g.Node {
	d := c.dropped()
	return ui.Memo("drop", d, func() g.Node {
		count, noun := len(d.HPACK.Rows), c.listNoun()
		// The frame has room for the loss of any packet, so that it stands still while the user tries them.
		fall := waterfall{end: count, picked: comparison.NoLoss, to: d.HPACK.Rows[count-1].Section.Written + c.setup.Latency*7/2}
		var packets g.Group
		for list := range count {
			next, action := list, "Drop"
			if list == d.Lost {
				next, action = comparison.NoLoss, "Dropped"
			}
			packets = append(packets, Div(ui.Classes("packet-row", ui.When(list == d.Lost, "dropped")), ui.OnClick(func() { c.dropping.choose(next) }),
				Code(Class("clipped"), g.Text(c.listName(d, list))), B(g.Text(" "+action))))
		}
		protocol := func(name string, contender int, run *comparison.Run, more g.Node) g.Node {
			tone, waiting := "acknowledged", "No "+noun+" waits"
			if n := run.BlockedSections; n > 0 {
				tone, waiting = "blocked", explain.Count(n, noun)+" wait"+ui.When(n == 1, "s")
			}
			return Section(Class("protocol "+series(contender)), ui.Named(name),
				Div(Class("who-waits"), Div(Class("heading"), H3(g.Text(name), Small(g.Text(" "+explain.Grouped(run.Sent)+" bytes"))), more),
					B(Class(tone), Role("status"), g.Text(waiting))),
				P(Class("hint why"), B(g.Text(name+": ")), g.Text(dropReason(d, contender == comparison.HPACK, noun))),
				fall.view(run, contender == comparison.HPACK, nil))
		}
		says := "none"
		if d.Lost != comparison.NoLoss {
			says = c.listName(d, d.Lost)
		}
		return Div(ui.Key("drop"), Class("panel drop"), Style("--rows:"+ui.Number(count)),
			Div(Class("stack ask"), P(B(g.Text("Click a "+noun+" to drop its packet. ")), g.Text("Time runs to the right."+
				ui.When(count < len(c.Lists), " These are the first "+ui.Number(count)+"."))),
				slider("Dropped", says, uint64(d.Lost+1), 0, uint64(count), func(text string) {
					_ = c.dropping.open(text) // A slider stays within its range.
				})),
			// The slider does for the keyboard what a click does on a row.
			Div(Class("packet-rows"), Aria("hidden", "true"), packets),
			protocol("HPACK", comparison.HPACK, d.HPACK, nil),
			protocol("QPACK", comparison.Default, d.QPACK, ui.Button("quiet", "Play", func() { c.play(d.Scenario, "one packet dropped") },
				ui.Named("Play this loss on the stage"), ui.Icon("play"))),
			waterfallKey())
	})
}

// dropReason says why one protocol's lists wait for the dropped packet, or do not.
func dropReason(d *comparison.Drop, hpack bool, noun string) string {
	if d.Lost == comparison.NoLoss {
		return "nothing is lost, so each " + noun + " is read as it arrives."
	}
	switch inserts := d.QPACK.Rows[d.Lost].Inserts != nil; {
	case d.HPACK.BlockedSections == 0:
		return "no other " + noun + " overtakes the dropped one."
	case hpack:
		return "any " + noun + " may change the table, so all that overtake the dropped one must wait for it."
	case !inserts:
		return "the dropped packet holds no inserts, so nothing else depends on it." +
			ui.When(d.QPACK.InsertingLists > 0, " Try one that does.")
	case d.QPACK.BlockedSections == 0:
		return "the dropped packet holds inserts, but no " + noun + " that overtakes it needs them."
	}
	return "the dropped packet holds inserts. A " + noun + " waits only if it needs those, or later ones."
}
