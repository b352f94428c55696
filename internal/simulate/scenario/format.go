package scenario

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/qpack"
)

// Format writes s so that [Parse] reads the same scenario, comments included.
func Format(s *Scenario) string {
	var b strings.Builder
	comment := func(lines []string) {
		for _, line := range lines {
			b.WriteString(strings.TrimSpace("# "+line) + "\n")
		}
	}
	comment(s.Preamble)
	defaults := &Scenario{Config: Defaults()}
	for _, setting := range settings {
		if value := setting.write(s); setting.always || value != setting.write(defaults) {
			b.WriteString(setting.name + " " + value + "\n")
		}
	}
	for i, m := range s.Moves {
		preempt.Point()
		if i == 0 || len(m.Comment) > 0 {
			b.WriteByte('\n')
		}
		comment(m.Comment)
		b.WriteString(m.String() + "\n")
		for _, line := range m.Lines {
			b.WriteString("  " + FormatLine(line) + "\n")
		}
	}
	if len(s.Epilogue) > 0 {
		b.WriteByte('\n')
		comment(s.Epilogue)
	}
	return b.String()
}

// String returns the move's own line, without the field lines under it.
func (m Move) String() string {
	text := string(m.Verb)
	if m.Force {
		text = "force " + text
	}
	switch m.Verb {
	case Send, Compose:
		if m.Stream != nil {
			text += " stream " + decimal(*m.Stream)
		}
		if m.Base != nil {
			text += " base " + strconv.FormatInt(int64(*m.Base), 10)
		}
	case Insert:
		text += " " + FormatLine(qpack.Line{Field: m.Field})
	case Duplicate, Capacity, Next, Increment:
		text += " " + decimal(m.Number)
	case Flip:
		text += " " + m.Lane.String() + " bit " + decimal(m.Number)
	case Cancel, Hold, Release, Lose, Delay, Deliver, Acknowledge:
		text += " " + m.Lane.String()
		if m.Number > 0 {
			text += " chunk " + decimal(m.Number)
		}
		if m.Verb == Delay {
			text += " by " + milliseconds(m.Time)
		}
	case Wait:
		text += " " + milliseconds(m.Time)
	}
	return text
}
