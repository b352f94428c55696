package link

import (
	"compress/zlib"
	"encoding/base64"
	"errors"
	"io"
	"strings"
)

// MaxText is the most that a link's text may expand to, in bytes.
const MaxText = 4 << 20

// MaxAddressText is the longest text that the address bar holds, in bytes.
const MaxAddressText = 256 << 10

// The errors of a link's text.
var (
	ErrDamaged  = errors.New("the link is damaged: ask for it again, or for a file from Share")
	ErrCutShort = errors.New("the link was cut short when it was copied, and only the start of its input is here")
	ErrTooLarge = errors.New("the link expands past the link limit of 4 MiB")
)

// quickText is the length past which speed matters more than size, in bytes.
const quickText = 1 << 20

func pack(text string) string {
	level := zlib.DefaultCompression
	if len(text) > quickText {
		level = zlib.BestSpeed
	}
	// The level is valid, and writing to a Builder cannot fail.
	var packed strings.Builder
	letters := base64.NewEncoder(base64.RawURLEncoding, &packed)
	w, _ := zlib.NewWriterLevel(letters, level)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	_ = letters.Close()
	return packed.String()
}

// unpack stops one byte past limit. With ErrCutShort comes the start of the text.
func unpack(packed string, limit int) (string, error) {
	// A link picks up the punctuation of the sentence that it stands in.
	packed = strings.TrimRight(packed, `.,;:!?)]>"'=`)
	if len(packed)%4 == 1 {
		packed = packed[:len(packed)-1] // One letter is less than a byte.
	}
	var text strings.Builder
	r, err := zlib.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(packed)))
	if err == nil {
		_, err = io.Copy(&text, io.LimitReader(r, int64(limit)+1))
	}
	switch {
	case err == nil:
		return text.String(), nil
	case errors.Is(err, io.ErrUnexpectedEOF) && text.Len() > 0:
		return text.String(), ErrCutShort
	}
	return "", ErrDamaged
}
