//go:build !js

package browsertest

import (
	"encoding/json"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// These tests open the samples of release c67df30 that need a real browser or the
// site's files. The tests of package app open the rest.

func TestStoredSettingsAndProgressAreFoundInLocalStorage(t *testing.T) {
	var stored map[string]string
	if err := json.Unmarshal(fixture.Read(t, "app/testdata/version-1/storage.json"), &stored); err != nil {
		t.Fatal(err)
	}
	p := open(t, "#/learn")
	for key, value := range stored {
		p.MustEval(`(key, value) => localStorage.setItem("qpacklab." + key, value)`, key, value)
	}
	p.MustReload()
	p.ready()
	p.sees(".welcome", "1 of 15 lessons finished")
	p.until(`() => document.documentElement.dataset.theme === "dark"`)
	p.MustElement("body").MustType('?')
	p.sees(`[aria-label="Appearance"] [aria-pressed="true"]`, "Dark")
}

func TestStoredLinksToCapturesOpen(t *testing.T) {
	for _, c := range []struct {
		link  string
		step  int
		table string
	}{
		{"#/inspect?v=1&capture=chromium&sender=client&step=20", 20, "958 of 4096 bytes"},
		{"#/inspect?v=1&capture=loss&sender=server&step=9", 9, "112 of 4096 bytes"},
	} {
		p := open(t, c.link)
		p.atStep(c.step)
		p.sees(".table.decoder", c.table)
	}
}
