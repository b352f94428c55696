package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type encodeCommand struct {
	File string `arg:"" help:"A QIF file; - is standard input."`
	settingsFlags
	Ack      *string `enum:"immediate,none" placeholder:"MODE" help:"immediate (the default) acknowledges everything after each section; none never does."`
	Strategy string  `default:"default" placeholder:"S" help:"default, static, never-block or single-pass."`
	Output   string  `short:"o" default:"-" placeholder:"OUT" help:"The file to write; - is standard output."`
	Explain  bool    `help:"Print each instruction with the encoder's reason for it. The file is then written only with -o."`

	Huffman      string   `enum:"shorter,always,never" default:"shorter" help:"When to Huffman-code a string: shorter, always or never."`
	CookieCrumbs bool     `help:"Send each pair of a cookie as its own field line."`
	NeverIndex   []string `placeholder:"NAME" help:"Send the fields of these names as never-indexed literals."`
	moveFlags
}

func (encodeCommand) Help() string {
	return `A QIF file has a name, a tab and a value on each line, and an empty line after each list.

Examples:

	qpacklab encode requests.qif -o requests.out.4096.100.1
	qpacklab encode requests.qif --max-capacity 256 --strategy never-block --explain
	qpacklab encode requests.qif -o requests.out.4096.0.1 --insert 'user-agent: demo' --capacity 5@512

A setting without a flag comes from the output's name (NAME.out.CAPACITY.BLOCKED.ACK), or else is the dialect's default: no dynamic table, except in draft-03.`
}

var huffmanModes = map[string]qpack.HuffmanMode{"shorter": qpack.HuffmanShorter, "always": qpack.HuffmanAlways, "never": qpack.HuffmanNever}

func (c *encodeCommand) Run(term *terminal) error {
	options, err := c.options()
	if err != nil {
		return err
	}
	lists, err := term.readLists(c.File)
	if err != nil {
		return err
	}
	if options.Before, err = c.moves(len(lists)); err != nil {
		return err
	}
	conversation, err := interop.Encode(lists, options)
	if err != nil {
		return err
	}
	if err := c.write(term, conversation); err != nil {
		return err
	}
	term.complain(encodingSummary(lists, conversation))
	if named, ok := interop.ParseName(c.Output); ok && (named.Settings != conversation.Settings || named.Feedback != conversation.Feedback) {
		term.complain("warning: the flags differ from the settings in the output's name, which a decoder will go by")
	}
	return nil
}

// options settles each setting: the flag, else the output's name, else the
// dialect's default.
func (c *encodeCommand) options() (interop.EncodeOptions, error) {
	stated, dialectErr := c.stated()
	strategy, strategyErr := qpack.ParseStrategy(c.Strategy)
	if err := cmp.Or(dialectErr, strategyErr); err != nil {
		return interop.EncodeOptions{}, err
	}
	folderDialect, _ := interop.FolderDialect(c.Output)
	dialect := *cmp.Or(stated.Dialect, &folderDialect)
	named, ok := interop.ParseName(c.Output)
	if !ok {
		named = interop.Parameters{Settings: dialect.Profile().Defaults, Feedback: trace.FeedbackImmediate}
	}
	acknowledge := named.Feedback == trace.FeedbackImmediate
	if c.Ack != nil {
		acknowledge = *c.Ack == "immediate"
	}
	return interop.EncodeOptions{Acknowledge: acknowledge, Reasons: c.Explain, Encoder: qpack.EncoderConfig{
		Dialect: dialect,
		Settings: qpack.Settings{
			MaxCapacity: *cmp.Or(stated.MaxCapacity, &named.Settings.MaxCapacity),
			MaxBlocked:  *cmp.Or(stated.MaxBlocked, &named.Settings.MaxBlocked),
		},
		Strategy: strategy, Huffman: huffmanModes[c.Huffman], CookieCrumbs: c.CookieCrumbs, NeverIndex: c.neverIndexed,
	}}, nil
}

func (c *encodeCommand) neverIndexed(f qpack.Field) bool {
	return slices.ContainsFunc(c.NeverIndex, func(name string) bool { return strings.EqualFold(strings.TrimSpace(name), f.Name) })
}

// readLists reads a QIF file that holds at least one list.
func (t *terminal) readLists(name string) ([][]qpack.Field, error) {
	data, err := t.readFile(name, read.MaxSize)
	switch {
	case err != nil:
		return nil, err
	case len(data) > read.MaxSize:
		return nil, read.ErrTooLarge
	case interop.IsFile(data):
		return nil, errors.New("the input is an Offline Interop file already: qpacklab decode reads it")
	}
	lists, err := interop.ReadQIF(data)
	if err == nil && len(lists) == 0 {
		err = errors.New("the input holds no fields")
	}
	for i, list := range lists {
		if j := slices.IndexFunc(list, headerlist.LooksDamaged); j >= 0 {
			t.complain(fmt.Sprintf("warning: list %d, field %d (%.40q: %.40q) has space at an end or is not UTF-8; such fields are encoded as they stand", i+1, j+1, list[j].Name, list[j].Value))
			break
		}
	}
	return lists, err
}

// write writes the file, the explanation, or both.
func (c *encodeCommand) write(term *terminal, conversation *trace.Conversation) error {
	file, err := interop.AppendFile(nil, conversation)
	switch {
	case err != nil:
	case c.Output != "-":
		err = os.WriteFile(c.Output, file, 0o666)
	case c.Explain:
	case isScreen(term.stdout):
		err = errors.New("the output is binary: name a file with -o, redirect it, or use --explain")
	default:
		_, err = term.stdout.Write(file)
	}
	if err != nil || !c.Explain {
		return err
	}
	r, err := report.Of(&read.Reading{Conversation: conversation, Form: "a QIF file, and encoded with the " + strings.ToLower(c.Strategy) + " strategy"})
	if err != nil {
		return err
	}
	return report.Text(term.stdout, term.colour, r)
}

// isScreen reports whether out is a device on which raw bytes could act.
func isScreen(out io.Writer) bool {
	file, ok := out.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	null, _ := os.Stat(os.DevNull) // Without one, nothing is the same file.
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && !os.SameFile(info, null)
}

// encodingSummary gives the sizes, without record headers, and the settings that
// a decoder will need.
func encodingSummary(lists [][]qpack.Field, c *trace.Conversation) string {
	var plain int
	for _, list := range lists {
		for _, f := range list {
			plain += len(f.Name) + len(f.Value)
		}
	}
	var sent [qpack.EncoderStream + 1]int
	for _, chunk := range c.Chunks {
		sent[chunk.Channel] += len(chunk.Data)
	}
	return fmt.Sprintf("%d bytes of names and values became %d: %d in sections and %d on the encoder stream (--dialect %s --max-capacity %d --max-blocked %d)",
		plain, sent[qpack.FieldSection]+sent[qpack.EncoderStream], sent[qpack.FieldSection], sent[qpack.EncoderStream],
		c.Dialect, c.Settings.MaxCapacity, c.Settings.MaxBlocked)
}
