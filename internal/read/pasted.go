package read

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/origin"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// ErrNoBytes refuses a text that has no bytes in it. No one place in the text is at fault.
var ErrNoBytes = errors.New("no bytes of QPACK were found. Pointers, ids, counts and times are not taken for bytes. " +
	"Print the payload of a HEADERS frame, or the data of the encoder stream, as hex, a dump, a list or string from code, base64 or bits; " +
	"or open a capture with its key log; or give headers as “name: value”")

// readPaste reads text that some tool printed.
func readPaste(text string, options Options) (*Reading, error) {
	found := paste.Find(text, options.Notation)
	r := newReader(text, options, transcript.Stated{})
	r.choose(found.Pieces)
	if len(r.parts) > 0 {
		r.notes.add(found.Skipped(r.takenPieces()))
	}
	if reading, err := r.finish(); reading != nil || err != nil {
		return reading, err
	}
	if options.Notation == "" && !options.namesContent() && allFields(text) {
		return readHeaders(text, options)
	}
	prose := found.Prose(nil)
	switch {
	case prose == nil && strings.Trim(withoutCommentLines(text), " \t\n`") == "":
		return (&builder{options: options}).reading("nothing"), nil
	case options.Notation != "":
		return nil, textfile.ErrorAt(text, cmp.Or(prose, &paste.Fault{}).Offset, "no bytes were found in the form "+string(options.Notation))
	}
	return nil, textfile.ErrorAt(text, cmp.Or(prose, &paste.Fault{}).Offset, ErrNoBytes.Error())
}

func withoutCommentLines(text string) string {
	var rest strings.Builder
	for line := range strings.Lines(text) {
		if trimmed := strings.TrimSpace(line); !strings.HasPrefix(trimmed, "#") && !strings.HasPrefix(trimmed, "//") {
			rest.WriteString(trimmed)
		}
	}
	return rest.String()
}

// readWireshark reads what was found in one of Wireshark's forms.
func readWireshark(text string, out wireshark.Output, options Options) (*Reading, error) {
	r := newReader(text, options, transcript.Stated{})
	r.form, r.advice = out.Form, out.Advice
	r.choose(out.Pieces)
	if reading, err := r.finish(); reading != nil || err != nil {
		return reading, err
	}
	// The bytes may have been pasted beside it, or be HTTP/2.
	if len(out.Pieces) == 0 && len(text) <= paste.MaxSize {
		reading, err := readPaste(text, options)
		if _, foreign := errors.AsType[*ForeignError](err); foreign || err == nil && !reading.Empty() && !reading.Guess && !reading.Encoded {
			return reading, err
		}
	}
	lack := "no field section and no QPACK instruction"
	if len(r.gaps) > 0 {
		lack = "only encoder instructions that cannot be put in their place, since earlier ones are missing or came twice"
	}
	return nil, textfile.ErrorAt(text, len(text)-len(strings.TrimLeft(text, " \t\n")), fmt.Sprintf("this is %s, with %s. %s", out.Form, lack, strings.TrimSuffix(out.Advice, ".")))
}

// readBytes reads bytes that are the whole input, or all of it but some settings.
func readBytes(text string, piece paste.Piece, stated transcript.Stated, options Options) (*Reading, error) {
	piece.Standing = paste.Alone
	r := newReader(text, options, stated)
	r.choose([]paste.Piece{piece})
	reading, err := r.finish()
	if place, ok := errors.AsType[*textfile.Error](err); ok && piece.Notation == Raw {
		err = errors.New(place.Cause) // A binary file has no lines.
	}
	return reading, err
}

func (r *reader) takenPieces() []paste.Piece {
	var taken []paste.Piece
	for _, p := range r.parts {
		preempt.Point()
		taken = append(taken, p.pieces...)
	}
	slices.SortStableFunc(taken, func(a, b paste.Piece) int { return cmp.Compare(a.Start, b.Start) })
	return taken
}

