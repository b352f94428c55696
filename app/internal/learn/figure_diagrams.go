package learn

import (
	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// sizeFigure draws an entry's name, value and overhead to scale. A mark is a bar of its number of bytes.
func sizeFigure(s sitting) g.Node {
	f := s.now.Field
	if s.Proposed != nil {
		f = *s.Proposed
	}
	size := int(f.Size())
	name, value, rest := span{"relative", len(f.Name)}, span{"post-base", len(f.Value)}, span{"static", qpack.EntryOverhead}
	rows := g.Group{
		bar("The name, "+f.Name, explain.Count(name.length, "byte"), size, name),
		bar("The value, "+f.Value, explain.Count(value.length, "byte"), size, span{"", name.length}, value),
		bar("Bookkeeping", explain.Count(rest.length, "byte"), size, span{"", name.length + value.length}, rest),
	}
	for _, m := range s.Marks {
		return append(rows, bar(m.Text.Text, explain.Count(m.At, "byte"), size, span{string(m.Tone), m.At}))
	}
	return append(rows, bar("The entry's size", explain.Count(size, "byte"), size, name, value, rest))
}

// sectionsFigure lists the sections of the stream that was used last.
func sectionsFigure(s sitting) g.Node {
	all := s.Scene.Trace.Sections
	var boxes g.Group
	for _, section := range all {
		if section.Stream != all[len(all)-1].Stream {
			continue
		}
		source := "static fields only"
		if len(section.References) > 0 {
			source = "needs " + explain.Entry(s.Scene.Trace.Dialect, section.References[0])
		}
		remark, class := s.remarkOn(len(boxes))
		boxes = append(boxes, box(class, "Section "+ui.Number(len(boxes)+1)+": "+source,
			g.Map(section.Fields, func(f qpack.Field) g.Node { return Code(stage.Field(f, fieldClip)) }), remark))
	}
	return boxes
}

// deadlockFigure shows the three things that wait for one another.
func deadlockFigure(s sitting) g.Node {
	free, wanted := s.Credit()
	waits := func(what, state, next string) g.Node {
		return box("blocked", what+" "+state, B(g.Text("It waits for "+next)))
	}
	return g.Group{
		waits("The section", "is blocked", "the insert ↓"),
		waits("The insert", "lacks "+explain.Count(wanted-free, "byte")+" of credit", "the credit ↓"),
		waits("The credit", "is tied up in "+explain.Count(s.Scene.Scenario.Credit-free, "unread byte"), "the section ⤴"),
	}
}
