package paste

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/rule"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// findDumps reads rows that start with an offset. The offsets prove that it is a dump, and that no row is missing.
func findDumps(s *source) (pieces []Piece) {
	var taken []span
	dumps := findRows(s)
	// Wireshark indents what the other end sent.
	twoEnds := slices.ContainsFunc(dumps, func(d *dump) bool { return d.rows[0].indented }) &&
		slices.ContainsFunc(dumps, func(d *dump) bool { return !d.rows[0].indented })
	for _, d := range dumps {
		r := d.bestReading()
		kind := sureDump
		if s.only != Dump {
			kind = dumpKinds.Decide(r, noDump)
		}
		switch kind {
		case noDump:
		case possibleDump:
			for i := range r.pieces {
				r.lookBelow(&r.pieces[i])
			}
			pieces = append(pieces, r.pieces...)
		default:
			pieces = append(pieces, r.finished(kind, twoEnds)...)
			for _, row := range d.rows {
				taken = append(taken, span{row.at, row.end()})
			}
			taken = append(taken, d.marks...)
		}
	}
	s.drop(taken)
	return pieces
}

// A dumpKind says whether rows that start with a number are a dump.
type dumpKind uint8

const (
	noDump       dumpKind = iota
	possibleDump          // the first number may as well be bytes
	logDump               // they are, but may be no more than lines of a log
	sureDump
)

var dumpKinds = rule.Table[*dumpReading, dumpKind]{{
	Name:    "offsets that count the bytes",
	Why:     "Chance does not give the number of the bytes before it.",
	Sample:  "h3: 0000 00 00 d1\nh3: 0003 d7 c1",
	Want:    "sure ok; stream 0: 0000d1d7c1",
	Applies: func(r *dumpReading) bool { return r.followed > 0 },
	Then:    sureDump,
}, {
	Name:    "text column that shows the bytes",
	Why:     "Only a dump draws its bytes again as text.",
	Sample:  "h3: 0000 00 00 51 01 61 ..Q.a",
	Want:    "sure ok; stream 0: 0000510161",
	Applies: func(r *dumpReading) bool { return r.columns > 0 },
	Then:    sureDump,
}, {
	Name:    "row at offset zero",
	Why:     "Zeros before a colon or a wide gap are an offset.",
	Sample:  "0000: 00 00 d1 d7\n0008: c1",
	Want:    "refused: bytes are missing or doubled",
	Applies: func(r *dumpReading) bool { return r.setApart() && strings.Trim(r.first.offset, "0") == "" },
	Then:    sureDump,
}, {
	Name:   "row at an address",
	Why:    "A debugger starts a row with its address. A log does so with its time, but then has words.",
	Sample: "0x7ffd0010:\t0x00\t0x00\t0x80",
	Want:   "sure invalid; stream 0: 000080",
	Applies: func(r *dumpReading) bool {
		mostlyHex := len(r.pieces) > 0 || count(r.first.body, isHex) >= len(r.first.body)/2
		return r.setApart() && (r.fault == nil || len(r.rows) == 1 && mostlyHex)
	},
	Then: logDump,
}, {
	Name:   "round number before bytes",
	Why:    "In “0000 00 00 d1” the first group may be an offset, or two bytes.",
	Sample: "0000 00 00 d1",
	Want:   "ok; stream 0: 0000d1",
	Applies: func(r *dumpReading) bool {
		return r.first.likeOffset() && r.fault == nil && len(r.rows) == 1 && strings.HasSuffix(r.first.offset, "0")
	},
	Then: possibleDump,
}}.Register()

// likeOffset reports whether a row starts with a number that differs from its groups.
func (r *row) likeOffset() bool { return !r.prefixed && len(r.offset) >= 4 && (r.marked || r.wider) }

// setApart reports whether the first row's number stands apart from its groups, or above one that starts alike.
func (r *dumpReading) setApart() bool {
	aligned := len(r.rows) > 1 && r.first.offset[:2] == r.rows[1].offset[:2]
	return r.first.likeOffset() && (r.first.marked || r.first.spaced || aligned)
}

// bestReading reads the rows in the layout that suits them best.
func (d *dump) bestReading() (best *dumpReading) {
	for _, layout := range d.rows[0].layouts() {
		if r := d.readAs(layout); best == nil || r.betterThan(best) {
			best = r
		}
		if best.fault == nil && best.stale == 0 {
			break
		}
	}
	return best
}

