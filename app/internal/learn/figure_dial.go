package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// A dial shows how the Required Insert Count wraps: each count falls on the place that is sent for it.
type dial struct {
	maxEntries int
	inserts    int // the decoder's, at which the hand points
}

func (d dial) places() int { return 2 * d.maxEntries }

// place is the number that is sent for a count.
func (d dial) place(count int) int { return (count%d.places()+d.places())%d.places() + 1 }

func (d dial) turn(count int) g.Node {
	return Style("--turn:" + ui.Decimal(float64(count)/float64(d.places())) + "turn;--places:" + ui.Number(d.places()))
}

// half names the half lap in which a count lies, by the class of its colour, or is empty for a count out of reach.
func (d dial) half(count int) string {
	switch {
	case count <= d.inserts-d.maxEntries || count > d.inserts+d.maxEntries:
		return ""
	case count <= d.inserts:
		return string(explain.Acknowledged)
	}
	return string(explain.Blocked)
}

func dialFigure(s *lesson.Step) g.Node {
	now := s.Now()
	d := dial{int(s.Scene.Trace.Settings.MaxEntries()), int(now.Decoder.InsertCount)}
	sent := 0
	if s.Question == nil && len(s.Marks) == 0 && now.Kind == qpack.SectionPrefix {
		sent = int(lesson.Part(&now.Event, qpack.RoleEncodedCount))
	}
	marks := make(g.Group, d.places())
	for count := d.inserts - d.maxEntries + 1; count <= d.inserts+d.maxEntries; count++ {
		place := d.place(count)
		_, wrong := remarkOn(s, place, false)
		labelled := count > 0 && (s.Shows("labels") || s.Shows("laps") || place == sent || wrong != "" || count == d.inserts && s.Shows("hand"))
		marks[place-1] = Div(d.turn(place-1), ui.Classes("mark", d.half(count), ui.When(place == sent || wrong != "", "meant")),
			Span(Class(wrong), g.Text(ui.Number(place))), g.If(labelled, B(ui.Ticks, g.Text(ui.Number(count)))))
	}
	var strays g.Group
	for _, m := range s.Marks {
		if !m.Count {
			strays = append(strays, P(Class("note noted fault"), g.Text("Your answer is place "+ui.Number(m.At)+ui.When(m.At > d.places(), ", which does not exist")+".")))
		}
	}
	key := func(show bool, class, term, meaning string) g.Node {
		return g.If(show, P(B(Class(class), g.Text(term+": ")), g.Text(meaning)))
	}
	return g.Group{
		Div(Class("dial-and-key"),
			Div(Class("dial"), Role("img"), ui.Named("A dial of "+ui.Number(d.places())+" places"),
				g.If(s.Shows("laps"), Div(ui.Key("half-laps"), Class("half-laps"), d.turn(d.inserts))),
				g.If(s.Shows("hand"), Div(ui.Key("hand"), Class("hand"), d.turn(d.inserts))), marks),
			Div(Class("dial-key"), key(true, "", "Inside", "the place that is sent."), key(s.Shows("hand") || sent > 0, "", "Outside", "the count that it means now."),
				key(s.Shows("hand"), "", "The hand", "the decoder's "+explain.Count(d.inserts, "insert")+"."),
				key(!s.Shows("hand") && sent == 0, "", "Count 1", "is sent as "+ui.Number(d.place(1))+", and so on round."),
				key(s.Shows("laps"), "acknowledged", "Half a lap behind", "it has had that many."),
				key(s.Shows("laps"), "blocked", "Half a lap ahead", "it would have to wait."), strays)),
		g.If(s.Shows("laps"), d.laps(s, sent)),
	}
}

// laps unrolls the dial: a lap on each side of the hand, with the place of every count.
// Beside the decoder's table it also gives the entry that each count needs, struck out once evicted.
func (d dial) laps(s *lesson.Step, sent int) g.Node {
	first, last := max(d.inserts-d.places()+1, 1), d.inserts+d.places()
	var stretches, cells, outside g.Group
	withEntries, oldest := s.Shows("decoder"), int(s.Now().Decoder.Oldest)
	for count := first; count <= last; count++ {
		_, wrong := remarkOn(s, count, true)
		half := d.half(count)
		cells = append(cells, Span(ui.Classes(wrong, ui.When(half != "" && d.place(count) == sent, "meant")),
			B(g.Text(ui.Number(count))), g.Text(ui.Number(d.place(count))),
			g.If(withEntries, Code(g.If(count <= oldest, Class("evicted")), g.Text(ui.Number(count-1))))))
		if count < last && d.half(count+1) == half {
			continue
		}
		words := [...]string{"too old", "out of reach", "half a lap behind", "half a lap ahead"}
		which := min(max(count-d.inserts, 0), 1)
		if half != "" {
			which += 2
		}
		stretches = append(stretches, Div(Class(half), Style("flex:"+ui.Number(len(cells))), Div(cells), Small(g.Text(words[which]))))
		cells = nil
	}
	for _, m := range s.Marks {
		outside = append(outside, g.If(m.Count, P(Class("note noted fault"), g.Text("Your answer, count "+ui.Number(m.At)+", would be sent as "+ui.Number(d.place(m.At))+
			ui.When(d.half(m.At) == "", ", and is not within half a lap of the hand")+"."))))
	}
	return g.Group{Div(Class("laps"), Div(Div(Span(B(g.Text("count")), g.Text("place"), g.If(withEntries, Small(g.Text("needs entry")))))), stretches), outside}
}

// dialsFigure compares the dial that a 0-RTT client remembers with the server's.
func dialsFigure(s *lesson.Step) g.Node {
	one := func(item int, whose string, settings qpack.Settings) g.Node {
		d := dial{maxEntries: int(settings.MaxEntries())}
		var ticks g.Group
		for place := range d.places() {
			ticks = append(ticks, I(d.turn(place)))
		}
		remark, class := remarkOn(s, item, false)
		return Div(Class("section-card "+class), Span(g.Text(whose+" "+ui.Number(settings.MaxCapacity))),
			Div(Class("dial-ticks"), ticks, B(g.Text(ui.Number(d.places())+" places"))), remark)
	}
	return Div(Class("section-cards"), one(0, "The client remembers", s.Scene.Scenario.Remembered), one(1, "The server announces", s.Scene.Scenario.Settings))
}
