package link

import (
	"errors"
	"strings"

	"github.com/qpacklab/qpacklab/internal/textfile"
)

const (
	// Extension ends the name of a shared file.
	Extension = ".qpacklab"
	// MaxFile is the most that a shared file may be, or expand to, in bytes.
	MaxFile = 128 << 20
	// SniffSize is how much of a file [IsFile] needs, in bytes.
	SniffSize = 1024

	signature = "QPACK Lab shared file"
)

// The errors of a shared file.
var (
	ErrFileTooLarge = errors.New("the file is past the shared file limit of 128 MiB")
	ErrFileDamaged  = errors.New("the file is damaged or cut short")
)

// File returns r as a shared file: a line that says what it is, and the fragment.
func (r Route) File() []byte {
	return []byte(signature + ". To open it, drop it on the app.\n" + r.Fragment() + "\n")
}

// IsFile reports whether a file that starts with these bytes is a shared file.
func IsFile(start []byte) bool {
	words := strings.Fields(strings.ToLower(textfile.Decode(start[:min(len(start), SniffSize)])))
	return strings.Contains(strings.Join(words, " "), strings.ToLower(signature))
}

// ParseFile reads a shared file, whose fragment may have been wrapped over lines.
func ParseFile(data []byte) (Route, error) {
	if len(data) > MaxFile {
		return Route{}, ErrFileTooLarge
	}
	_, fragment, found := strings.Cut(textfile.Decode(data), "#/")
	r, err := parse(strings.Map(func(c rune) rune {
		if c <= ' ' || c == '\u00a0' {
			return -1
		}
		return c
	}, fragment), MaxFile, ErrFileTooLarge)
	if !found || errors.Is(err, ErrDamaged) || errors.Is(err, ErrCutShort) {
		return Route{}, ErrFileDamaged
	}
	return r, err
}
