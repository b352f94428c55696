package connections

import "github.com/qpacklab/qpacklab/internal/read/transcript"

// Transcript returns one direction as text, under a comment that says whose it is.
func (c *Connection) Transcript(direction int) string {
	d := &c.Directions[direction]
	return "# What the " + d.Sender + " sent on a connection to " + c.Name + "\n" + transcript.Format(d.Conversation)
}
