package paste

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// findDumps reads rows that start with an offset. The offsets prove that it is a dump, and that no row is missing.
func findDumps(s *source) []Piece {
	if s.only != "" && s.only != Dump {
		return nil
	}
	var pieces []Piece
	var taken []span
	dumps := findRows(s)
	indented := slices.ContainsFunc(dumps, func(d *dump) bool { return d.rows[0].indented })
	flush := slices.ContainsFunc(dumps, func(d *dump) bool { return !d.rows[0].indented })
	for _, d := range dumps {
		found, sure := d.pieces()
		for i := range found {
			// Wireshark indents what the other end sent.
			if indented && flush && !d.rows[0].prefixed {
				found[i].Label.Flow = map[bool]string{false: "peer 0", true: "peer 1"}[d.rows[0].indented]
			}
		}
		if pieces = append(pieces, found...); sure {
			for _, r := range d.rows {
				preempt.Point()
				taken = append(taken, span{r.at, r.end()})
			}
			taken = append(taken, d.marks...)
		}
	}
	s.text, s.content = blanked(s.text, taken), blanked(s.content, taken)
	return pieces
}

// pieces reads the rows in the layout that suits them best. sure says that they are a dump, and nothing else.
func (d *dump) pieces() (pieces []Piece, sure bool) {
	var best *dumpReading
	for _, layout := range d.rows[0].layouts() {
		if r := d.read(layout); best == nil || r.betterThan(best) {
			best = r
		}
		if best.fault == nil && best.stale == 0 {
			break
		}
	}
	first, standing := &d.rows[0], Delimited
	fromZero := strings.Trim(first.offset, "0") == ""
	switch proven := best.followed > 0 || best.columns > 0; {
	case proven || d.only == Dump:
	case first.prefixed || len(first.offset) < 4 || !first.marked && !first.wider:
		return nil, false
	case first.marked || first.spaced || d.aligned():
		if !fromZero {
			standing = InProse
		}
	case best.fault != nil || len(d.rows) > 1 || !strings.HasSuffix(first.offset, "0"):
		return nil, false
	default: // As in "0000 d1 d7": an offset, or the first two bytes.
		return best.pieces, false
	}
	if standing == InProse && best.fault != nil && (len(d.rows) > 1 || len(best.pieces) == 0 && count(first.body, isHex) < len(first.body)/2) {
		return nil, false
	}
	if len(best.pieces) == 0 {
		best.pieces = []Piece{{Notation: Dump, Form: hexLayout.form, span: span{first.at, first.end()}}}
	}
	for i := range best.pieces {
		p := &best.pieces[i]
		if p.Standing, p.Notes = standing, append(p.Notes, best.notes...); p.tail {
			p.Standing = min(standing, SetOff)
		}
		d.lookBelow(p)
	}
	last := &best.pieces[len(best.pieces)-1]
	if best.fault != nil {
		last.Fault = best.fault
	}
	return best.pieces, true
}

// lookBelow finds an ellipsis, or a row that has lost its offset, on the line after a piece.
func (d *dump) lookBelow(p *Piece) {
	_, below, _ := strings.Cut(d.text[p.span.end:], "\n")
	line := firstLine(below)
	if _, isRow := parseRow(0, line); isRow && len(line) > 8 {
		return
	}
	switch line = strings.TrimSpace(line); {
	case ellipsisLength(strings.TrimLeft(line, "[(<")) > 0:
		p.Cut, p.Notes = true, append(p.Notes, cutNote)
	case holdsBytes(line):
		p.Fault = &Fault{len(d.text) - len(below), "this line looks like bytes, but is not a row of the dump: it has no offset"}
	}
}

// A dump is the rows of a source that look alike. It has a piece for each time that their offsets start again.
type dump struct {
	*source
	rows  []row
	marks []span // rulers and stars
}

func findRows(s *source) (dumps []*dump) {
	const most = 16 // kinds of rows
	var last *dump
	var marks []span
	for at, line := range textfile.Lines(s.text) {
		preempt.Point()
		trimmed := strings.TrimSpace(line)
		r, isRow := parseRow(at, line)
		switch {
		case trimmed == "" || hasAnyPrefix(trimmed, "#", "//"):
		case isRuler(trimmed):
			marks = append(marks, span{at, at + len(line)})
		case trimmed == "*" && last != nil:
			last.rows[len(last.rows)-1].beforeStar = true
		case isRow:
			if last == nil || !r.resembles(&last.rows[0]) {
				if i := slices.IndexFunc(dumps, func(d *dump) bool { return r.resembles(&d.rows[0]) }); i >= 0 {
					last = dumps[i]
				} else if r.body != "" && len(dumps) < most {
					last = &dump{source: s}
					dumps = append(dumps, last)
				} else {
					continue
				}
			}
			last.rows, last.marks, marks = append(last.rows, r), append(last.marks, marks...), nil
		}
	}
	return dumps
}

// aligned reports whether there are several rows, whose offsets start alike.
func (d *dump) aligned() bool {
	return len(d.rows) > 1 && len(d.rows[0].offset) >= 4 && d.rows[0].offset[:2] == d.rows[1].offset[:2]
}

