// Package apicheck_test checks with apidiff that a program written against the
// released Go API still compiles.
//
// Each folder of testdata lists the API of one release: one file for each importable package of the
// commit, named for its path with dots for slashes. A file holds the package's
// exported declarations as Go source without function bodies. A type from outside
// the listing, such as one in internal/, is compared by its path and name only.
package apicheck_test

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

const module = "github.com/qpacklab/qpacklab"

// A listing maps the import path of each package to its declarations.
type listing map[string]string

func releasedListing(t *testing.T, release string) listing {
	t.Helper()
	files, err := filepath.Glob(filepath.Join("testdata", release, "*.txt"))
	if err != nil || len(files) == 0 {
		t.Fatalf("found no listing: %v", err)
	}
	released := listing{}
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		name := strings.TrimSuffix(filepath.Base(file), ".txt")
		released[module+"/"+strings.ReplaceAll(name, ".", "/")] = string(source)
	}
	return released
}

// currentPackages loads the packages of the working tree that a listing names or
// imports. One that no longer compiles or exists fails the test.
func currentPackages(t *testing.T, l listing) map[string]*types.Package {
	t.Helper()
	paths := slices.Collect(maps.Keys(l))
	for path, source := range l {
		file, err := parser.ParseFile(token.NewFileSet(), path, source, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, imported := range file.Imports {
			paths = append(paths, strings.Trim(imported.Path.Value, `"`))
		}
	}
	loaded, err := packages.Load(&packages.Config{Mode: packages.NeedName | packages.NeedTypes}, paths...)
	if err != nil {
		t.Fatal(err)
	}
	current := map[string]*types.Package{}
	for _, p := range loaded {
		if len(p.Errors) > 0 {
			t.Fatalf("%s cannot be loaded: %v", p.PkgPath, p.Errors)
		}
		current[p.PkgPath] = p.Types
	}
	return current
}

// A listingImporter type-checks the packages of a listing, and takes all others from the working tree.
type listingImporter struct {
	listing          listing
	checked, current map[string]*types.Package
}

func (im listingImporter) Import(path string) (*types.Package, error) {
	source, listed := im.listing[path]
	if !listed {
		return im.current[path], nil
	}
	if p := im.checked[path]; p != nil {
		return p, nil
	}
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: im, IgnoreFuncBodies: true}
	im.checked[path], err = config.Check(path, files, []*ast.File{file}, nil)
	return im.checked[path], err
}

// incompatibleChanges returns what would break a program written against the listing.
func incompatibleChanges(t *testing.T, l listing, current map[string]*types.Package) []string {
	t.Helper()
	importer := listingImporter{listing: l, checked: map[string]*types.Package{}, current: current}
	var changes []string
	for _, path := range slices.Sorted(maps.Keys(l)) {
		listed, err := importer.Import(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, change := range apidiff.Changes(listed, current[path]).Changes {
			if !change.Compatible {
				changes = append(changes, fmt.Sprintf("%s: %s", path, change.Message))
			}
		}
	}
	return changes
}

func TestTheReleasedAPIStillHolds(t *testing.T) {
	for _, release := range []string{"c67df30", "0569806"} {
		released := releasedListing(t, release)
		for _, change := range incompatibleChanges(t, released, currentPackages(t, released)) {
			t.Errorf("since %s: %s", release, change)
		}
	}
}

// Each case edits the listing, so that the working tree looks like a change to it.
func TestOnlyIncompatibleChangesAreReported(t *testing.T) {
	released := releasedListing(t, "c67df30")
	current := currentPackages(t, released)
	known := incompatibleChanges(t, released, current)
	for _, c := range []struct{ name, now, before, want string }{
		{"removed function", "func Dialects()", "func Gone()\nfunc Dialects()", "Gone: removed"},
		{"removed method", "func (*Decoder) Finish()", "func (*Decoder) Close()", "(*Decoder).Close: removed"},
		{"renamed field", "CookieCrumbs ", "Crumbs ", "EncoderConfig.Crumbs: removed"},
		{"changed parameter", "SetCredit(bytes uint64)", "SetCredit(bytes int)", "(*Encoder).SetCredit: changed"},
		{"changed constant", "EntryOverhead = 32", "EntryOverhead = 31", "EntryOverhead: value changed"},
		{"added function", "func Dialects() []Dialect", "", ""},
		{"added field", "CookieCrumbs bool", "", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			const path = module + "/qpack"
			if !strings.Contains(released[path], c.now) {
				t.Fatalf("the listing has no %q", c.now)
			}
			edited := maps.Clone(released)
			edited[path] = strings.Replace(released[path], c.now, c.before, 1)
			changes := slices.DeleteFunc(incompatibleChanges(t, edited, current), func(change string) bool {
				return slices.Contains(known, change)
			})
			if got := strings.Join(changes, "\n"); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
				t.Errorf("reported %q, want %q", got, c.want)
			}
		})
	}
}