// finish makes a reading of the parts. It returns neither a reading nor an error if the text holds no bytes.
func (r *reader) finish() (*Reading, error) {
	if len(r.parts) == 0 {
		return nil, cmp.Or(r.err(), r.foreign)
	}
	if c := r.options.Content; c != "" && r.parts[0].content != c && !r.parts[0].label().Wire && r.fault == nil {
		return nil, fmt.Errorf("the bytes are not %s: they do not start with that stream type", c.Title())
	}
	var forms []string
	var taken []origin.Bytes
	for _, p := range r.parts {
		preempt.Point()
		if taken = append(taken, p.Bytes); !slices.Contains(forms, p.pieces[0].Form) {
			forms = append(forms, p.pieces[0].Form)
		}
	}
	r.form = cmp.Or(r.form, strings.Join(forms, " and "))
	directions := r.directions()
	var readings []*Reading
	var connections []string
	for _, d := range directions {
		preempt.Point()
		reading := r.build(d, r.form+": "+d.summary())
		if !slices.Contains(connections, d.connection) {
			connections = append(connections, d.connection)
		}
		if reading.source.taken = taken; reading.Sender != "" {
			reading.Connection = slices.Index(connections, d.connection) + 1
		}
		readings = append(readings, reading)
	}
	reading := readings[0]
	if len(readings) > 1 {
		reading = r.chooseDirection(directions, readings)
		reading.source.taken = taken
	} else if len(r.parts) == 1 && r.advice == "" {
		reading.Others = append(reading.Others, r.otherReadings(&r.parts[0])...)
	}
	for _, each := range append(readings, reading) {
		each.Guess, each.Partial = each.Guess || r.fault != nil, r.unsure || r.fault != nil
	}
	if len(r.parts) == 1 && len(r.parts[0].Data) == 0 {
		reading = nil
	}
	return reading, r.err()
}

// chooseDirection returns the reading to show of a text with several directions. If none uses a dynamic table or is
// cut short, they can be shown together.
func (r *reader) chooseDirection(directions []*direction, readings []*Reading) *Reading {
	merged, apart := &direction{}, false
	for _, d := range directions {
		preempt.Point()
		for _, p := range d.parts {
			preempt.Point()
			if len(p.chunks) > 0 {
				merged.parts, apart = append(merged.parts, p), apart || p.chunks[0].Channel != qpack.FieldSection
			}
			apart = apart || slices.ContainsFunc(p.arrivals(), func(a arrival) bool { return a.needsTable() || a.Cut })
		}
	}
	// A fault must not hide in a direction that is not shown.
	chosen := slices.IndexFunc(readings, func(r *Reading) bool { return fitOf(r.Conversation).faulty })
	if chosen < 0 {
		chosen = max(0, slices.IndexFunc(readings, hasSection))
	}
	var reading Reading
	switch n := r.options.Direction; {
	case n > 0 && n <= len(readings):
		chosen, reading = n-1, *readings[n-1]
	case apart:
		reading = *readings[chosen]
	default:
		chosen, reading = -1, *r.build(merged, r.form+": "+merged.summary())
		reading.Notes = append(reading.Notes, "Both directions are shown together, since neither uses a dynamic table.")
	}
	reading.Directions, reading.Merged = readings, chosen < 0
	for i, other := range readings[:min(len(readings), mostDirections)] {
		o := r.options
		if o.Direction = i + 1; i == chosen {
			continue
		}
		form, flags := fmt.Sprintf("direction %d", i+1), ""
		if other.Sender != "" {
			form, flags = "what the "+other.Sender+" sent", "--sender "+other.Sender
		}
		if other.Connection > 1 {
			form, flags = fmt.Sprintf("%s on connection %d", form, other.Connection), fmt.Sprintf("%s --connection %d", flags, other.Connection)
		}
		reading.Others = append(reading.Others, Other{Form: form, Options: o, Flags: flags})
	}
	return &reading
}

func hasSection(r *Reading) bool {
	return slices.ContainsFunc(r.Conversation.Chunks, func(c trace.Chunk) bool { return c.Channel == qpack.FieldSection })
}

// otherReadings lists the other contents and notations that are plausible for the one part of a text.
func (r *reader) otherReadings(taken *part) []Other {
	var others []Other
	piece, plain := taken.pieces[0], *taken
	plain.cut = taken.pieces[len(taken.pieces)-1].Cut
	for _, c := range candidates(plain, Contents(), r.dialect) {
		refused := c.content == FieldLines && r.options.Content != FieldLines
		if c.content == taken.content && !refused || c.evidence < enoughToOffer || taken.evidence >= enoughEverywhere && c.evidence < enoughIfSetOff {
			continue
		}
		other := Other{Form: c.content.Title(), Options: r.options, Flags: "--as " + string(c.content)}
		if other.Options.As, other.Options.Content = nil, c.content; len(piece.Others) > 0 || piece.Unlikely {
			other.Options.Notation, other.Flags = piece.Notation, other.Flags+" --form "+string(piece.Notation)
		}
		others = append(others, other)
	}
	for _, another := range piece.Others {
		c := r.identify(another)
		if len(taken.pieces) == 1 && !another.Unlikely && another.Notation != piece.Notation && another.Fault == nil && c.evidence >= enoughToOffer && c.content != FieldLines && !slices.Equal(c.Data, taken.Data) {
			other := Other{Form: another.Form + ": " + c.content.Title(), Options: r.options, Flags: "--form " + string(another.Notation)}
			other.Options.Notation = another.Notation
			others = append(others, other)
		}
	}
	return others
}
