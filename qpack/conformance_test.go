package qpack_test

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestConformancePageNamesRealTests(t *testing.T) {
	var sources strings.Builder
	for _, dir := range []string{"qpack", "qpack/endpoint", "qpack/interop", "internal/testkit/peer", "cmd/qpacklab"} {
		paths, err := filepath.Glob(filepath.Join(fixture.Path(t, dir), "*_test.go"))
		must(t, err)
		for _, path := range paths {
			source, err := os.ReadFile(path)
			must(t, err)
			sources.Write(source)
		}
	}
	page := string(fixture.Read(t, "docs/reference/conformance.md"))
	for _, name := range regexp.MustCompile(`\b(Test|Fuzz)[A-Z]\w+`).FindAllString(page, -1) {
		if !strings.Contains(sources.String(), "\nfunc "+name+"(") {
			t.Errorf("there is no %s", name)
		}
	}
	const musts = 39 // in RFC 9204, sections 2 to 7
	rows := regexp.MustCompile(`(?m)^\| \d[\d.]* \|.*\| (.Test|The caller's).*\|$`).FindAllString(page, -1)
	if len(rows) != musts {
		t.Errorf("%d requirements have a test or are left to the caller, want %d", len(rows), musts)
	}
}
