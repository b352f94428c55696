package playground

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// optionsForm marks fields as never-indexed, and chooses the stream.
func (s *sender) optionsForm(now *present) g.Node {
	var names []string
	for i := 0; now.next != nil && i < len(now.next.fields) && len(names) < maxChoices; i++ {
		if name := now.next.fields[i].Name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return g.Group{
		Div(Class("never-indexed"), Role("group"), ui.Named("Never index"), ui.Span("hint", "Never index"),
			g.Map(names, func(name string) g.Node {
				return ui.Button("", explain.Clip(name, run.NameClip), func() { s.secret[name] = !s.secret[name] }, ui.Pressed(s.secret[name]))
			})),
		s.streamChoice(now.State),
	}
}

// openStreams returns the latest streams that could take trailers.
func openStreams(now run.State) (streams []qpack.StreamID) {
	for _, s := range slices.Backward(now.Trace.Sections) {
		if len(streams) < maxChoices && s.Sent <= now.At.Step && !s.Abandoned && !slices.Contains(streams, s.Stream) {
			streams = append(streams, s.Stream)
		}
	}
	return streams
}

// stream returns the stream that was chosen for trailers, for as long as that is on offer.
func (s *sender) stream(now run.State) *qpack.StreamID {
	if s.trailers != nil && !slices.Contains(openStreams(now), *s.trailers) {
		s.trailers = nil
	}
	return s.trailers
}

func (s *sender) streamChoice(now run.State) g.Node {
	const fresh = ^qpack.StreamID(0)
	title := func(id qpack.StreamID) string {
		if id == fresh {
			return "On a new stream"
		}
		return "As trailers of stream " + ui.Number(id)
	}
	chosen := *cmp.Or(s.stream(now), new(fresh))
	return ui.Choice("Send on", append([]qpack.StreamID{fresh}, openStreams(now)...), chosen, title, func(id qpack.StreamID) {
		if s.trailers = &id; id == fresh {
			s.trailers = nil
		}
	})
}

// paceForm chooses when requests leave.
func (s *sender) paceForm(now *present) g.Node {
	flow := func() {
		s.driver.ToggleFlow(func(n int) (scenario.Move, bool) {
			now := s.driver.Now()
			if lists := s.headers.content(now).lists; len(lists) > 0 {
				return s.sending(now, lists[n%len(lists)]), true
			}
			return scenario.Move{}, false
		})
	}
	var wait g.Node
	if r := now.next; r != nil && r.at.Time > now.At.Time {
		wait = P(ui.Key("wait"), Class("hint"), g.Text("The next one leaves at "+explain.Time(r.at.Time)+"."))
	}
	return g.Group{
		checkbox("Keep requests a round trip apart", !s.overlap, func(on bool) { s.overlap = !on }),
		ui.Button("button", "Steady flow", flow, ui.Key("flow"), ui.Pressed(s.driver.Flowing()), Title("Keep sending what Headers shows")),
		wait,
	}
}
