package read

import (
	"cmp"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

// IsInterop reports whether data is an Offline Interop file. Without the name of
// one, it must hold a whole record.
func IsInterop(name string, data []byte) bool {
	if _, named := interop.ParseName(name); named || !interop.IsFile(data) {
		return named && len(data) > 0 && data[0] == 0
	}
	c, _ := interop.ReadFile(data, interop.Parameters{})
	return len(c.Chunks) > 0
}

func readInterop(name string, data []byte, options Options) (*Reading, error) {
	b := &builder{options: options, labelled: true}
	parameters, named := interop.ParseName(name)
	if named {
		b.Stated = transcript.Stated{MaxCapacity: &parameters.Settings.MaxCapacity, MaxBlocked: &parameters.Settings.MaxBlocked}
	} else if options.MaxCapacity == nil || options.MaxBlocked == nil {
		b.note("Such a file has its settings only in its name, NAME.out.CAPACITY.BLOCKED.ACK, and this one has no such name.")
	}
	if dialect, found := interop.FolderDialect(name); found && options.Dialect == nil {
		b.Dialect = &dialect
		b.note("The dialect is the one that the file's folder is named for.")
	}
	c, err := interop.ReadFile(data, parameters)
	b.Chunks, b.Feedback = c.Chunks, c.Feedback
	return b.reading("an Offline Interop file, with " + explain.Count(len(c.Chunks), "record")), err
}

// readHeaders encodes fields, so as to show their bytes.
func readHeaders(text string, options Options) (*Reading, error) {
	headers, readErr := headerlist.Read([]byte(text))
	settings, assumed := stated(options.Stated, transcript.Stated{})
	lists, responses := headers.Lists(), options.Direction == Responses
	if responses && len(headers.Responses) > 0 {
		lists = headers.Responses
	}
	c, err := interop.Encode(lists, interop.EncodeOptions{
		Encoder:     qpack.EncoderConfig{Dialect: *cmp.Or(options.Dialect, new(qpack.RFC9204)), Settings: settings},
		Acknowledge: true, Reasons: true,
	})
	if err != nil {
		return nil, err
	}
	c.Assumed = assumed
	r := &Reading{Conversation: c, Encoded: true, Notes: headers.Notes, Form: headers.Form + ": " + explain.Count(len(lists), "list") + " of fields, encoded here"}
	switch {
	case len(headers.Requests) > 0 && len(headers.Responses) > 0:
		other := Other{Form: "the responses", Options: options, Flags: "--sender server"}
		if other.Options.Direction = Responses; responses {
			other.Form, other.Options.Direction, other.Flags = "the requests", 0, "--sender client"
		}
		r.Notes = append(r.Notes, explain.Sentence(other.Form+" were left out: the other end encodes those"))
		r.Others = []Other{other}
	case responses && len(headers.Requests) > 0:
		r.Notes = append(r.Notes, "The input has no responses, so these are its requests.")
	}
	if settings.MaxCapacity > 0 {
		static := options
		static.MaxCapacity = new(uint64(0))
		r.Others = append(r.Others, Other{Form: "fields to encode with the static table only", Options: static, Flags: "--max-capacity 0"})
	}
	return r, readErr
}

// startsLikeHeaders reports whether the first line is one that only HTTP has. Any
// other "name: value" may as well be a log line with bytes.
func startsLikeHeaders(text string) bool {
	for line := range strings.Lines(text) {
		line = strings.ToLower(strings.TrimSpace(line))
		if line == "" || line[0] == '#' {
			continue
		}
		name, _, _ := strings.Cut(line, ":")
		words := strings.Fields(strings.TrimLeft(line[:min(len(line), 4096)], "<> "))
		return hasPseudoField(text) || name == "host" || isStaticName(name) && name != line ||
			len(words) > 1 && (strings.HasPrefix(words[0], "http/") && len(words[1]) == 3 || words[0] == "curl" && strings.Contains(line, "://") && !strings.Contains(line, "--trace")) ||
			isRequestLine(words)
	}
	return false
}

// isRequestLine reports whether words in lower case are like "get / http/1.1" or "get /".
func isRequestLine(words []string) bool {
	return len(words) > 1 && strings.Trim(words[0], "abcdefghijklmnopqrstuvwxyz") == "" && h3.IsFieldName(words[0]) &&
		(len(words) == 3 && strings.HasPrefix(words[2], "http/") || len(words) == 2 && len(words[0]) > 2 && words[1][0] == '/' && !strings.HasPrefix(words[1], "//"))
}

// hasPseudoField reports whether one of the first two lines starts with a pseudo-field.
func hasPseudoField(text string) bool {
	lines := strings.SplitN(strings.TrimSpace(text), "\n", 3)
	return slices.ContainsFunc(lines[:min(len(lines), 2)], func(line string) bool {
		end := strings.IndexAny(line[min(1, len(line)):]+" ", ": \t") + 1
		return strings.HasPrefix(line, ":") && isStaticName(strings.ToLower(line[:end]))
	})
}

func isStaticName(name string) bool {
	for i := range qpack.StaticIndex(qpack.StaticTableLength) {
		if f, _ := qpack.StaticEntry(i); f.Name == name {
			return true
		}
	}
	return false
}

// logWords start lines of logs, and name no field.
var logWords = strings.Fields("trace debug info warn warning error fatal data payload bytes len length size stream id cid dcid scid rx tx type")

// allFields reports whether every line is "name: value". Since logs have such lines too, some name must look like that
// of a header, or else all values must be short.
func allFields(text string) bool {
	fields, known, terse := 0, false, true
	for line := range strings.Lines(text) {
		if line = strings.TrimSpace(line); line == "" || line[0] == '#' {
			continue
		}
		name, value, _ := strings.Cut(line, ": ")
		if value == "" || !h3.IsFieldName(name) {
			return false
		}
		name = strings.ToLower(name)
		fields++
		known = known || isStaticName(name) || strings.Contains(name, "-") && !strings.HasPrefix(name, "quic") && !strings.ContainsAny(name[:1], "0123456789")
		const longest = 11 // characters: ids and pointers are longer
		terse = terse && len(value) <= longest && !slices.Contains(logWords, name)
	}
	return fields > 0 && (known || terse)
}
