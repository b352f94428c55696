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

// A table is the output of tshark -T fields: for each packet and column, the values of that field.
type table struct {
	names []string // of the columns, with -E header=y
	rows  [][][]value
}

// readColumns reads tshark -T fields, with tabs between columns and commas between values, or as CSV with a header.
func readColumns(text string) (Output, bool) {
	t, ok := parseTable(text)
	data := t.dataColumn()
	if !ok || data < 0 {
		return Output{}, false
	}
	ids, port := t.idColumn(data), slices.Index(t.names, "udp.srcport")
	out := Output{Form: "the columns of tshark -T fields", Advice: "That form has no offsets, and mixes both directions and all connections. " + openCapture}
	for _, row := range t.rows {
		preempt.Point()
		for i, v := range cell(row, data) {
			p := hexPiece(v.at, v.text)
			if p.Label.Unordered = true; len(cell(row, ids)) == len(cell(row, data)) {
				p.Label.Wire, p.Label.Stream = true, number(row[ids][i].text)
			}
			if ports := cell(row, port); len(ports) == 1 {
				p.Label.Flow = ports[0].text
			}
			out.Pieces = append(out.Pieces, p)
		}
	}
	return out, true
}

func cell(row [][]value, column int) []value {
	if column < 0 || column >= len(row) {
		return nil
	}
	return row[column]
}

// parseTable fails unless the text has nothing but numbers, and some line has several, of which one is long.
func parseTable(text string) (t table, ok bool) {
	const long = 10 // digits
	csv := false
	for at, line := range textfile.Lines(text) {
		preempt.Point()
		isHeader := len(t.rows) == 0 && t.names == nil && containsAny(line, "quic.stream_data", "http3.frame_payload") && !strings.HasPrefix(line, "$ ")
		if csv = csv || isHeader && strings.Contains(line, ","); csv {
			line = withTabs(line)
		}
		switch {
		case strings.TrimSpace(line) == "" || strings.HasPrefix(line, "$ ") || strings.HasPrefix(line, "Running as user"):
			continue
		case isHeader:
			t.names, ok = strings.Split(strings.ReplaceAll(line, `"`, ""), "\t"), true
			continue
		case csv && strings.Count(line, "\t") >= len(t.names): // Without quotes, values and columns cannot be told apart.
			return table{}, false
		case t.names == nil && strings.Trim(strings.ReplaceAll(line, "<MISSING>", ""), "0123456789abcdefABCDEFx:.,\t\"\r ") != "", strings.Contains(line, ", "):
			return table{}, false
		}
		var row [][]value
		count, longest := 0, 0
		for text := range strings.SplitSeq(line, "\t") {
			var values []value
			for item := range strings.SplitSeq(text, ",") {
				if trimmed := strings.Trim(item, "\" "); trimmed == "<MISSING>" {
					values = append(values, value{at: at})
				} else if trimmed != "" {
					values, longest = append(values, value{at + strings.Index(item, trimmed), trimmed}), max(longest, len(trimmed))
				}
				at += len(item) + 1
			}
			row, count = append(row, values), count+len(values)
		}
		// A dump has an offset in its first column, or blanks between its bytes.
		isDump := len(row) > 1 && len(row[0]) == 1 && strings.HasPrefix(row[0][0].text, "000") && len(row[0][0].text) < long
		if t.names == nil && (isDump || strings.Contains(strings.TrimSpace(line), " ")) {
			return table{}, false
		}
		t.rows, ok = append(t.rows, row), ok || count > 1 && longest >= long
	}
	return t, ok
}

// withTabs puts tabs in place of the commas that stand outside quotes.
func withTabs(line string) string {
	parts := strings.Split(line, `"`)
	for i := 0; i < len(parts); i += 2 {
		parts[i] = strings.ReplaceAll(parts[i], ",", "\t")
	}
	return strings.Join(parts, `"`)
}

// dataColumn returns the column with the bytes, or -1. Without names, it is the one with the most values in hex.
func (t table) dataColumn() int {
	for _, name := range []string{"quic.stream_data", "http3.frame_payload"} {
		if i := slices.Index(t.names, name); i >= 0 {
			return i
		}
	}
	best, counts := -1, map[int]int{}
	for _, row := range t.rows {
		preempt.Point()
		for column, values := range row {
			for _, v := range values {
				if digits := strings.ReplaceAll(v.text, ":", ""); isHex(digits) && len(digits)%2 == 0 && (len(digits) > 6 || strings.Trim(digits, "0123456789") != "") {
					if counts[column]++; counts[column] > counts[best] {
						best = column
					}
				}
			}
		}
	}
	return best
}

// idColumn returns the column with stream ids, or -1. Without names, it has a number for each value of the data, and
// gives the id of a request stream to data that starts with a HEADERS frame.
func (t table) idColumn(data int) int {
	if t.names != nil {
		if t.names[data] != "quic.stream_data" {
			return -1
		}
		return slices.Index(t.names, "quic.stream.stream_id")
	}
	const widest = 16 // columns
	for column := range widest {
		fits, misfits := false, column == data
		for _, row := range t.rows {
			preempt.Point()
			ids, values := cell(row, column), cell(row, data)
			for i := 0; i < len(ids) && len(ids) == len(values); i++ {
				id := number(ids[i].text)
				misfits = misfits || id == nil || *id%4 == 1
				isRequest := id != nil && *id%4 == 0 && strings.HasPrefix(values[i].text, "01")
				fits = fits || isRequest && (len(ids) > 1 || *id == 0) // Another lone number may be that of the packet.
			}
		}
		if fits && !misfits {
			return column
		}
	}
	return -1
}