// finished returns the pieces of rows that are a dump. twoEnds says that indentation tells who sent them.
func (r *dumpReading) finished(kind dumpKind, twoEnds bool) []Piece {
	pieces := r.pieces
	if len(pieces) == 0 {
		pieces = []Piece{{Notation: Dump, Form: hexLayout.form, span: span{r.first.at, r.first.end()}}}
	}
	for i := range pieces {
		p := &pieces[i]
		p.Notes = append(p.Notes, r.notes...)
		switch {
		case kind == logDump:
			p.Ambiguous = !p.Memory || len(p.Data) < 3
		case p.tail:
			p.Marking = Spaced
		default:
			p.Marking = Delimited
		}
		if twoEnds && !r.first.prefixed {
			p.Label.Flow = map[bool]string{false: "peer 0", true: "peer 1"}[r.first.indented]
		}
		r.lookBelow(p)
	}
	if r.fault != nil {
		pieces[len(pieces)-1].Fault = r.fault
	}
	return pieces
}

// lookBelow finds an ellipsis, or a row that has lost its offset, on the line after a piece.
func (d *dump) lookBelow(p *Piece) {
	_, below, _ := strings.Cut(d.text[p.span.end:], "\n")
	line := firstLine(below)
	if _, isRow := parseRow(0, line); isRow && len(line) > 8 {
		return
	}
	switch {
	case isEllipsisLine(line):
		p.markCut()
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

// A dumpReading is a dump under one layout.
type dumpReading struct {
	*dump
	first    *row
	pieces   []Piece
	notes    []string
	fault    *Fault
	read     int // rows
	followed int // rows whose offset is what the rows before lead to
	columns  int // rows whose text column shows their bytes
	stale    int // rows whose text column shows other bytes
}

func (r *dumpReading) betterThan(other *dumpReading) bool {
	if (r.fault == nil) != (other.fault == nil) {
		return r.fault == nil
	}
	return r.read > other.read || r.read == other.read && r.stale < other.stale && r.columns > other.columns
}

func (d *dump) readAs(l layout) *dumpReading {
	r := &dumpReading{dump: d, first: &d.rows[0]}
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
	if len(r.first.offset) == 7 && !r.first.marked {
		radixes = []int{8, 16, 10}
	}
	var best *dumpReading
	for _, radix := range radixes {
		trial := *r
		if trial.assemble(data, radix, l); best == nil || trial.read > best.read {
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
func (r *dumpReading) assemble(data []origin.Bytes, radix int, l layout) {
	const lowestAddress = 1 << 16
	var next uint64
	repeated := uint64(0)
	for i, cells := range data {
		preempt.Point()
		row := &r.rows[i]
		offset, err := strconv.ParseUint(row.offset, radix, 64)
		if err != nil {
			r.fault = &Fault{row.at, fmt.Sprintf("%q is not an offset like those before it", row.offset)}
			return
		}
		if i == 0 || offset == 0 && len(cells.Data) > 0 {
			p := Piece{Notation: Dump, Form: l.form, Memory: offset >= lowestAddress, span: span{start: row.at}}
			if offset > 0 && !p.Memory {
				p.Notes, p.tail = []string{fmt.Sprintf("The dump starts at offset %s, not at 0.", row.offset)}, true
			}
			r.pieces = append(r.pieces, p)
		} else {
			p, above := &r.pieces[len(r.pieces)-1], data[i-1]
			switch width := uint64(len(above.Data)); {
			case offset > next && r.rows[i-1].beforeStar && width > 0 && (offset-next)%width == 0:
				if offset-next > MaxRepeated-repeated {
					r.fault = &Fault{row.at, repeatedLimit}
					return
				}
				repeated += offset - next
				for range (offset - next) / width {
					p.Append(above)
				}
			case offset < next && len(cells.Data) == 0 && l.swapped && endsInPadding(above.Data, next-offset):
				p.Bytes = p.Slice(0, len(p.Data)-int(next-offset))
			case offset != next:
				const cause = "this row's offset is %s, but the rows before it lead to %s: bytes are missing or doubled"
				r.fault = &Fault{row.at, fmt.Sprintf(cause, row.offset, strconv.FormatUint(next, radix))}
				return
			}
			r.followed++
		}
		p := &r.pieces[len(r.pieces)-1]
		p.Append(cells)
		next, p.span.end, r.read = offset+uint64(len(cells.Data)), row.end(), i+1
	}
}

// endsInPadding reports whether the last word of a row was filled up with so many zeros.
func endsInPadding(row []byte, zeros uint64) bool {
	const widestWord = 8
	return zeros < uint64(min(len(row), widestWord)) && bytes.HasSuffix(row, make([]byte, zeros))
}
