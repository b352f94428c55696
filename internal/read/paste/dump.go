package paste

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/origin"
)

// readDump reads rows that start with an offset. The offsets prove that it is a
// dump, and that no row is missing.
func readDump(s *source) []Reading {
	d := findRows(s)
	if d == nil {
		return nil
	}
	var best *dumpReading
	for _, layout := range d.rows[0].layouts() {
		if r := d.read(layout); best == nil || r.betterThan(best) {
			best = r
		}
		if best.Err == nil && best.stale == 0 {
			break
		}
	}
	first := &d.rows[0]
	proven := best.Err == nil && (best.followed > 0 || best.columns > 0)
	switch {
	case proven || s.only == Dump:
	case first.prefixed || len(first.offset) < 4 || !first.marked && !first.wider:
		return nil
	case first.marked || first.spaced || d.aligned():
	case best.Err != nil || len(d.rows) > 1 || !strings.HasSuffix(first.offset, "0"):
		return nil
	default: // As in "0000 d1 d7": an offset, or the first two bytes.
		best.Doubt = Possible
	}
	if d.stray != nil && best.Err == nil {
		best.Err, best.Cut = s.errorAt(d.stray.start, "this line looks like bytes, but is not a row of the dump: it has no offset"), true
	}
	s.account(&best.Reading, d.skipped)
	return []Reading{best.Reading}
}

// A dump is the rows of a source.
type dump struct {
	*source
	rows    []row
	skipped []span
	stray   *span // the first skipped line that holds bytes
}

func findRows(s *source) *dump {
	d := &dump{source: s}
	var star bool
	for at, line := range lines(s.text) {
		trimmed := strings.TrimSpace(line)
		r, isRow := parseRow(at, line)
		switch {
		case trimmed == "" || hasAnyPrefix(trimmed, "#", "//") || isRuler(trimmed):
		case trimmed == "*" && len(d.rows) > 0:
			star = true
		case isRow && (len(d.rows) == 0 && r.body != "" || len(d.rows) > 0 && r.resembles(&d.rows[0])):
			r.afterStar, star = star, false
			d.rows = append(d.rows, r)
		default:
			place := span{at, at + len(line)}
			d.skipped = append(d.skipped, place)
			if d.stray == nil && holdsBytes(trimmed) {
				d.stray = &place
			}
		}
	}
	if len(d.rows) == 0 {
		return nil
	}
	d.rows[len(d.rows)-1].beforeStar = star
	return d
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
	Reading
	rows     int // that were read
	followed int // rows whose offset is what the rows before lead to
	columns  int // rows whose text column shows their bytes
	stale    int // rows whose text column shows other bytes
}

func (r *dumpReading) betterThan(other *dumpReading) bool {
	if (r.Err == nil) != (other.Err == nil) {
		return r.Err == nil
	}
	return r.rows > other.rows || r.rows == other.rows && r.stale < other.stale && r.columns > other.columns
}

func (d *dump) read(l layout) *dumpReading {
	r := &dumpReading{Reading: Reading{Notation: Dump, Form: l.form}}
	var data []origin.Bytes
	var bad *fault
	for i := range d.rows {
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
	if bad != nil && best.Err == nil {
		best.Err = d.errorAt(bad.at, "%s", bad.cause)
	}
	if last := &d.rows[len(d.rows)-1]; last.beforeStar && best.Err == nil {
		best.Err = d.errorAt(last.at, "the * after this row has no offset after it, so the number of repeats is unknown")
	}
	if best.stale > 0 {
		best.Notes = append(best.Notes, "The dump's text column does not match its digits, and was ignored.")
	}
	if l.note != "" {
		best.Notes = append(best.Notes, l.note)
	}
	best.Cut = best.Err != nil
	return best
}

// assemble joins the rows' data, as far as their offsets in this radix agree with it.
func (d *dump) assemble(r *dumpReading, data []origin.Bytes, radix int, l layout) {
	var next uint64
	repeated, from := 0, 0
	for i, cells := range data {
		row := &d.rows[i]
		offset, err := strconv.ParseUint(row.offset, radix, 64)
		if err != nil {
			r.Err = d.errorAt(row.at, "%q is not an offset like those before it", row.offset)
			return
		}
		if i == 0 || offset == 0 && len(cells.Data) > 0 {
			r.Runs = append(r.Runs, Run{Lead: d.lead(from, row.at)})
			if offset > 0 && offset < 1<<16 {
				r.Notes = append(r.Notes[:len(r.Notes):len(r.Notes)], fmt.Sprintf("The dump starts at offset %s, not at 0.", row.offset))
			}
		} else {
			run, width := &r.Runs[len(r.Runs)-1], uint64(len(data[i-1].Data))
			switch gap := offset - next; {
			case offset > next && row.afterStar && width > 0 && gap%width == 0:
				if gap > uint64(MaxRepeated-repeated) {
					r.Err = d.errorAt(row.at, repeatedLimit)
					return
				}
				repeated += int(gap)
				for range gap / width {
					run.Append(data[i-1])
				}
			case offset < next && len(cells.Data) == 0 && l.swapped && next-offset < min(width, 8) && len(bytes.Trim(data[i-1].Data[width-(next-offset):], "\x00")) == 0:
				run.Bytes = run.Slice(0, len(run.Data)-int(next-offset)) // The last word was padded.
			case offset != next:
				r.Err = d.errorAt(row.at, "this row's offset is %s, but the rows before it lead to %s: bytes are missing or doubled", row.offset, strconv.FormatUint(next, radix))
				return
			}
			r.followed++
		}
		run := &r.Runs[len(r.Runs)-1]
		run.Append(cells)
		next, from, r.rows = offset+uint64(len(cells.Data)), row.bodyAt+len(row.body), i+1
	}
}
