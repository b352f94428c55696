package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
)

type runCommand struct {
	File string `arg:"" optional:"" help:"A scenario file, or the name of a built-in scenario; - is standard input."`
	List bool   `help:"List the built-in scenarios."`
	settingsFlags
	Strategy *string `placeholder:"S" help:"default, static, never-block or single-pass."`
	Seed     *uint64 `placeholder:"N" help:"The seed of the network's jitter and loss."`
	Format   string  `enum:"text,json,transcript" default:"text" help:"text, json or transcript."`
}

func (runCommand) Help() string {
	return `Examples:

	qpacklab run late-encoder-stream
	qpacklab run mine.scenario --strategy never-block --format json
	qpacklab run mine.scenario --format transcript | qpacklab decode

The exit status is 0 if all that arrived was decoded, 1 if a forced move broke QPACK, 2 if the scenario cannot be read, and 3 if it ends with a stream blocked. A refused move is no failure.`
}

func (c *runCommand) Run(term *terminal) error {
	if c.List {
		return listScenarios(term.stdout)
	}
	s, err := c.read(term)
	if err != nil {
		return err
	}
	if err := c.override(&s.Config); err != nil {
		return err
	}
	run, err := simulate.Trace(s)
	if err != nil {
		return err
	}
	r := report.Report{Reading: &read.Reading{Conversation: run.Conversation}, Trace: run.Trace, Run: run, Warnings: audit.Run(run.Trace)}
	if c.Format != "transcript" {
		return term.report(c.Format, r)
	}
	if _, err := io.WriteString(term.stdout, transcript.Format(run.Conversation)); err != nil {
		return err
	}
	return statusExit(run.Trace.Status)
}

func listScenarios(out io.Writer) error {
	var b strings.Builder
	for _, s := range scenario.BuiltIns() {
		fmt.Fprintf(&b, "%-26s %s\n", s.Name, s.Title)
	}
	_, err := io.WriteString(out, b.String())
	return err
}

func (c *runCommand) read(term *terminal) (*scenario.Scenario, error) {
	if c.File == "" {
		return nil, errors.New("name a scenario file, or a built-in scenario (see qpacklab run --list)")
	}
	data, err := term.readFile(c.File, scenario.MaxSize)
	if builtIn, found := scenario.Find(c.File); found && errors.Is(err, fs.ErrNotExist) {
		data, err = []byte(builtIn.Text), nil
	}
	if err != nil {
		return nil, err
	}
	s, err := scenario.Read(data)
	if err == nil && len(s.Moves) == 0 {
		err = errors.New("the scenario has no moves")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", explain.Printable(c.File), err)
	}
	return s, nil
}

// override lets the flags win over the scenario's settings.
func (c *runCommand) override(config *scenario.Config) error {
	stated, err := c.stated()
	if err != nil {
		return err
	}
	if stated.Dialect != nil {
		config.Dialect = *stated.Dialect
	}
	if stated.MaxCapacity != nil {
		config.MaxCapacity = *stated.MaxCapacity
	}
	if stated.MaxBlocked != nil {
		config.MaxBlocked = *stated.MaxBlocked
	}
	if c.Seed != nil {
		config.Seed = *c.Seed
	}
	if c.Strategy != nil {
		config.Strategy, err = qpack.ParseStrategy(*c.Strategy)
	}
	return err
}
