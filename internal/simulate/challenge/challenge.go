// Package challenge reads and plays challenges: a scenario to start from, the moves that a
// player may add to it, and goals that are checked against its trace. docs/reference/challenges.md
// describes the text.
package challenge

import (
	"slices"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// Version is the newest version of the format. Version 2 adds the moves type and capacity, the goals says, room and
// draft, and flips without one in the start.
const Version = 2

// The limits of a challenge. Every move runs the whole scenario again, so they are low.
const (
	MaxSize  = 64 << 10 // bytes of text
	MaxMoves = 200      // in the start, and again in the requests
	MaxPlays = 100      // moves by the player
	MaxTyped = 40       // bytes of a value that the player types
)

// A Challenge is a text, read. It is not changed afterwards.
type Challenge struct {
	Name           string // of a built-in one: its file's, without the number and the extension
	Title, Summary string
	Lesson         string // the name of the lesson that it ends, if any

	// These are marked up as a lesson's paragraphs are.
	Task, Hints []string
	Idea        string // told once the challenge is solved

	Start *scenario.Scenario
	// Requests are sent in order, one for each send move of the player's.
	Requests []scenario.Move
	// Stuck are the lanes on which nothing arrives.
	Stuck []scenario.Lane
	// Overtaking makes the network wait for each request, and deliver it before the inserts.
	Overtaking bool
	Shown      []Part

	// Allowed are the kinds of move that the player may make, and Offered the inserts and capacities.
	Allowed []scenario.Verb
	Offered []scenario.Move
	Goals   []Goal

	deadEnds []deadEnd

	// Mistake is a plausible attempt that fails.
	Solution, Mistake []Move
}

// A Part is something that is drawn only where a challenge asks for it.
type Part string

// The parts.
const (
	Sizes     Part = "sizes"      // of entries, and the capacity bar
	Holders   Part = "holders"    // what keeps each entry in the encoder's table
	Known     Part = "known"      // the Known Received Count
	Indices   Part = "indices"    // relative and post-base
	WireBytes Part = "wire-bytes" // what has been written on the encoder stream
)

var parts = []Part{Sizes, Holders, Known, Indices, WireBytes}

// Shows reports whether a part is drawn.
func (c *Challenge) Shows(part Part) bool { return slices.Contains(c.Shown, part) }

// Allows reports whether the player may make moves of a kind.
func (c *Challenge) Allows(verb scenario.Verb) bool { return slices.Contains(c.Allowed, verb) }

// ConcernsReceipts reports whether the decoder stream matters to the player: to a move, a goal or what is drawn.
func (c *Challenge) ConcernsReceipts() bool {
	verbs := []scenario.Verb{scenario.Deliver, scenario.Cancel, scenario.Acknowledge, scenario.Increment}
	goals := []goalKind{goalKnown, goalReleased, goalFeedback}
	return slices.ContainsFunc(verbs, c.Allows) || slices.ContainsFunc(goals, c.seeks) ||
		c.Shows(Known) || c.Shows(Holders) || slices.Contains(c.Stuck, scenario.DecoderLane)
}

// BuiltIns lists the built-in challenges: those that end lessons, and then the ladder, easiest first.
var BuiltIns = sync.OnceValue(func() (all []*Challenge) {
	// The files are embedded, and a test parses each.
	files, _ := assets.Challenges.ReadDir("challenges")
	for _, file := range files {
		data, _ := assets.Challenges.ReadFile("challenges/" + file.Name())
		c, _ := Parse(string(data))
		_, c.Name, _ = strings.Cut(strings.TrimSuffix(file.Name(), ".challenge"), "-")
		all = append(all, c)
	}
	return all
})
