package learn

import (
	"fmt"
	"slices"
	"strings"
	"time"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// figure draws the picture that takes the place of the encoder's table and the
// wire, if the step has one.
func (l *learner) figure() g.Node {
	s := l.current()
	var title string
	var content g.Node
	switch s.Figure {
	case "hpack":
		title, content = "HPACK, with requests read as they arrive", hpackFigure(s)
	case "waiting":
		title, content = "The same requests, and the same lost packet", waitingFigure(s)
	case "static":
		title, content = "The static table, in part", staticFigure(s)
	case "codes":
		title, content = "The Huffman code, in part", codesFigure()
	case "patterns":
		title, content = "How the first byte begins", patternsFigure()
	case "dial":
		title, content = "The dial", dialFigure(s)
	case "sizes":
		title, content = "What Eve can measure", sizesFigure(s)
	default:
		return nil
	}
	return Section(ui.Key(s.Figure), Class("panel figure "+s.Figure+"-figure"), TabIndex("0"), ui.Named(title), H2(g.Text(title)), content)
}

// unexplainedBytes shows bytes with their bits, for a question on what they mean.
func unexplainedBytes(data []byte) g.Node {
	return detailPanel("riddle", Div(g.Map(data, func(b byte) g.Node {
		return Div(B(g.Textf("%02x", b)), Div(Class("cells"), g.Map(strings.Split(fmt.Sprintf("%08b", b), ""), func(bit string) g.Node { return Span(g.Text(bit)) })))
	})))
}

func hpackFigure(s *lesson.Step) g.Node {
	meant, encoderTable := s.Scene.ReadHPACK(s.At, true)
	read, decoderTable := s.Scene.ReadHPACK(s.At, false)
	table := func(title string, entries []string) g.Node {
		rows := g.Group{H3(g.Text(title))}
		for i, entry := range entries {
			rows = append(rows, P(ui.Key(entry), Small(g.Text([...]string{"newest", "older"}[min(i, 1)])), Code(g.Text(entry))))
		}
		return Div(Class("hpack-table"), rows)
	}
	var lanes g.Group
	for i, r := range s.Scene.Requests() {
		at, class, caption := 1.0, "acknowledged", "read as "+read[i]
		switch {
		case meant[i] == "":
			continue
		case read[i] == "" && slices.ContainsFunc(r.Chunk.Path, func(w simulate.Waypoint) bool { return w.Motion == simulate.Lost }):
			at, class, caption = 0.2, "dropped", "× lost"
		case read[i] == "":
			at, class, caption = 0.55, "", "on its way"
		case read[i] != meant[i]:
			class, caption = "fault", "× "+caption
		}
		label := "spelled out"
		if len(r.HPACK) == 1 {
			label = "“" + [...]string{"the newest", "the older"}[r.HPACK[0]&1] + "”"
		}
		lanes = append(lanes, stage.Lane(ui.Number(i), class, g.Text(ui.Number(i+1)+". "+meant[i]), g.Text(caption),
			Span(stage.Pill("block", "current", at), g.Text(label+", "+explain.Count(len(r.HPACK), "byte")))))
	}
	return Div(table("Encoder's table", encoderTable), Div(lanes), table("Decoder's table", decoderTable))
}

// waitingFigure is a timeline of the requests from the first that is overtaken.
func waitingFigure(s *lesson.Step) g.Node {
	requests := s.Scene.Requests()
	first := max(slices.IndexFunc(requests, func(r lesson.Request) bool { return r.InOrder > r.Chunk.Arrived })-1, 0)
	start, end := requests[first].Chunk.Written, requests[len(requests)-1].InOrder
	span := func(class, text string, from, to time.Duration) g.Node {
		share := func(d time.Duration) string { return ui.Decimal(100*float64(d)/float64(end-start)) + "%" }
		return g.If(to > from, Span(Class(class), Style("left:"+share(from-start)+";width:"+share(to-from)), g.Text(text)))
	}
	var rows [2]g.Group
	for i, r := range requests[first:] {
		journey := "travels"
		if i == 0 {
			journey = "is lost, and sent again"
		}
		for scheme, read := range [...]time.Duration{r.InOrder, r.Chunk.Read} {
			rows[scheme] = append(rows[scheme], Span(g.Text("Request "+ui.Number(first+i+1))), Div(Class("timeline"),
				span("", journey, r.Chunk.Written, r.Chunk.Arrived), span("blocked", "waits "+explain.Time(read-r.Chunk.Arrived), r.Chunk.Arrived, read)))
		}
	}
	return Div(H3(g.Text("HPACK, kept in order")), rows[0], H3(g.Text("QPACK")), rows[1])
}

func staticFigure(s *lesson.Step) g.Node {
	var rows g.Group
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		f, _ := qpack.StaticEntry(i)
		if ref := s.Now().Reference; i < 30 || 66 <= i && i < 72 {
			hit := s.Question == nil && ref.Space == qpack.Static && ref.Index == uint64(i)
			rows = append(rows, P(g.If(hit, g.Group{Class("hit"), ui.Reveal}), B(g.Text(ui.Number(i))), stage.Field(f, 40)))
		}
	}
	return Div(Class("chart"), rows)
}

