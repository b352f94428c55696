// Package cases reads the named cases in assets/check, one file for each role and stage.
//
// A file is a text/template with the functions of notation.go. Once it is expanded, its lines are:
//
//	case NAME
//	rule SECTION SENTENCE     what RFC 9204 requires, and where
//	mistake SENTENCE          what a codec that fails has probably done
//	lesson NAME               if it is not the stage's first
//	measure                   an encoder's bytes are counted, beside ours
//	connection CAPACITY BLOCKED [RULE]
//
// A case has one connection or more, each followed by its body: a transcript for a decoder, and the moves of plan.go
// for an encoder. No case holds an answer, since the real codec works those out. RULE names the [qpack.Rule] that
// the body is meant to break, and a test holds each body to that. A line that starts with two spaces continues a rule or
// a mistake.
package cases

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"sync"
	"text/template"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/curriculum"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A Case tests one rule.
type Case struct {
	Name        string
	Stage       curriculum.Stage
	Citation    qpack.Citation
	Rule        string
	Mistake     string
	Lesson      string
	Measure     bool
	Connections []Connection
}

// A Connection is what a codec is given between one start and the next.
type Connection struct {
	Settings qpack.Settings
	Breaks   string        // the name of the rule that it is meant to break, or empty
	Chunks   []trace.Chunk // for a decoder
	Moves    []Move        // for an encoder
}

// Load returns the cases of a role, stage by stage. They are shared, and must not be changed.
func Load(role adapter.Role) ([]*Case, error) { return loaded[role]() }

var loaded = map[adapter.Role]func() ([]*Case, error){
	adapter.Decoder: sync.OnceValues(func() ([]*Case, error) { return readAll(adapter.Decoder) }),
	adapter.Encoder: sync.OnceValues(func() ([]*Case, error) { return readAll(adapter.Encoder) }),
}

func readAll(role adapter.Role) ([]*Case, error) {
	var all []*Case
	for _, stage := range curriculum.Stages() {
		name := "check/" + string(role) + "/" + stage.Name + ".cases"
		found, err := readFile(name, role, stage)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		all = append(all, found...)
	}
	return all, nil
}

func readFile(name string, role adapter.Role, stage curriculum.Stage) ([]*Case, error) {
	source, err := assets.CheckCases.ReadFile(name)
	if err != nil {
		return nil, err
	}
	file, err := template.New(name).Funcs(notation).Parse(string(source))
	if err != nil {
		return nil, err
	}
	var text strings.Builder
	if err := file.Execute(&text, nil); err != nil {
		return nil, err
	}
	var found []*Case
	for _, block := range strings.Split("\n"+text.String(), "\ncase ")[1:] {
		parts := strings.Split(block, "\nconnection ")
		c := &Case{Stage: stage, Lesson: stage.Lessons[0]}
		err := c.readHead(parts[0])
		for _, part := range parts[1:] {
			err = cmp.Or(err, c.readConnection(part, role))
		}
		if err != nil {
			return nil, fmt.Errorf("case %s: %w", c.Name, err)
		}
		found = append(found, c)
	}
	return found, nil
}

func (c *Case) readHead(head string) error {
	lines := strings.Split(strings.ReplaceAll(head, "\n  ", " "), "\n")
	c.Name = lines[0]
	for _, line := range lines[1:] {
		switch keyword, rest, _ := strings.Cut(line, " "); keyword {
		case "", "#":
		case "rule":
			c.Citation.Section, c.Rule, _ = strings.Cut(rest, " ")
		case "mistake":
			c.Mistake = rest
		case "lesson":
			c.Lesson = rest
		case "measure":
			c.Measure = true
		default:
			return fmt.Errorf("unknown line %q", line)
		}
	}
	return nil
}

func (c *Case) readConnection(text string, role adapter.Role) error {
	var k Connection
	head, body, _ := strings.Cut(text, "\n")
	if n, _ := fmt.Sscan(head, &k.Settings.MaxCapacity, &k.Settings.MaxBlocked, &k.Breaks); n < 2 {
		return errors.New("a connection needs its two settings")
	}
	var err error
	if role == adapter.Encoder {
		k.Moves, err = parseMoves(body)
	} else {
		var t *transcript.Transcript
		t, err = transcript.Parse(body)
		k.Chunks = t.Chunks
	}
	c.Connections = append(c.Connections, k)
	return err
}
