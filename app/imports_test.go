package app_test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// placeFolders are the folders of app/internal that hold a place. The others hold parts that places share.
var placeFolders = []string{"home", "learn", "inspect", "playground", "comparepage", "reference"}

// Only package app puts the places together. What two of them need is a part, and no part knows a place.
func TestNoPlaceIsImportedByAnotherOrByAPart(t *testing.T) {
	const root = "github.com/qpacklab/qpacklab/app/internal/"
	output, err := exec.CommandContext(t.Context(), "go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./internal/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	folder := func(path string) string { return strings.Split(path, "/")[0] }
	var seen []string
	for line := range strings.Lines(string(output)) {
		paths := strings.Fields(line)
		importer := strings.TrimPrefix(paths[0], root)
		seen = append(seen, importer)
		for _, path := range paths[1:] {
			imported, ours := strings.CutPrefix(path, root)
			crosses := ours && slices.Contains(placeFolders, folder(imported)) && folder(imported) != folder(importer)
			if crosses {
				t.Error(importer, "imports", imported)
			}
		}
	}
	for _, place := range placeFolders {
		if !slices.Contains(seen, place) {
			t.Errorf("there is no package %s", place)
		}
	}
}