func codesFigure() g.Node {
	return Div(Class("chart"), g.Map([]byte(lesson.Alphabet+"/~"), func(letter byte) g.Node {
		code := ""
		huffman.Walk(huffman.AppendEncoded(nil, string(letter)), func(s huffman.Symbol) { code = s.Code.String() })
		return P(B(g.Text(string(letter))), g.Text(code))
	}))
}

func patternsFigure() g.Node {
	const patterns = `1T······ A whole entry; a relative index if T is 0
0001···· A whole entry, by post-base index
01NT···· An entry's name, then a value; relative if T is 0
0000N··· A name by post-base index, then a value
H······· A value's length; its text follows
001····· On the encoder stream: set the capacity`
	return Div(Class("chart"), g.Map(strings.Split(patterns, "\n"), func(line string) g.Node {
		bits, meaning, _ := strings.Cut(line, " ")
		return P(B(g.Text(bits)), Span(g.Text(meaning)))
	}))
}

// dialFigure draws the wrapping of the Required Insert Count as a dial, with each possible count at its encoded value.
func dialFigure(s *lesson.Step) g.Node {
	now := s.Now()
	maxEntries, inserts := int(s.Scene.Trace.Settings.MaxEntries()), int(now.Decoder.InsertCount)
	places := 2 * maxEntries
	turn := func(count int) g.Node { return Style("--turn:" + ui.Decimal(float64(count)/float64(places)) + "turn") }
	marks := make(g.Group, places)
	for count := inserts - maxEntries + 1; count <= inserts+maxEntries; count++ {
		place := (count + places) % places
		chosen := s.Question == nil && now.Kind == qpack.SectionPrefix && lesson.Part(&now.Event, qpack.RoleEncodedCount) == uint64(place+1)
		marks[place] = Div(turn(place), ui.Classes("mark", [...]string{"acknowledged", "blocked"}[min(max(count-inserts, 0), 1)], ui.When(chosen, "meant"), ui.When(count == inserts, "now")),
			Span(g.Text(ui.Number(place+1))), B(ui.Ticks, g.Text(ui.When(count > 0, ui.Number(count)))))
	}
	return Div(Div(Class("dial"), Role("img"), ui.Named("A dial of "+ui.Number(places)+" places, with its hand at "+ui.Number(inserts)+" inserts"), Div(Class("hand"), turn(inserts)), marks),
		Div(Class("dial-key"), P(B(g.Text("Inside: ")), g.Text("the number that is sent.")), P(B(g.Text("Outside: ")), g.Text("the count that it means now.")),
			P(B(g.Text("The hand: ")), g.Text("the decoder's "+explain.Count(inserts, "insert")+".")),
			P(B(Class("acknowledged"), g.Text("Solid: ")), g.Text("it has had that many.")), P(B(Class("blocked"), g.Text("Dashed: ")), g.Text("it would have to wait."))))
}

// sizesFigure shows what each request so far has cost. The first holds the secret.
// A guess stands out only if it is cheaper than every other.
func sizesFigure(s *lesson.Step) g.Node {
	requests := s.Scene.Requests()
	most := 0
	for _, r := range requests {
		most = max(most, r.Cost)
	}
	cheapest := func(i int) bool {
		others := slices.Concat(requests[1:i], requests[i+1:])
		return len(others) > 0 && !slices.ContainsFunc(others, func(r lesson.Request) bool { return r.Cost <= requests[i].Cost })
	}
	var bars g.Group
	for i, r := range requests {
		who, class := "Eve guesses ", "relative"
		if i == 0 {
			who, class = "Ana sends ", "plain"
		} else if cheapest(i) {
			class = "blocked"
		}
		bars = append(bars, g.If(r.Sent <= s.At, bar(class, who+r.Text, r.Cost, most)))
	}
	return Div(Class("bars"), bars)
}

func bar(class, label string, bytes, most int) g.Node {
	return Div(Class("size-bar "+class), Span(g.Text(label)), B(g.Text(explain.Count(bytes, "byte"))), I(Style("width:"+ui.Number(100*bytes/most)+"%")))
}
