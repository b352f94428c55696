package opener

import "github.com/qpacklab/qpacklab/internal/read/connections"

// Take shows a recording that came from no file.
func (p *Panel) Take(r *connections.Recording, name string, direction int) {
	p.dismiss()
	p.take(&shown{Recording: r, name: name}, direction)
}

// Grow replaces the recording with a longer one of the same connections, and returns the new text of the chosen direction.
func (p *Panel) Grow(r *connections.Recording) string {
	s := p.shown
	s.Recording, s.transcripts = r, [2]string{}
	s.turn(s.direction)
	return s.text
}
