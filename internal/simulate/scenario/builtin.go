package scenario

import (
	"slices"
	"strings"
	"sync"

	"github.com/qpacklab/qpacklab/assets"
)

// A BuiltIn is a scenario that comes with QPACK Lab.
type BuiltIn struct {
	Name         string // the file's name, without the number and the extension
	Title, Watch string
	Text         string
}

// BuiltIns lists the built-in scenarios, simplest first.
var BuiltIns = sync.OnceValue(func() []BuiltIn {
	// The files are embedded, and a test parses each.
	files, _ := assets.Scenarios.ReadDir("scenarios")
	var all []BuiltIn
	for _, file := range files {
		data, _ := assets.Scenarios.ReadFile("scenarios/" + file.Name())
		s, _ := Read(data)
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name(), ".scenario"), "-")
		all = append(all, BuiltIn{name, s.Title, s.Watch, string(data)})
	}
	return all
})

// Find returns the built-in scenario with a name.
func Find(name string) (BuiltIn, bool) {
	i := slices.IndexFunc(BuiltIns(), func(b BuiltIn) bool { return b.Name == name })
	if i < 0 {
		return BuiltIn{}, false
	}
	return BuiltIns()[i], true
}
