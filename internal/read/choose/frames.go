package choose

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// frames is what a candidate's HTTP/3 frames hold, beside sections.
type frames struct {
	count int
	// whole is whether all are whole and of a known type.
	whole bool
	// settings is those of the first SETTINGS frame. It is nil only if there is none.
	settings []h3.Setting
}

// listedFrames is how many frames a note names.
const listedFrames = 8

// readFrames reads the frames from an offset on.
func (c *candidate) readFrames(at int) {
	var names, notes []string
	c.frames.whole = at < len(c.Data)
	for at < len(c.Data) && len(c.chunks) <= trace.MaxSteps {
		frame, size := h3.ReadFrame(c.Data[at:])
		if size == 0 {
			c.frames.whole, notes = false, append(notes, "The bytes end inside the header of a frame.")
			break
		}
		at += size
		use := ""
		switch section, hasSection := frame.Section(); {
		case hasSection:
			c.chunks, c.starts = append(c.chunks, trace.Chunk{Data: section, Cut: !frame.Whole()}), append(c.starts, at-len(section))
		case frame.Type == h3.Settings && c.frames.settings == nil:
			notes = append(notes, c.frames.readSettings(frame)...)
		default:
			use = ", skipped"
		}
		if c.frames.count++; c.frames.count <= listedFrames {
			names = append(names, fmt.Sprintf("%s (%s%s)", frame.Type, explain.Count(frame.Length, "byte"), use))
		}
		c.frames.whole = c.frames.whole && frame.Type.Known() && frame.Whole()
		if !frame.Whole() {
			notes = append(notes, fmt.Sprintf("The last frame is cut off after %d of its %s.", len(frame.Payload), explain.Count(frame.Length, "byte")))
		}
	}
	if more := c.frames.count - listedFrames; more > 0 {
		names = append(names, fmt.Sprintf("and %d more", more))
	}
	if len(names) > 0 {
		c.notes = append(c.notes, "Frames: "+strings.Join(names, ", ")+".")
	}
	c.notes = append(c.notes, notes...)
}

func (f *frames) readSettings(frame h3.Frame) (notes []string) {
	settings, err := h3.ParseSettings(frame.Payload)
	var pairs []string
	for _, s := range settings[:min(len(settings), 2*listedFrames)] {
		pairs = append(pairs, fmt.Sprintf("%s %d", s.ID, s.Value))
	}
	given := cmp.Or(strings.Join(pairs, ", "), "nothing")
	notes = []string{"SETTINGS gives " + given + ". Such settings bind the encoder of the endpoint that receives them."}
	if err != nil {
		f.whole = false
		return append(notes, explain.Sentence(err.Error()))
	}
	if frame.Whole() {
		f.settings = append([]h3.Setting{}, settings...)
	}
	return notes
}
