package manual

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// A file is a text file of the project.
type file struct {
	name string // from the project's root
	text string
}

// files returns the project's files that have one of these extensions, leaving out products and test data.
func files(t *testing.T, extensions ...string) []file {
	t.Helper()
	var found []file
	err := fs.WalkDir(os.DirFS(fixture.Path(t, ".")), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{".git", "bin", "dist", "testdata", "node_modules"}, entry.Name()):
			return fs.SkipDir
		case !entry.IsDir() && slices.Contains(extensions, path.Ext(name)):
			found = append(found, file{name, string(fixture.Read(t, name))})
		}
		return nil
	})
	if err != nil || len(found) == 0 {
		t.Fatalf("no files of %q: %v", extensions, err)
	}
	return found
}

func pages(t *testing.T) []file { return files(t, ".md") }

// captures returns the first group of each match of a pattern.
func (f file) captures(pattern string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(f.text, -1) {
		found = append(found, match[1])
	}
	return found
}

func joined(all []file) string {
	var text strings.Builder
	for _, f := range all {
		text.WriteString(f.text + "\n")
	}
	return text.String()
}
