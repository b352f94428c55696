package main

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/analyze/report"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
)

// captureFlags are the flags of decode that apply to real traffic.
type captureFlags struct {
	More       []string `arg:"" optional:"" help:"More files of the same capture, such as those of a ring buffer, in any order."`
	Keylog     []string `sep:"none" placeholder:"FILE" help:"The TLS key log of a capture or a NetLog. May be repeated."`
	Connection *int     `placeholder:"N" help:"Only this connection of a capture, from 1."`
	Sender     *string  `enum:"client,server" placeholder:"SIDE" help:"Only what the client or the server sent. Of a HAR, server picks the responses."`
}

// rewound returns source as it was before head was read from it. A file stays
// seekable, which a capture with late secrets needs.
func rewound(source io.Reader, head []byte) io.Reader {
	if seeker, ok := source.(io.Seeker); ok {
		if _, err := seeker.Seek(-int64(len(head)), io.SeekCurrent); err == nil {
			return source
		}
	}
	return io.MultiReader(bytes.NewReader(head), source)
}

func (c *decodeCommand) decodeCapture(term *terminal, source io.Reader, stated transcript.Stated) error {
	var keyLogs [][]byte
	for _, name := range c.Keylog {
		if name == "-" && c.File == "-" {
			return errors.New("the capture and its key log cannot both be standard input")
		}
		data, err := term.readFile(name, keylog.MaxSize)
		if err != nil {
			return fmt.Errorf("--keylog: %w", err)
		}
		keyLogs = append(keyLogs, data)
	}
	rec, err := c.readCapture(source, keyLogs)
	if err != nil {
		return err
	}
	if rec.Problem != "" {
		sentences := slices.Concat(rec.Notes, []string{rec.Problem})
		if rec.NeedsKeys && keyLogs == nil {
			sentences = append(sentences, "Give the key log with --keylog FILE.")
		}
		return errors.New(strings.Join(sentences, " "))
	}
	reports, err := c.reports(rec, stated)
	if err != nil {
		return err
	}
	return term.reportCapture(c.Format, reports)
}

// readCapture reads the first file together with any others.
func (c *decodeCommand) readCapture(first io.Reader, keyLogs [][]byte) (*connections.Recording, error) {
	if len(c.More) == 0 {
		return capture.Read(first, keyLogs...)
	}
	var files []io.ReadSeeker
	for _, name := range append([]string{c.File}, c.More...) {
		if name == "-" {
			return nil, errors.New("standard input cannot be one of several files")
		}
		file, err := os.Open(name)
		if err != nil {
			return nil, err
		}
		defer file.Close()
		files = append(files, file)
	}
	return capture.ReadFiles(files, keyLogs...)
}

// reportCapture is report for the directions of real connections.
func (t *terminal) reportCapture(format string, reports []report.Report) error {
	if format == "summary" {
		return t.report(format, reports...)
	}
	if format != "text" {
		var notes []string
		for _, r := range reports {
			for _, note := range r.Notes {
				if !slices.Contains(notes, note) {
					notes = append(notes, note)
					t.complain(note)
				}
			}
		}
		return t.report(format, reports...)
	}
	for _, r := range reports {
		if err := cmp.Or(report.Text(t.stdout, t.colour, r), writeSummary(t.stdout, overview.Summarise(r.Trace), r)); err != nil {
			return err
		}
	}
	return statusExit(report.Worst(reports).Trace.Status)
}

// reports decodes the directions that the flags select.
func (f captureFlags) reports(rec *connections.Recording, stated transcript.Stated) ([]report.Report, error) {
	var reports []report.Report
	for i, connection := range rec.Connections {
		for j, direction := range connection.Directions {
			if f.Connection != nil && *f.Connection != i+1 || f.Sender != nil && *f.Sender != direction.Sender {
				continue
			}
			r, err := report.Of(rec.Reading(i, j, stated))
			if err != nil {
				return nil, err
			}
			r.Recording = rec
			reports = append(reports, r)
		}
	}
	if reports == nil {
		return nil, fmt.Errorf("--connection and --sender select nothing of the file's %s", explain.Count(len(rec.Connections), "connection"))
	}
	return reports, nil
}

func writeSummary(out io.Writer, s overview.Summary, r report.Report) error {
	const rows, width = 10, 48
	var b strings.Builder
	fmt.Fprintf(&b, "\n%d bytes of names and values were sent in %d.\n\nCostliest fields\tlines\tplain\tsent\n", s.Plain, s.Sent)
	for _, cost := range s.Costs[:min(rows, len(s.Costs))] {
		fmt.Fprintf(&b, "  %s\t%d\t%d\t%d\n", explain.Clip(cost.Name, width), cost.Lines, cost.Plain, cost.Sent)
	}
	fmt.Fprintf(&b, "\nInserts never used: %d of %d\n", len(s.Unused), len(r.Trace.Entries))
	for _, insert := range s.Unused[:min(rows, len(s.Unused))] {
		fmt.Fprintf(&b, "  %s\t%s\t%s\n", explain.Entry(r.Trace.Dialect, insert.Entry), explain.Count(insert.Sent, "byte"), explain.FieldText(insert.Field, width))
	}
	if len(s.Unused) > rows {
		fmt.Fprintf(&b, "  and %d more\n", len(s.Unused)-rows)
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	_, err := io.WriteString(table, b.String()+"\n")
	return cmp.Or(err, table.Flush())
}
