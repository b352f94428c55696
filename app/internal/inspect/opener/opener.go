// Package opener is the part of Inspect that opens real traffic: it gathers a
// capture and its key log, has a worker read them, and lets the user choose what
// goes on the stage.
package opener

import (
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxText is the longest transcript that goes into the paste box, in bytes.
const maxText = 1 << 20

// A Panel holds at most one recording that is shown, and one file being opened.
type Panel struct {
	env   place.Env
	stage *stage.Stage
	// show asks Inspect to hold a text, and to decode the Panel's Reading.
	show func(text string)

	// keyLogs live only here, for as long as the page does.
	keyLogs []ui.Buffer
	opening *opening
	shown   *shown
	onStage bool // whether shown is what Inspect last decoded

	guideOpen, summaryOpen bool
}

// shown is a recording, and the direction of it that is on the stage.
type shown struct {
	*connections.Recording
	file                  ui.File // nil for an example
	name, example         string
	connection, direction int
	text, whole           string // for the box, and for sharing

	listed   *trace.Trace // of which requests is the list
	requests []overview.Request
	window   ui.Window
	followed int // the row that window last showed, from 1
}

// New returns an empty Panel.
func New(env place.Env, s *stage.Stage, show func(text string)) *Panel {
	return &Panel{env: env, stage: s, show: show}
}

// Reading returns the chosen direction, with its packet numbers and times, if text
// is its transcript. Any other text hides the recording, until an undo.
func (p *Panel) Reading(text string, stated transcript.Stated) *read.Reading {
	if p.onStage = p.shown != nil && p.shown.text == text; !p.onStage {
		p.summaryOpen = false
		return nil
	}
	return p.shown.Reading(p.shown.connection, p.shown.direction, stated)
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
	p.choose(largest, direction)
}

func (p *Panel) choose(connection, direction int) {
	s := p.shown
	s.connection, s.direction = connection, min(max(direction, 0), len(s.Connections[connection].Directions)-1)
	s.whole = s.transcript()
	if s.text = s.whole; len(s.text) > maxText {
		s.text = "# This direction is too long for the box. Export saves its transcript.\n"
	}
	p.show(s.text)
}

func (s *shown) chosen() *connections.Direction {
	return &s.Connections[s.connection].Directions[s.direction]
}

func (s *shown) transcript() string {
	return "# What the " + s.chosen().Sender + " sent on a connection to " + s.Connections[s.connection].Name + "\n" +
		transcript.Format(s.chosen().Conversation)
}

func (p *Panel) export() {
	s := p.shown
	p.env.Download("connection-"+ui.Number(s.connection+1)+"-"+s.chosen().Sender+".txt", "text/plain", []byte(s.whole))
}

// list returns the requests of the trace on the stage.
func (s *shown) list(t *trace.Trace) []overview.Request {
	if s.listed != t {
		var other *trace.Trace
		if directions := s.Connections[s.connection].Directions; len(directions) == 2 {
			other, _ = trace.Run(directions[1-s.direction].Conversation) // As far as it goes will do.
		}
		s.listed, s.requests = t, overview.Requests(t, other)
	}
	return s.requests
}
