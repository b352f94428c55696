package learn

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// showHPACK gives the scene's requests to a real HPACK decoder, and puts that on the stage. The packets keep the
// handles that they have. In order, a request that overtakes another waits unread.
func showHPACK(scene *stage.Scene, s *lesson.Step) {
	meant, encoderTable := s.Scene.ReadHPACK(s.At, true)
	read, decoderTable := s.Scene.ReadHPACK(s.At, false)
	inOrder, overtaking := s.EncoderFigure == lesson.HPACKInOrder, false
	var lanes []*stage.Lane
	var latest string
	for i, r := range s.Scene.Requests() {
		if meant[i] == "" {
			continue
		}
		lane, packet := stage.NewLane(r.Chunk.Lane), packetOf(&scene.Wire, r.Chunk)
		lane.Title = "Request " + ui.Number(i+1) + " →"
		packet.Key, packet.At, packet.Label = "block", 1, meant[i]
		if len(r.HPACK) == 1 { // HPACK's newest entry has index 62.
			packet.Label = [...]string{"“The newest entry”", "“The older entry”"}[r.HPACK[0]&1]
		}
		size := explain.Count(len(r.HPACK), "byte")
		latest = "Request " + ui.Number(i+1) + " means “" + meant[i] + "”, and takes " + size + "."
		switch {
		case read[i] == "" && wasLost(r.Chunk):
			packet.At, packet.Stopped, lane.Tone, lane.Status = 0.2, true, "blocked", "lost"
		case read[i] == "":
			packet.At, lane.Status = 0.2, ui.When(packet.Deliver != nil, "drag or press")
		case inOrder && overtaking:
			lane.Gate, lane.Tone, lane.Status = stage.ClosedGate, "blocked", "waits its turn"
		case read[i] != meant[i]:
			lane.Tone, lane.Status = "fault", "× "+read[i]
			latest += " The decoder gets " + read[i] + "."
		default:
			lane.Tone, lane.Status = "acknowledged", "✓ "+read[i]
		}
		overtaking, packet.Tone = overtaking || read[i] == "", lane.Tone
		lane.Packets = []*stage.Packet{packet}
		lanes = append(lanes, lane)
	}
	figure := scene.Decoder.Figure
	scene.Show(oldestFirst(encoderTable), oldestFirst(decoderTable))
	for _, t := range []*stage.DynamicTable{&scene.Encoder, &scene.Decoder} {
		if t.InsertCount > 0 {
			t.Notes = []stage.Note{{Entry: qpack.Absolute(t.InsertCount) - 1, Tone: explain.Relative}}
		}
	}
	scene.Wire.Lanes, scene.Wire.Room, scene.Decoder.Figure = lanes, scene.Wire.Room+1, figure // HPACK has no encoder stream.
	title := "HPACK, with requests read as they arrive"
	if inOrder {
		title = "HPACK, with requests read in the order of sending"
	}
	scene.Caption = stage.StepCaption{
		Explanation: explain.Explanation{Title: title, Sentences: []string{latest, "Each table's newest entry is marked."}},
		Remarks:     scene.Caption.Remarks,
	}
}

// packetOf returns a new packet with the handle that a wire has for a chunk, if it has one.
func packetOf(w *stage.Wire, c *simulate.Chunk) *stage.Packet {
	for _, lane := range w.Lanes {
		for _, packet := range lane.Packets {
			if packet.Chunk == c && packet.Deliver != nil {
				return &stage.Packet{Name: packet.Name, Click: packet.Click, Deliver: packet.Deliver}
			}
		}
	}
	return &stage.Packet{}
}

func oldestFirst(table []string) (fields []qpack.Field) {
	for _, entry := range slices.Backward(table) {
		name, value, _ := strings.Cut(entry, ": ")
		fields = append(fields, qpack.Field{Name: name, Value: value})
	}
	return fields
}

func wasLost(c *simulate.Chunk) bool {
	return slices.ContainsFunc(c.Path, func(w simulate.Waypoint) bool { return w.Motion == simulate.Lost })
}
