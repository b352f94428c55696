package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/check"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/explain"
)

type checkCommand struct {
	Decoder checkDecoderCommand `cmd:"" help:"Check a decoder."`
	Encoder checkEncoderCommand `cmd:"" help:"Check an encoder."`
	Starter starterCommand      `cmd:"" help:"Print an adapter in Python to start from."`
	Vectors vectorsCommand      `cmd:"" help:"Print the decoder's cases as JSON test vectors, for use without an adapter."`
}

func (checkCommand) Help() string {
	return `An adapter is a small program around your codec. It reads one JSON request on each line, and answers each with one line.

Examples:

	qpacklab check starter > adapter.py
	qpacklab check decoder --static-only -- python3 adapter.py
	qpacklab check encoder -- ./my-adapter
	qpacklab check vectors > vectors.json`
}

type checkFlags struct {
	Command []string `arg:"" optional:"" help:"The adapter and its arguments, after --. No shell reads them."`

	StaticOnly    bool          `help:"Leave out the dynamic table, and the encoder and decoder streams."`
	Case          []string      `placeholder:"NAME" help:"Run only these: a case, a stage, random, or one random-N."`
	List          bool          `help:"List the stages and their cases."`
	Seed          uint64        `default:"1" placeholder:"N" help:"The seed of the random conversations (default: ${default})."`
	Conversations *uint32       `placeholder:"N" help:"How many random conversations to play (default: 1000, for at most 30 s)."`
	Known         string        `placeholder:"FILE" help:"A file with the names of cases that are known to fail."`
	Timeout       time.Duration `default:"5s" help:"How long to wait for an answer; twice that for the first."`
	Open          bool          `help:"Show the failures on the stage, in your browser, until Ctrl-C."`
	Addr          string        `default:"127.0.0.1:0" placeholder:"HOST:PORT" help:"Where --open serves the app (default: a free port of 127.0.0.1)."`
	Format        string        `enum:"text,json" default:"text" help:"text or json."`
}

func (checkFlags) Help() string {
	return `Examples:

	qpacklab check decoder -- ./my-adapter
	qpacklab check decoder --static-only --known known-failures.txt -- ./my-adapter
	qpacklab check encoder --case eviction --open -- python3 adapter.py

The exit status is 0 if no rule was broken, 1 if one was, and 2 if the adapter cannot be started or does not keep to the protocol.`
}

type checkDecoderCommand struct{ checkFlags }

func (c *checkDecoderCommand) Run(ctx context.Context, term *terminal) error {
	return c.run(ctx, term, adapter.Decoder)
}

type checkEncoderCommand struct{ checkFlags }

func (c *checkEncoderCommand) Run(ctx context.Context, term *terminal) error {
	return c.run(ctx, term, adapter.Encoder)
}

const (
	// randomTime keeps a default run short even if the adapter is very slow.
	randomTime = 30 * time.Second
	// maxKnownFile is the size of the largest file of known failures, in bytes.
	maxKnownFile = 1 << 20
)

func (c *checkFlags) run(ctx context.Context, term *terminal, role adapter.Role) error {
	if c.List {
		return check.WriteList(term.stdout, role, c.StaticOnly)
	}
	options, err := c.options(term, role)
	if err != nil {
		return err
	}
	// The adapter is not in the terminal's process group, so it has to be ended when the terminal closes too.
	ctx, stop := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM, hangUp)
	defer stop()

	progress := checkProgress{rows: term.stdout, counter: io.Discard}
	if c.Format == "json" {
		progress.rows = term.stderr
	}
	if term.colour && term.stderr == os.Stderr && wantsColour(os.Stderr) {
		progress.counter = term.stderr
	}
	options.Progress = progress.show
	result, err := check.Run(adapter.New(ctx, c.Command, c.Timeout), options)
	progress.clear()
	if ctx.Err() != nil {
		return errors.New("the check was interrupted")
	}
	if err != nil {
		return err
	}
	write := result.WriteText
	if c.Format == "json" {
		write = result.WriteJSON
	}
	if err := write(term.stdout); err != nil {
		return err
	}
	for _, problem := range result.Problems {
		term.complain(problem)
	}
	if c.Open && result.Status() == check.Failed {
		if err := showFailures(ctx, term, progress.rows, c.Addr, result); err != nil {
			return err
		}
	}
	return map[check.Status]exitStatus{check.Passed: exitOK, check.Failed: exitInvalid,
		check.Troubled: exitUsage}[result.Status()]
}

func (c *checkFlags) options(term *terminal, role adapter.Role) (check.Options, error) {
	o := check.Options{Role: role, StaticOnly: c.StaticOnly, Seed: c.Seed, Conversations: check.DefaultConversations,
		RandomTime: randomTime}
	if c.Conversations != nil {
		o.Conversations, o.RandomTime = int(*c.Conversations), 0
	}
	for _, name := range c.Case {
		o.Only = append(o.Only, strings.ToLower(strings.TrimSpace(name)))
	}
	switch {
	case len(c.Command) == 0:
		return o, fmt.Errorf("name the adapter after --, as in: qpacklab check %s -- python3 adapter.py", role)
	case c.Timeout <= 0 || c.Timeout > 24*time.Hour:
		return o, errors.New("--timeout takes a time above 0 and up to 24h, such as 20s")
	case c.Known == "":
		return o, nil
	}
	data, err := term.readFile(c.Known, maxKnownFile)
	if err != nil {
		return o, err
	}
	if len(data) > maxKnownFile {
		err = errors.New("the file is past the limit of 1 MiB")
	} else {
		o.Known, err = check.ReadKnown(data, role)
	}
	if err != nil {
		return o, fmt.Errorf("%s: %w", explain.Printable(c.Known), err)
	}
	return o, nil
}

// checkProgress prints a row for each finished stage. Between them it keeps a count on one line of a terminal.
// A failure to write either shows when the report is written.
type checkProgress struct{ rows, counter io.Writer }

func (p checkProgress) show(t check.Tally) {
	if t.Done() < t.Total {
		_, _ = fmt.Fprintf(p.counter, "\r      %-22s %d of %d", t.Title, t.Done(), t.Total)
		return
	}
	p.clear()
	_, _ = fmt.Fprintln(p.rows, t.Line())
}

func (p checkProgress) clear() { _, _ = io.WriteString(p.counter, "\r\x1b[K") }

type starterCommand struct{}

func (starterCommand) Run(term *terminal) error {
	_, err := io.WriteString(term.stdout, assets.StartingAdapter)
	return err
}

type vectorsCommand struct{}

func (vectorsCommand) Run(term *terminal) error {
	vectors, err := check.Vectors()
	if err == nil {
		_, err = term.stdout.Write(vectors)
	}
	return err
}
