package wireshark

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// A value is one of those that a cell of tshark -T fields lists, with its offset in the text.
type value struct {
	at   int
	text string
}

// A row has, for each column, the values of that field in one packet.
type row [][]value

// A table is the output of tshark -T fields.
type table struct {
	names []string // of the columns, with -E header=y
	rows  []row
}

// dataFields are the fields that hold bytes, the more telling first.
var dataFields = []string{"quic.stream_data", "http3.frame_payload"}

// readColumns reads tshark -T fields, with tabs between columns and commas between values, or as CSV with a header.
func readColumns(text string) (Output, bool) {
	t, ok := parseTable(text)
	if !ok || t.names == nil && otherTables.Any(t) {
		return Output{}, false
	}
	data := t.dataColumn()
	if data < 0 {
		return Output{}, false
	}
	ids, port := t.idColumn(data), slices.Index(t.names, "udp.srcport")
	out := Output{Form: "the columns of tshark -T fields", Advice: "That form has no offsets, and mixes both directions and all connections. " + openCapture}
	for _, r := range t.rows {
		preempt.Point()
		for i, v := range r.cell(data) {
			p := hexPiece(v.at, v.text)
			// A STREAM frame without data has an id and no value, and the two lists then cannot be matched up.
			if p.Label.Unordered = true; len(r.cell(ids)) == len(r.cell(data)) {
				p.Label.Wire, p.Label.Stream = true, number(r[ids][i].text)
			}
			if ports := r.cell(port); len(ports) == 1 {
				p.Label.Flow = ports[0].text
			}
			out.Pieces = append(out.Pieces, p)
		}
	}
	return out, true
}

func (r row) cell(column int) []value {
	if column < 0 || column >= len(r) {
		return nil
	}
	return r[column]
}

// parseTable fails if a line is no row. Unless a header or a rule shows a table, a row has nothing but numbers.
func parseTable(text string) (t table, ok bool) {
	start, csv, shown := 0, false, false
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		if t.names = headerNames(line); t.names != nil {
			start, csv = at+len(line), strings.Contains(line, ",")
			break
		}
		shown = shown || showsTable.Any(line)
	}
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		if csv {
			line = withTabs(line)
		}
		if at < start || strings.TrimSpace(line) == "" || asides.Any(tableLine{line, t.names != nil, shown}) {
			continue
		}
		if shown && !strings.Contains(line, "\t") {
			line = blanksAsTabs(line)
		}
		ambiguous := csv && strings.Count(line, "\t") >= len(t.names) // Without quotes, a comma may end a value or a column.
		if ambiguous || t.names == nil && !shown && !isNumbers(line) {
			return table{}, false
		}
		t.rows = append(t.rows, parseRow(at, line))
	}
	return t, true
}

// headerNames returns the names of the columns, if a line is a header that has a field with bytes.
func headerNames(line string) []string {
	if !containsAny(line, dataFields...) {
		return nil
	}
	names := strings.Split(withTabs(line), "\t")
	for i, name := range names {
		names[i] = strings.Trim(name, `" `)
	}
	if !slices.ContainsFunc(names, func(name string) bool { return slices.Contains(dataFields, name) }) {
		return nil
	}
	return names
}

func isNumbers(line string) bool {
	return strings.Trim(strings.ReplaceAll(strings.TrimSpace(line), "<MISSING>", ""), "0123456789abcdefABCDEFx:.,\t\"") == ""
}

func parseRow(at int, line string) (r row) {
	for text := range strings.SplitSeq(line, "\t") {
		var values []value
		for item := range strings.SplitSeq(text, ",") {
			if trimmed := strings.Trim(item, "\" "); trimmed == "<MISSING>" {
				values = append(values, value{at: at})
			} else if trimmed != "" {
				values = append(values, value{at + strings.Index(item, trimmed), trimmed})
			}
			at += len(item) + 1
		}
		r = append(r, values)
	}
	return r
}

// withTabs puts tabs in place of the commas that stand outside quotes.
func withTabs(line string) string {
	parts := strings.Split(line, `"`)
	for i := 0; i < len(parts); i += 2 {
		parts[i] = strings.ReplaceAll(parts[i], ",", "\t")
	}
	return strings.Join(parts, `"`)
}

// blanksAsTabs puts a tab in place of the first blank after each word. Offsets stay as they are.
func blanksAsTabs(line string) string {
	tabbed := []byte(line)
	for i := 1; i < len(line); i++ {
		if line[i] == ' ' && line[i-1] != ' ' {
			tabbed[i] = '\t'
		}
	}
	return string(tabbed)
}

// dataColumn returns the column with the bytes, or -1. Without names, it is the one with the most values that are data.
func (t table) dataColumn() int {
	for _, name := range dataFields {
		if i := slices.Index(t.names, name); i >= 0 {
			return i
		}
	}
	best, counts := -1, map[int]int{}
	for _, r := range t.rows {
		preempt.Point()
		for column, values := range r {
			for _, v := range values {
				if digits := strings.ReplaceAll(v.text, ":", ""); isHex(digits) && len(digits)%2 == 0 && !otherNumbers.Any(digits) {
					if counts[column]++; counts[column] > counts[best] {
						best = column
					}
				}
			}
		}
	}
	return best
}

// idColumn returns the column with stream ids, or -1. Without names, it is the first that some of its numbers speak
// for, and none against.
func (t table) idColumn(data int) int {
	if t.names != nil {
		if t.names[data] != "quic.stream_data" {
			return -1
		}
		return slices.Index(t.names, "quic.stream.stream_id")
	}
	const widest = 16 // columns
	for column := range widest {
		signs := map[sign]bool{}
		for _, r := range t.rows {
			preempt.Point()
			ids, values := r.cell(column), r.cell(data)
			for i := 0; i < len(ids) && len(ids) == len(values); i++ {
				if id := number(ids[i].text); id == nil {
					signs[against] = true
				} else {
					signs[idSigns.Decide(pairing{*id, values[i].text, len(ids) == 1}, neutral)] = true
				}
			}
		}
		if column != data && signs[inFavor] && !signs[against] {
			return column
		}
	}
	return -1
}