// isRuler reports whether a line numbers the columns.
func isRuler(line string) bool {
	squeezed := strings.Join(strings.Fields(strings.ToLower(line[:min(len(line), 120)])), " ")
	for _, ruler := range []string{"00 01 02 03 04 05 06 07 08 09 0a 0b 0c 0d 0e 0f", "0 1 2 3 4 5 6 7 8 9 a b c d e f"} {
		if before, _, found := strings.Cut(squeezed, ruler); found && count(before, isDigit) == 0 {
			return true
		}
	}
	return false
}

// holdsBytes reports whether at least half of a line's words are groups of hex.
func holdsBytes(line string) bool {
	words, groups := 0, 0
	for word := range strings.FieldsSeq(line) {
		words++
		if word = strings.TrimPrefix(word, "0x"); all(word, isHex) && len(word)%2 == 0 {
			groups++
		}
	}
	return 2*groups > words || groups > 1 && 2*groups == words
}

// A dumpReading is a dump under one layout.
type dumpReading struct {
	pieces   []Piece
	notes    []string
	fault    *Fault
	rows     int // that were read
	followed int // rows whose offset is what the rows before lead to
	columns  int // rows whose text column shows their bytes
	stale    int // rows whose text column shows other bytes
}

func (r *dumpReading) betterThan(other *dumpReading) bool {
	if (r.fault == nil) != (other.fault == nil) {
		return r.fault == nil
	}
	return r.rows > other.rows || r.rows == other.rows && r.stale < other.stale && r.columns > other.columns
}

func (d *dump) read(l layout) *dumpReading {
	r := &dumpReading{}
	var data []origin.Bytes
	var bad *Fault
	for i := range d.rows {
		preempt.Point()
		cells, problem := d.rows[i].cells(l, r.columns > 0)
		if bad = problem; bad != nil {
			break
		}
		data = append(data, cells.data)
		r.columns, r.stale = r.columns+cells.column, r.stale+cells.stale
	}
	// od counts in octal unless told otherwise, and is known by its seven digits.
	radixes := []int{16, 8, 10}
	if first := &d.rows[0]; len(first.offset) == 7 && !first.marked {
		radixes = []int{8, 16, 10}
	}
	var best *dumpReading
	for _, radix := range radixes {
		trial := *r
		if d.assemble(&trial, data, radix, l); best == nil || trial.rows > best.rows {
			best = &trial
		}
	}
	if best.fault == nil {
		best.fault = bad
	}
	if last := &d.rows[len(d.rows)-1]; last.beforeStar && best.fault == nil {
		best.fault = &Fault{last.at, "the * after this row has no offset after it, so the number of repeats is unknown"}
	}
	if best.stale > 0 {
		best.notes = append(best.notes, "The dump's text column does not match its digits, and was ignored.")
	}
	if l.note != "" {
		best.notes = append(best.notes, l.note)
	}
	return best
}

// assemble joins the rows' data, as far as their offsets in this radix agree with it.
func (d *dump) assemble(r *dumpReading, data []origin.Bytes, radix int, l layout) {
	var next uint64
	repeated := 0
	for i, cells := range data {
		preempt.Point()
		row := &d.rows[i]
		offset, err := strconv.ParseUint(row.offset, radix, 64)
		if err != nil {
			r.fault = &Fault{row.at, fmt.Sprintf("%q is not an offset like those before it", row.offset)}
			return
		}
		if i == 0 || offset == 0 && len(cells.Data) > 0 {
			p := Piece{Notation: Dump, Form: l.form, Memory: offset >= 1<<16, span: span{start: row.at}}
			if offset > 0 && offset < 1<<16 {
				p.Notes, p.tail = []string{fmt.Sprintf("The dump starts at offset %s, not at 0.", row.offset)}, true
			}
			r.pieces = append(r.pieces, p)
		} else {
			run, width := &r.pieces[len(r.pieces)-1], uint64(len(data[i-1].Data))
			switch gap := offset - next; {
			case offset > next && d.rows[i-1].beforeStar && width > 0 && gap%width == 0:
				if gap > uint64(MaxRepeated-repeated) {
					r.fault = &Fault{row.at, repeatedLimit}
					return
				}
				repeated += int(gap)
				for range gap / width {
					run.Append(data[i-1])
				}
			case offset < next && len(cells.Data) == 0 && l.swapped && next-offset < min(width, 8) && len(bytes.Trim(data[i-1].Data[width-(next-offset):], "\x00")) == 0:
				run.Bytes = run.Slice(0, len(run.Data)-int(next-offset)) // The last word was padded.
			case offset != next:
				const cause = "this row's offset is %s, but the rows before it lead to %s: bytes are missing or doubled"
				r.fault = &Fault{row.at, fmt.Sprintf(cause, row.offset, strconv.FormatUint(next, radix))}
				return
			}
			r.followed++
		}
		run := &r.pieces[len(r.pieces)-1]
		run.Append(cells)
		next, run.span.end, r.rows = offset+uint64(len(cells.Data)), row.end(), i+1
	}
}
