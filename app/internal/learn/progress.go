package learn

import (
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// progress is kept in the browser as a version line and then lines of
// "PATH KEY VALUE". It is read for every use, so that tabs do not undo each
// other's work. Lines that this release does not know are kept.
type progress struct{ host ui.Host }

const (
	progressKey     = "learn"
	progressVersion = "version 2\n"
)

// line splits the saved text around a value. What a later version saved is
// neither read nor changed.
func (p progress) line(path, key string) (before, value, after string, ok bool) {
	text := p.host.Load(progressKey)
	if lines, ok := strings.CutPrefix(text, "version 1\n"); ok {
		text = progressVersion + nameSteps(lines)
	} else if !strings.HasPrefix(text, "version ") {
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

func (p progress) has(path, key string) bool {
	_, value, _, ok := p.line(path, key)
	return ok && value != ""
}

// begun reports whether anything has been saved.
func (p progress) begun() bool { return p.host.Load(progressKey) != "" }

func (p progress) set(path, key string, n int) { p.setText(path, key, strconv.Itoa(n)) }

// step returns the position at which a lesson was left, or 0.
func (p progress) step(of *lesson.Lesson) int {
	if _, name, _, ok := p.line(of.Name, "step"); ok {
		return of.Find(name)
	}
	return 0
}

func (p progress) setText(path, key, value string) {
	if before, _, after, ok := p.line(path, key); ok {
		p.host.Store(progressKey, before+value+after)
	}
}

func (p progress) forget() { p.host.Store(progressKey, "") }

const questionPrefix = "question-"

func questionKey(s *lesson.Step) string { return questionPrefix + s.Name }

// nameSteps migrates the lines of version 1, which gave steps and questions by their positions.
func nameSteps(lines string) string {
	name := func(path, position string) string {
		if n, err := strconv.Atoi(position); err == nil && lesson.Version1Step(path, n) != "" {
			return lesson.Version1Step(path, n)
		}
		return position
	}
	all := strings.Split(lines, "\n")
	for i, line := range all {
		words := strings.Split(line, " ")
		if len(words) != 3 {
			continue
		}
		if position, ok := strings.CutPrefix(words[1], questionPrefix); ok {
			words[1] = questionPrefix + name(words[0], position)
		} else if words[1] == "step" {
			words[2] = name(words[0], words[2])
		}
		all[i] = strings.Join(words, " ")
	}
	return strings.Join(all, "\n")
}
