// Package feed is what the live and fetch commands tell the page, and what the page asks of them. It links no
// networking, so both can use it.
//
// The page posts a [Request] to [Path], and gets the [State] as soon as that has changed, less the chunks that it
// already has. Nothing stores either.
package feed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// Path is where the page posts its requests, from the site's root.
const Path = "feed"

// version starts each answer. A browser's offline copy of the page may be of another release than the command.
const version = "qpacklab feed 2"

// ErrVersion means that an answer is not one that this release reads.
var ErrVersion = errors.New("the page and the command are of different releases")

// A State is all that the page shows.
type State struct {
	Revision uint64 // rises with each change, from 1
	// Shop is the address of the HTTP/3 server. It is empty for the result of fetch, which never changes.
	Shop string
	// Browser names the browser that the command started, which alone trusts the server. It may be empty.
	Browser string
	// Capacity is the table capacity that the next connection gets, in each direction.
	Capacity uint64
	// Held is whether the server's encoder streams are held, and HeldBytes is how much waits in them.
	Held      bool
	HeldBytes int
	// Dropped counts the old connections that are no longer kept.
	Dropped int

	// Statuses and Recording.Connections are of the same connections, oldest first.
	Statuses  []Status
	Recording connections.Recording `json:"-"`
}

// A Status is what a recording does not say about a connection. Its texts are printable.
type Status struct {
	Number   int    // from 1, counting dropped connections too
	Client   string // such as "Firefox"
	Requests int
	Ended    string // a sentence on how it did, or empty while it is open
	Full     bool   // whether its recording has stopped at the limit
	Checks   []Check
}

// An Outcome is the result of a check.
type Outcome string

// The outcomes.
const (
	Acknowledged Outcome = "Acknowledged"
	Failed       Outcome = "Failed"
	NotRun       Outcome = "Not run"
)

// A Check is what a client made of one rare use of QPACK.
type Check struct {
	Name, Title string
	Outcome     Outcome
	Detail      string // a sentence, or empty
	Chunk       int    // where it starts in the server's direction
}

// Result gives the outcome and its detail as sentences.
func (c Check) Result() string { return strings.TrimSpace(string(c.Outcome) + ". " + c.Detail) }

// A Command is a change that the page asks for.
type Command string

// The commands.
const (
	Watch       Command = "watch" // changes nothing, and waits for a change
	Hold        Command = "hold"
	Release     Command = "release"
	SetCapacity Command = "capacity"
	Reconnect   Command = "reconnect" // sends GOAWAY on every connection
)

// A Request is one post from the page.
type Request struct {
	Token   string
	Command Command
	// Value is the revision that the page has for Watch, and the capacity for SetCapacity.
	Value uint64
	// Chunks counts what the page has of each direction, by the connection's number.
	Chunks map[int][2]int
}

// Marshal returns r as the body of a post: lines of tab-separated words, which every release reads.
func (r Request) Marshal() []byte {
	data := fmt.Appendf(nil, "%s\t%s\t%d\n", r.Token, r.Command, r.Value)
	for number, counts := range r.Chunks {
		data = fmt.Appendf(data, "%d\t%d\t%d\n", number, counts[0], counts[1])
	}
	return data
}

// ParseRequest reads what [Request.Marshal] wrote. Anything else gives a request whose token or command is wrong.
func ParseRequest(data []byte) Request {
	first, rest, _ := strings.Cut(string(data), "\n")
	head := words(first)
	r := Request{Token: head.text(), Command: Command(head.text()), Value: uint64(head.number()), Chunks: map[int][2]int{}}
	for line := range strings.Lines(rest) {
		w := words(strings.TrimSpace(line))
		number := w.number()
		r.Chunks[number] = [2]int{w.number(), w.number()}
	}
	return r
}

// words are what is left of a line.
type words string

func (w *words) text() string {
	word, rest, _ := strings.Cut(string(*w), "\t")
	*w = words(rest)
	return word
}

// number returns 0 for anything but a count.
func (w *words) number() int {
	n, _ := strconv.Atoi(w.text())
	return max(n, 0)
}

// Next returns the request for what comes after s.
func (s *State) Next(token string) Request {
	r := Request{Token: token, Command: Watch, Value: s.Revision, Chunks: map[int][2]int{}}
	for i, status := range s.Statuses {
		r.Chunks[status.Number] = s.Chunks(i)
	}
	return r
}

// Chunks counts those of each direction of the connection at a position.
func (s *State) Chunks(position int) [2]int {
	directions := s.Recording.Connections[position].Directions
	return [2]int{len(directions[0].Conversation.Chunks), len(directions[1].Conversation.Chunks)}
}

// Answer returns s for the page that made a request: the version, a line of JSON, and the recording.
// Every connection must have both directions.
func (s *State) Answer(r Request) []byte {
	news := s.Recording
	news.Connections = slices.Clone(news.Connections)
	for i, status := range s.Statuses {
		directions := slices.Clone(news.Connections[i].Directions)
		for side := range directions {
			conversation := *directions[side].Conversation
			conversation.Chunks = conversation.Chunks[min(r.Chunks[status.Number][side], len(conversation.Chunks)):]
			directions[side].Conversation = &conversation
		}
		news.Connections[i].Directions = directions
	}
	head, _ := json.Marshal(s) // Strings and numbers can always be written.
	return fmt.Appendf(nil, "%s\n%s\n%s", version, head, news.Marshal())
}

// Updated returns the state after the answer to s.Next. Conversations of s keep their chunks.
func (s *State) Updated(answer []byte) (*State, error) {
	rest, sameVersion := bytes.CutPrefix(answer, []byte(version+"\n"))
	head, marshalled, _ := bytes.Cut(rest, []byte("\n"))
	next := &State{}
	news, err := connections.Unmarshal(marshalled)
	if !sameVersion || err != nil || json.Unmarshal(head, next) != nil || len(next.Statuses) != len(news.Connections) {
		return nil, ErrVersion
	}
	next.Recording = *news
	for i, status := range next.Statuses {
		if len(news.Connections[i].Directions) != 2 {
			return nil, ErrVersion
		}
		if known := s.Find(status.Number); known >= 0 {
			for side, d := range news.Connections[i].Directions {
				d.Conversation.Chunks = append(s.Recording.Connections[known].Directions[side].Conversation.Chunks, d.Conversation.Chunks...)
			}
		}
	}
	return next, nil
}

// Find returns the position of the connection with this number, or -1.
func (s *State) Find(number int) int {
	return slices.IndexFunc(s.Statuses, func(status Status) bool { return status.Number == number })
}
