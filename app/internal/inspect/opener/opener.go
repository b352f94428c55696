// Package opener is the part of Inspect that opens real traffic: it gathers a
// capture and its key log, has a worker read them, and lets the user choose what
// goes on the stage.
package opener

import (
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// maxText is the longest transcript that goes into the paste box, in bytes.
const maxText = 1 << 20

// A Panel holds at most one recording that is shown, and one file being opened.
type Panel struct {
	env place.Env
	// show asks Inspect to hold a text, and to decode the Panel's Readings. With fresh, they are of another recording.
	show func(text string, fresh bool)

	// keyLogs live only here, for as long as the page does.
	keyLogs []ui.Buffer
	opening *opening
	shown   *shown
	onStage bool // whether shown is what Inspect last decoded

	guideOpen bool
}

// shown is a recording, and the direction of it that is on the stage.
type shown struct {
	*connections.Recording
	files                 []ui.File // nil for an example
	name, example         string
	connection, direction int
	text                  string // that stands for the direction in the box

	// These have one for each direction of the chosen connection. A transcript is written when it is first needed.
	transcripts [2]string
	stated      [2]transcript.Stated
}

// New returns an empty Panel.
func New(env place.Env, show func(text string, fresh bool)) *Panel {
	return &Panel{env: env, show: show}
}

// Readings returns the directions of the chosen connection, with their packet numbers and times, if text is the
// transcript of the chosen one. That one gets the stated settings. Any other text hides the recording, until an undo.
func (p *Panel) Readings(text string, stated transcript.Stated) (readings []*read.Reading, chosen int) {
	s := p.shown
	if p.onStage = s != nil && s.text == text; !p.onStage {
		return nil, 0
	}
	s.stated[s.direction] = stated
	for i := range s.Connections[s.connection].Directions {
		s.stated[i].Dialect = stated.Dialect
		readings = append(readings, s.Reading(s.connection, i, s.stated[i]))
	}
	return readings, s.direction
}

// Recording returns the recording that the last Readings came from, and the name of its file.
func (p *Panel) Recording() (*connections.Recording, string) { return p.shown.Recording, p.shown.name }

// Turn chooses another direction of the same connection. It returns its text, and the settings last stated for it.
func (p *Panel) Turn(direction int) (string, transcript.Stated) {
	p.shown.turn(direction)
	return p.shown.text, p.shown.stated[direction]
}

// take shows a recording at its largest connection: a browser's capture has many
// small ones that nobody came for.
func (p *Panel) take(s *shown, direction int) {
	largest, most := 0, 0
	for i, c := range s.Connections {
		if chunks := len(c.Directions[0].Conversation.Chunks); chunks > most {
			largest, most = i, chunks
		}
	}
	p.opening, p.shown = nil, s
	s.choose(largest, direction)
	p.show(s.text, true)
}

func (s *shown) choose(connection, direction int) {
	s.connection, s.transcripts, s.stated = connection, [2]string{}, [2]transcript.Stated{}
	s.turn(min(direction, len(s.Connections[connection].Directions)-1))
}

func (s *shown) turn(direction int) {
	s.direction = direction
	if s.text = s.transcript(direction); len(s.text) > maxText {
		s.text = "# This direction is too long for the box. Export saves its transcript.\n"
	}
}

func (s *shown) chosen() *connections.Direction {
	return &s.Connections[s.connection].Directions[s.direction]
}

func (s *shown) transcript(direction int) string {
	if s.transcripts[direction] == "" {
		s.transcripts[direction] = s.Connections[s.connection].Transcript(direction)
	}
	return s.transcripts[direction]
}
