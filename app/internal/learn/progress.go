package learn

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/ui"
)

// progress is kept in the browser as a version line and then lines of
// "PATH KEY NUMBER". It is read for every use, so that tabs do not undo each
// other's work. Lines that this release does not know are kept.
type progress struct{ host ui.Host }

const (
	progressKey     = "learn"
	progressVersion = "version 1\n"
)

// line splits the saved text around a value. What a later version saved is
// neither read nor changed.
func (p progress) line(path, key string) (before, value, after string, ok bool) {
	text := p.host.Load(progressKey)
	if !strings.HasPrefix(text, "version ") {
		text = progressVersion
	}
	start := "\n" + path + " " + key + " "
	before, rest, found := strings.Cut(text, start)
	if !found {
		before = strings.TrimSuffix(before, "\n")
	}
	value, after, _ = strings.Cut(rest, "\n")
	return before + start, value, "\n" + after, strings.HasPrefix(text, progressVersion)
}

func (p progress) get(path, key string) int {
	_, value, _, ok := p.line(path, key)
	if n, err := strconv.Atoi(value); ok && err == nil {
		return max(n, 0)
	}
	return 0
}

func (p progress) set(path, key string, n int) {
	if before, _, after, ok := p.line(path, key); ok {
		p.host.Store(progressKey, before+strconv.Itoa(n)+after)
	}
}

func (p progress) forget() { p.host.Store(progressKey, "") }
