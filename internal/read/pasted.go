package read

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/read/choose"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/nobytes"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// itemNumber starts a text such as "#1 00 00 d1".
var itemNumber = regexp.MustCompile(`^#[1-9] `)

// readPaste reads text that some tool printed. If that has no bytes, it may be fields, or it gets an explanation.
func readPaste(text string, options Options) (*Reading, error) {
	found, unprompted := paste.Find(text, options.Notation), options.Notation == "" && !options.NamesContent()
	var codes []nobytes.Mention
	if unprompted && len(text) <= paste.MaxSize {
		codes = nobytes.Mentions(text)
	}
	mayBeFields := unprompted && headerlist.MayBe(text, len(codes) > 0)
	in := &choose.Input{Text: text, Options: options, Skipped: found.Skipped}
	in.Explained = len(codes) > 0 || mayBeFields && !isOneWordLabel(text)
	r, err := choose.Read(in, nobytes.Without(text, found.Pieces, codes))
	if r != nil && r.Guess && mayBeFields {
		r.Others = append(r.Others, inNotation("fields to encode", Headers, options))
	}
	if r != nil && len(codes) > 0 {
		r.Notes = reading.WithNotes(r.Notes, "The text has an error code. "+nobytes.Meaning(codes[0].Code))
	}
	if r != nil && err == nil {
		r.Others = slices.DeleteFunc(r.Others, func(other reading.Other) bool { return fails(text, other) })
	}
	// The numbers of a qlog are not worth a guess.
	if isQlog := unprompted && r != nil && r.Guess && nobytes.IsQlog(text); !isQlog && (r != nil || err != nil) {
		return r, err
	}
	prose := found.Prose(nil)
	at := cmp.Or(prose, &paste.Fault{}).Offset
	switch {
	case strings.Contains(text, "/**") && strings.Contains(text, "{@"): // A comment of Javadoc may be all that has bytes.
		return readPaste(strings.ReplaceAll(text, "/*", "  "), options)
	case itemNumber.MatchString(text): // What was taken for a comment is all that the text has.
		return readPaste("  "+text[len("#1"):], options)
	case mayBeFields:
		return readFieldLines(text, found.Pieces, options)
	case prose == nil && isBlank(text):
		return reading.Of(transcript.Transcript{Form: "nothing"}, options, false), nil
	case options.Notation != "":
		return nil, textfile.ErrorAt(text, at, "no bytes were found in the form "+string(options.Notation))
	}
	explanation := nobytes.Explain(text, codes)
	explanation.Offset = at
	return nil, explanation
}

// readFieldLines encodes lines of "name: value". That is a guess if there is only one, whose value may be bytes.
func readFieldLines(text string, pieces []paste.Piece, options Options) (*Reading, error) {
	r, err := readHeaders(text, options)
	i := slices.IndexFunc(pieces, func(p paste.Piece) bool { return p.Introduced && p.Fault == nil && !p.Unlikely })
	if err != nil || i < 0 || !isOneWordLabel(text) {
		return r, err
	}
	if other := inNotation("bytes after a label", pieces[i].Notation, options); !fails(text, other) {
		r.Guess, r.Others = true, append(r.Others, other)
		r.Evidence = []string{"the text is a name, a colon and a value"}
	}
	return r, nil
}

func inNotation(form string, notation paste.Notation, options Options) reading.Other {
	options.Notation = notation
	return reading.Other{Form: form, Options: options, Flags: "--form " + string(notation)}
}

// isOneWordLabel reports whether "name: value" is the only line, and has no name like that of a field.
func isOneWordLabel(text string) bool {
	name, value, _ := strings.Cut(strings.TrimSpace(text), ":")
	return !strings.Contains(name, "-") && !strings.Contains(value, "\n")
}

// fails reports whether an offered reading ends in an error, as it can since a choice holds for the whole text. A long
// text is not worth reading again for that.
func fails(text string, other reading.Other) bool {
	const longest = 4 << 10
	if len(text) > longest || other.Options.Direction > 0 || other.Options.Notation == Headers {
		return false
	}
	r, err := choose.Read(&choose.Input{Text: text, Options: other.Options}, paste.Find(text, other.Options.Notation).Pieces)
	return r == nil || err != nil
}

// isBlank reports whether a text has only comments and empty code fences.
func isBlank(text string) bool {
	for line := range strings.Lines(text) {
		if line = strings.Trim(line, " \t\n`"); line != "" && line[0] != '#' && !strings.HasPrefix(line, "//") {
			return false
		}
	}
	return true
}

// readWireshark reads what was found in one of Wireshark's forms.
func readWireshark(text string, out wireshark.Output, options Options) (*Reading, error) {
	if r, err := choose.Read(&choose.Input{Text: text, Options: options, Form: out.Form, Advice: out.Advice}, out.Pieces); r != nil || err != nil {
		return r, err
	}
	// The bytes may have been pasted beside it, or be HTTP/2.
	if len(out.Pieces) == 0 && len(text) <= paste.MaxSize {
		r, err := readPaste(out.Rest(text), options)
		hasBytes := err == nil && !r.Empty() && !r.Guess && !r.Encoded
		if _, isForeign := errors.AsType[*ForeignError](err); isForeign || hasBytes {
			return r, err
		}
	}
	cause := fmt.Sprintf("this is %s, with no field section and no QPACK instruction. %s", out.Form, strings.TrimSuffix(out.Advice, "."))
	return nil, textfile.ErrorAt(text, len(text)-len(strings.TrimLeft(text, " \t\n")), cause)
}
