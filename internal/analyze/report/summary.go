package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// targetClip is how much of a path a line of the summary holds, in bytes.
const targetClip = 56

// Overview sums up the reports of one connection.
func Overview(reports ...Report) *overview.Connection {
	var directions []*overview.Direction
	for _, r := range reports {
		directions = append(directions, overview.NewDirection(r.Trace, r.Sender, r.Warnings))
	}
	return overview.NewConnection(reports[0].Captured(), directions...)
}

// Summary writes each connection as a table with one line a request, and then the totals and outcome of each direction.
func Summary(out io.Writer, colour bool, reports ...Report) error {
	w := &textWriter{bufio.NewWriter(out), colour}
	for i, connection := range byConnection(reports) {
		if i > 0 {
			w.line("")
		}
		if form := connection[0].Form; form != "" {
			w.line(w.paint(bold, "Read as "+form+"."))
		}
		noted := map[string]bool{}
		for _, r := range connection {
			for _, note := range r.Notes {
				if !noted[note] {
					w.line(explain.Printable(note))
				}
				noted[note] = true
			}
		}
		c := Overview(connection...)
		w.exchanges(c, labelled(c, connection[0]))
		for j, r := range connection {
			w.line("")
			w.totals(c, c.Directions[j])
			w.outcome(r)
			w.diagnosis(r)
			w.warnings(r)
		}
	}
	return w.Flush()
}

// byConnection splits reports into those of each connection.
func byConnection(reports []Report) (connections [][]Report) {
	for i, r := range reports {
		if i == 0 || r.Connection != reports[i-1].Connection {
			connections = append(connections, nil)
		}
		last := len(connections) - 1
		connections[last] = append(connections[last], r)
	}
	return connections
}

// labelled returns the connection that gives methods, paths and statuses: c, with any direction that it leaves out.
func labelled(c *overview.Connection, r Report) *overview.Connection {
	if captured := r.Captured(); captured != nil && len(captured.Directions) > len(c.Directions) {
		other := captured.Directions[c.Directions[0].Side.Other()]
		if t, err := trace.Run(other.Conversation); err == nil {
			return overview.NewConnection(captured, c.Directions[0], overview.NewDirection(t, other.Sender, nil))
		}
	}
	return c
}

func (w *textWriter) exchanges(c, labels *overview.Connection) {
	if len(c.Exchanges) == 0 {
		return
	}
	rows := [][]string{{"stream", "method", "path", "status", "bytes", "notes"}}
	for _, e := range c.Exchanges {
		var sizes, notes []string
		for _, tag := range e.Tags() {
			notes = append(notes, string(tag))
		}
		for side := range e.Halves {
			if half := &e.Halves[side]; len(half.Messages) > 0 {
				sizes, notes = append(sizes, sizeText(half)), append(notes, waitNote(c, half)...)
			} else if len(c.Directions) > 1 {
				sizes = append(sizes, "-")
			}
		}
		whole := labels.On(e.Stream)
		rows = append(rows, []string{
			fmt.Sprint(e.Stream), cmp.Or(explain.Clip(whole.Method(), 12), "-"), cmp.Or(explain.Clip(whole.Target(), targetClip), "-"),
			cmp.Or(explain.Clip(whole.Status(), 12), "-"), strings.Join(sizes, " / "), strings.Join(notes, "; "),
		})
	}
	w.line("")
	w.table(rows)
	legend := "bytes: "
	if len(c.Directions) > 1 {
		legend += "request / response, each as "
	}
	w.line(w.paint(faint, legend+"the sections + the inserts that they are the first to use"))
}

// sizeText gives the bytes of one side of a stream, as in "18" and "20+399".
func sizeText(half *overview.Half) string {
	sections, inserts := half.Size()
	if inserts == 0 {
		return fmt.Sprint(sections)
	}
	return fmt.Sprintf("%d+%d", sections, inserts)
}

// waitNote says for how long one side of a stream was blocked, if it was, and names the cause of its first wait.
func waitNote(c *overview.Connection, half *overview.Half) []string {
	i := slices.IndexFunc(half.Messages, (*overview.Message).HadToWait)
	if i < 0 {
		return nil
	}
	m := half.Messages[i]
	title, wait := m.Title(), half.WaitText(c.Clock)
	if m.Role == overview.Informational {
		title = "a " + title + " response"
	}
	if wait != overview.StillWaits {
		wait = "waited " + wait
	}
	return []string{title + " " + wait + " for " + m.Wait().Cause(m.Direction.Trace.Dialect)}
}

// table aligns rows under the first, which is their heading. With text/tabwriter the page would be larger.
func (w *textWriter) table(rows [][]string) {
	widths := make([]int, len(rows[0]))
	for _, row := range rows {
		for i, cell := range row[:len(row)-1] {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell)+2)
		}
	}
	for n, row := range rows {
		text := ""
		for i, cell := range row {
			text += fmt.Sprintf("%-*s", widths[i], cell)
		}
		if n == 0 {
			text = w.paint(faint, text)
		}
		w.line(text)
	}
}

func (w *textWriter) totals(c *overview.Connection, d *overview.Direction) {
	all, blocked, unknown := c.Count(d.Side)
	heading := explain.Count(all, d.Side.Noun())
	if d.Sender != "" {
		heading += " from the " + d.Sender
	}
	heading = w.paint(bold, heading)
	if blocked > 0 || unknown == 0 {
		heading += fmt.Sprintf(", %d blocked", blocked)
	}
	if unknown > 0 {
		heading += fmt.Sprintf(", %d not decoded (whether they waited is unknown)", unknown)
	}
	w.line(heading)
	w.settings(d.Trace)
	sent := fmt.Sprintf("%d bytes of names and values were sent in %d.", d.Summary.Plain, d.Summary.Sent)
	if costs := d.Summary.Costs; d.Undercounted() {
		sent += " " + overview.UndercountNote + "."
	} else if len(costs) > 0 {
		sent += fmt.Sprintf(" The costliest field is %s, with %s.", explain.Clip(costs[0].Name, targetClip), explain.Count(costs[0].Sent, "byte"))
	}
	w.line(sent)
}
