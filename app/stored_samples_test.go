package app_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Each of these folders holds links, shared files and browser storage that one release
// wrote. A .links file has one paragraph for each sample, with these lines:
//
//	link FRAGMENT        a link to open, or else
//	file NAME            a shared file to drop on the page
//	step N of COUNT      the stage's data-step and data-steps
//	view TITLE           a view of Inspect to switch to, where it now opens on another
//	text TEXT            text anywhere on the page, however it is spaced
//	shows CLASSES: TEXT  text that an element with these classes holds
//	solved yes|no        whether a challenge is solved
//
// Users keep links and files, so those never change. The other lines are what the
// release showed. They may follow a change of wording, or a lesson's new steps, as
// long as the sample still opens on the same content.
const (
	version1 = "testdata/version-1" // release c67df30
	version2 = "testdata/version-2" // release 0569806
)

func readStoredSample(t *testing.T, folder, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(folder, name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestStoredLinksAndFilesOpenWhole(t *testing.T) {
	for folder, names := range map[string][]string{
		version1: {"learn", "inspect", "playground", "compare", "reference", "files"},
		version2: {"learn", "drills", "challenges", "written-challenges", "inspect", "playground", "compare", "embeds"},
	} {
		for _, name := range names {
			samples := strings.TrimSpace(string(readStoredSample(t, folder, name+".links")))
			for sample := range strings.SplitSeq(samples, "\n\n") {
				lines := strings.Split(sample, "\n")
				t.Run(fmt.Sprintf("%s/%s/%.90s", filepath.Base(folder), name, lines[0]), func(t *testing.T) {
					v, stored := openStoredSample(t, folder, lines[0])
					for _, line := range lines[1:] {
						v.checkStoredLine(t, line)
					}
					v.checkNothingIsLost(t, stored)
				})
			}
		}
	}
}

// openStoredSample opens what a sample's first line names, and returns the route that it holds.
func openStoredSample(t *testing.T, folder, line string) (v *visitor, stored link.Route) {
	t.Helper()
	var err error
	switch kind, value, _ := strings.Cut(line, " "); kind {
	case "link":
		v = open(t, value)
		stored, err = link.Parse(value)
	case "file":
		data := readStoredSample(t, folder, value)
		v = open(t, "#/learn")
		v.dropOnPage(value, data)
		stored, err = link.ParseFile(data)
	default:
		t.Fatalf("a sample cannot start with %q", line)
	}
	if err != nil {
		t.Fatal(err)
	}
	v.Wait(time.Second)
	if banner := v.Texts("banner"); banner != nil {
		t.Errorf("the page says %q", banner)
	}
	return v, stored
}

func (v *visitor) checkStoredLine(t *testing.T, line string) {
	t.Helper()
	switch kind, value, _ := strings.Cut(line, " "); kind {
	case "step":
		if got := v.step() + " of " + v.steps(); got != value {
			t.Errorf("the stage is at step %s, want %s", got, value)
		}
	case "view":
		v.Click(value)
	case "text":
		v.Reads(value)
	case "solved":
		v.Wait(8 * time.Second) // The network may have packets left to deliver.
		if got := v.Has("data-solved"); got != (value == "yes") {
			t.Errorf("solved is %t, want %s", got, value)
		}
	case "shows":
		classes, text, _ := strings.Cut(value, ": ")
		v.Sees(classes, text)
	default:
		t.Fatalf("unknown line %q", line)
	}
}

// checkNothingIsLost shares the page again, and looks for the stored input and settings in the new link.
func (v *visitor) checkNothingIsLost(t *testing.T, stored link.Route) {
	t.Helper()
	if stored.Params["embed"] != "" || stored.Params["present"] != "" {
		return // These views have no Share button.
	}
	shared, err := link.Parse(v.sharedLink())
	if err != nil || shared.Place != stored.Place || shared.Text != stored.Text {
		t.Errorf("shared again as %+v, want %+v: %v", shared, stored, err)
	}
	for name, want := range stored.Params {
		// A step may be renumbered. The sample's own lines check where it leads.
		if got := shared.Params[name]; got != want && name != "step" {
			t.Errorf("shared again with %s=%q, want %q", name, got, want)
		}
	}
}

// openWithStorage opens a place in a browser that holds what a release stored.
func openWithStorage(t *testing.T, folder, fragment string) *visitor {
	t.Helper()
	host := &ui.Headless{}
	if err := json.Unmarshal(readStoredSample(t, folder, "storage.json"), &host.Stored); err != nil {
		t.Fatal(err)
	}
	screen, visit := app.New(host)
	visit(fragment)
	return &visitor{uitest.New(t, host, screen), host, visit}
}

// web/browsertest checks the saved appearance, and the links that name a capture.
func TestStoredProgressOpens(t *testing.T) {
	v := openWithStorage(t, version1, "#/learn")
	v.Sees("welcome", "1 of 15 lessons finished")
	v.Sees("path-card done", "Why HPACK cannot work over QUIC")
	v.Sees("path-card", "At step 3 of 8")
	v.Sees("path-card", "At step 2 of 5")

	v = openWithStorage(t, version2, "#/learn")
	for _, text := range []string{"1 of 15 lessons finished", "1 of 1 predicted right", "At step 2 of 6", "0 of 1 right", "1 of 25 challenges solved"} {
		v.Reads(text)
	}
}

func TestThePlaygroundFindsItsStoredHeadersAndPin(t *testing.T) {
	v := openWithStorage(t, version2, "#/playground")
	v.Reads("x-unsent: kept")
	v.clickAll("Send a request", chartsFold, "What if")
	v.Reads("Pinned: single-pass at 288")
}
