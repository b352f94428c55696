package read

import (
	"cmp"
	"errors"
	"fmt"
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

// readPaste reads text that some tool printed. If that has no bytes, it may be fields, or it gets an explanation.
func readPaste(text string, options Options) (*Reading, error) {
	found, unprompted := paste.Find(text, options.Notation), options.Notation == "" && !options.NamesContent()
	var codes []nobytes.Mention
	if unprompted && len(text) <= paste.MaxSize {
		codes = nobytes.Mentions(text)
	}
	r, err := choose.Read(&choose.Input{Text: text, Options: options, Skipped: found.Skipped}, nobytes.Without(text, found.Pieces, codes))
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
	case unprompted && headerlist.MayBe(text, len(codes) > 0):
		return readHeaders(text, options)
	case prose == nil && isBlank(text):
		return reading.Of(transcript.Transcript{Form: "nothing"}, options, false), nil
	case options.Notation != "":
		return nil, textfile.ErrorAt(text, at, "no bytes were found in the form "+string(options.Notation))
	}
	explanation := nobytes.Explain(text, codes)
	explanation.Offset = at
	return nil, explanation
}

// fails reports whether an offered reading ends in an error, as it can since a choice holds for the whole text. A long
// text is not worth reading again for that.
func fails(text string, other reading.Other) bool {
	const longest = 4 << 10
	if len(text) > longest || other.Options.Direction > 0 {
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
		r, err := readPaste(text, options)
		hasBytes := err == nil && !r.Empty() && !r.Guess && !r.Encoded
		if _, isForeign := errors.AsType[*ForeignError](err); isForeign || hasBytes {
			return r, err
		}
	}
	cause := fmt.Sprintf("this is %s, with no field section and no QPACK instruction. %s", out.Form, strings.TrimSuffix(out.Advice, "."))
	return nil, textfile.ErrorAt(text, len(text)-len(strings.TrimLeft(text, " \t\n")), cause)
}
