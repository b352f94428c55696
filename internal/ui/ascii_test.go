package ui_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestASCIIKeepsEveryCharacter(t *testing.T) {
	for html, want := range map[string]string{
		"":                   "",
		`<b title="é">a&lt;`: `<b title="&#233;">a&lt;`,
		"↑↓1😀":               "&#8593;&#8595;1&#128512;",
		"a\xffb\xe2\x86":     "a&#65533;b&#65533;&#65533;",
	} {
		if got := ui.ASCII([]byte(html)); got != want {
			t.Errorf("%q gives %q, want %q", html, got, want)
		}
	}
}
