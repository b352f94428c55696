package main

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/unpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

type decodeCommand struct {
	File string `arg:"" optional:"" default:"-" help:"The input; - is standard input."`
	settingsFlags
	readingFlags
	Format string `enum:"text,summary,json,qif" default:"text" help:"text, summary (one line a request), json or qif."`
	captureFlags
}

func (decodeCommand) Help() string {
	return `Examples:

	echo '00 00 d1 d7 c1' | qpacklab decode
	qpacklab decode requests.txt --format json
	qpacklab decode capture.pcapng --keylog keys.log --format summary
	qpacklab decode ring_*.pcapng --keylog keys.log

The exit status is 0 if all decoded, 1 if the bytes break QPACK, 2 if the input cannot be read, and 3 if it ends blocked or inside an instruction.`
}

// gcPercent lets the heap of a long input grow by less than the default 100% between collections.
const gcPercent = 40

func (c *decodeCommand) Run(term *terminal) error {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	stated, err := c.stated()
	if err != nil {
		return err
	}
	options := c.options(stated)
	source := term.stdin
	if c.File != "-" {
		file, err := os.Open(c.File)
		if err != nil {
			return err
		}
		defer file.Close()
		source = file
	}
	var head bytes.Buffer
	kind := connections.SniffFile(io.TeeReader(source, &head))
	if source = rewound(source, head.Bytes()); kind != connections.Unknown && c.As == nil && c.Form == nil || len(c.More) > 0 {
		return c.decodeCapture(term, source, stated)
	}
	if c.Keylog != nil {
		term.complain("the input is no capture, so --keylog does nothing")
	}
	var data []byte
	if options.Notation == paste.Raw {
		data, err = io.ReadAll(io.LimitReader(source, read.MaxSize+1))
	} else {
		data, err = unpack.Read(source, read.MaxSize+1)
	}
	if err != nil {
		return err
	}
	return c.decodeBytes(term, data, options)
}

func (c *decodeCommand) decodeBytes(term *terminal, data []byte, options read.Options) error {
	reading, readErr := read.Input(unpack.Name(c.File), data, options)
	if c.Sender != nil && *c.Sender == "server" && !reading.Empty() && reading.Encoded {
		options.Direction = read.Responses
		reading, readErr = read.Input(unpack.Name(c.File), data, options)
	}
	if reading.Empty() {
		if readErr == nil {
			return errors.New("the input holds no bytes")
		}
		return readErr
	}
	var reports []report.Report
	for _, direction := range c.directions(term, reading) {
		r, err := reportFor(c.Format, direction)
		if err != nil {
			return err
		}
		reports = append(reports, r)
	}
	if readErr != nil {
		var err error
		// People see what came before the fault; a program gets no partial answer.
		switch c.Format {
		case "text":
			err = report.Text(term.stdout, term.colour, reports...)
		case "summary":
			err = report.Summary(term.stdout, term.colour, reports...)
		}
		return errors.Join(readErr, err)
	}
	return term.report(c.Format, reports...)
}

// directions returns the directions of a paste that the flags select. Without flags, it returns them all.
func (f captureFlags) directions(term *terminal, reading *read.Reading) []*read.Reading {
	all := reading.Directions
	if all == nil {
		all = []*read.Reading{reading}
	}
	selected := slices.DeleteFunc(slices.Clone(all), func(r *read.Reading) bool {
		return f.Connection != nil && *f.Connection != max(1, r.Connection) ||
			f.Sender != nil && !r.Encoded && *f.Sender != cmp.Or(r.Sender, r.Conversation.Sender)
	})
	if len(selected) == 0 {
		term.complain("the input names no such sender or connection, so --connection or --sender does nothing")
		return all
	}
	return selected
}

// reportFor decodes a reading, and keeps no more than a format needs.
func reportFor(format string, reading *read.Reading) (report.Report, error) {
	if format == "json" || format == "qif" {
		return report.Lean(reading)
	}
	return report.Of(reading)
}

// report writes reports in a format, and returns the exit status of the worst.
func (t *terminal) report(format string, reports ...report.Report) error {
	worst := report.Worst(reports).Trace
	var err error
	switch format {
	case "summary":
		err = report.Summary(t.stdout, t.colour, reports...)
	case "json":
		err = report.JSON(t.stdout, reports...)
	case "qif":
		if err = report.QIF(t.stdout, reports...); report.LostInQIF(reports...) > 0 {
			t.complain("QIF cannot express " + explain.Count(report.LostInQIF(reports...), "field") + ": see its comments, or use --format json")
		}
		if worst.Fault != nil {
			t.complain(worst.Fault.Err.Error())
		} else if worst.Status != trace.OK {
			t.complain(explain.Outcome(worst))
		}
	default:
		err = report.Text(t.stdout, t.colour, reports...)
	}
	if err != nil {
		return err
	}
	return statusExit(worst.Status)
}

func statusExit(status trace.Status) exitStatus {
	return map[trace.Status]exitStatus{trace.OK: exitOK, trace.Invalid: exitInvalid, trace.Blocked: exitUnfinished, trace.Incomplete: exitUnfinished}[status]
}
