package capture

import (
	"bufio"
	"bytes"
	"io"
)

// asciiText removes a byte-order mark and converts UTF-16, in which PowerShell saves a program's output. It is for
// logs that are too large to decode whole, and in which only ASCII matters.
func asciiText(source *bufio.Reader, head []byte) io.Reader {
	switch {
	case bytes.HasPrefix(head, []byte("\xff\xfe")), len(head) > 1 && head[1] == 0:
		return &utf16Reader{source: source, low: 0}
	case bytes.HasPrefix(head, []byte("\xfe\xff")), len(head) > 1 && head[0] == 0:
		return &utf16Reader{source: source, low: 1}
	case bytes.HasPrefix(head, []byte("\ufeff")):
		_, _ = source.Discard(len("\ufeff")) // These bytes are buffered, so this cannot fail.
	}
	return source
}

// A utf16Reader yields the ASCII characters of a UTF-16 text and drops the rest.
type utf16Reader struct {
	source io.Reader
	low    int // where in a unit its low byte is
	unit   [2]byte
}

func (r *utf16Reader) Read(p []byte) (n int, err error) {
	for n < len(p) {
		if _, err := io.ReadFull(r.source, r.unit[:]); err != nil {
			return n, err
		}
		if c := r.unit[r.low]; c < 0x80 && r.unit[1-r.low] == 0 {
			p[n] = c
			n++
		}
	}
	return n, nil
}

// fromObject blanks what comes before the first JSON object of a text, such as a code fence. Line ends stay.
func fromObject(text io.Reader) io.Reader {
	buffered := bufio.NewReader(text)
	before, err := buffered.ReadBytes('{') // Any error comes again from the next read.
	if err == nil {
		_ = buffered.UnreadByte() // It was just read.
	}
	return io.MultiReader(bytes.NewReader(bytes.Repeat([]byte("\n"), bytes.Count(before, []byte("\n")))), buffered)
}
