package manual

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestFilesThatTheManualNamesExist(t *testing.T) {
	const inTheTree = "`((?:app|assets|cmd|docs|examples|internal|qpack|testdata|wasm|web)/[a-z0-9_./*-]*)`" // A capital marks a placeholder.
	for _, page := range pages(t) {
		for _, name := range page.captures(inTheTree) {
			if found, _ := filepath.Glob(fixture.Path(t, name)); found == nil {
				t.Errorf("%s: there is no %s", page.name, name)
			}
		}
	}
}

func TestTestsThatTheManualNamesExist(t *testing.T) {
	code := joined(files(t, ".go"))
	for _, page := range pages(t) {
		for _, name := range page.captures(`\b((?:Test|Fuzz|Example|Benchmark)[A-Z]\w+)`) {
			if !strings.Contains(code, "\nfunc "+name+"(") {
				t.Errorf("%s: there is no %s", page.name, name)
			}
		}
	}
}
