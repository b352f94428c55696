package lesson

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
)

// version1Steps lists, for each lesson of version 1, the names of the steps at its positions.
var version1Steps = sync.OnceValue(func() map[string][]string {
	data, _ := assets.Lessons.ReadFile("lessons/version-1.txt") // It is embedded, and a test reads it.
	steps := map[string][]string{}
	for line := range strings.Lines(string(data)) {
		if words := strings.Fields(line); len(words) > 1 && words[0] != "#" {
			steps[words[0]] = words[1:]
		}
	}
	return steps
})

// Version1Step returns the name of the step that stood at a position of a lesson in version 1, or "".
func Version1Step(lesson string, position int) string {
	if names := version1Steps()[lesson]; 0 <= position && position < len(names) {
		return names[position]
	}
	return ""
}

// Find returns the position of the step that a link names, or 0. A number is a position of
// version 1; past the end of that, and in a lesson that version 1 lacked, it is one of today's.
func (l *Lesson) Find(name string) int {
	if position, err := strconv.Atoi(name); err == nil {
		if name = Version1Step(l.Name, position); name == "" {
			return min(max(position, 0), len(l.Steps)-1)
		}
	}
	return max(slices.IndexFunc(l.Steps, func(s *Step) bool { return s.isCalled(name) }), 0)
}

// isCalled reports whether a name is the step's, or that of a step that it has replaced.
func (s *Step) isCalled(name string) bool { return s.Name == name || slices.Contains(s.formers, name) }
