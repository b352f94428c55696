package link

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// The sample is of the first version. Every later release must read it so.
var sample = Route{
	Place: "inspect", Params: map[string]string{"dialect": "draft-09", "max-capacity": "256", "step": "2"},
	Text: "max-blocked 1\nstream 4: 02 00 80\nencoder: 3f e1 01 41 61 01 31\n",
}

const sampleLink = "#/inspect?v=1&dialect=draft-09&max-capacity=256&step=2&text=eJzLTazQTcrJT85OTVEw5CouKUpNzFUwsVIwMFIwMFCwMOBKzUvOT0ktslIwTlNINVQwMFQwMVQwAzOMDbkAVdQQdg"

func TestLinksOfVersion1(t *testing.T) {
	for name, fragment := range map[string]string{
		"as written":         sampleLink,
		"ending a sentence":  sampleLink + ").",
		"escaped by mail":    "#" + escape(sampleLink[1:]),
		"copied from source": strings.ReplaceAll(sampleLink, "&", "&amp;"),
	} {
		got, err := Parse(fragment)
		if diff := cmp.Diff(sample, got); err != nil || diff != "" {
			t.Errorf("%s: %v %s", name, err, diff)
		}
	}
}

func TestFilesOfVersion1(t *testing.T) {
	clean := string(fixture.Read(t, "app/internal/link/testdata/version-1.qpacklab"))
	wide := []byte{0xff, 0xfe}
	for _, unit := range utf16.Encode([]rune(clean)) {
		wide = append(wide, byte(unit), 0)
	}
	cut := len(clean) - 30
	for name, file := range map[string]string{
		"as written": clean,
		"Windows":    "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"mailed":     strings.ReplaceAll(clean, " ", "\u00a0"),
		"UTF-16":     string(wide),
		"wrapped":    "For Ann\n\n" + clean[:cut] + "\n  " + clean[cut:],
	} {
		got, err := ParseFile([]byte(file))
		if diff := cmp.Diff(sample, got); err != nil || diff != "" || !IsFile([]byte(file)) {
			t.Errorf("%s: %v %s", name, err, diff)
		}
	}
	for _, file := range []string{clean[:cut], signature} {
		if _, err := ParseFile([]byte(file)); !errors.Is(err, ErrFileDamaged) {
			t.Errorf("%q: %v", file, err)
		}
	}
	if IsFile([]byte(sample.Text)) {
		t.Error("a transcript was taken for a shared file")
	}
}

func TestRoutesSurvive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := Route{
			Place: "learn", Path: rapid.StringMatching(`([^/]{1,5}(/[^/]{1,5})?)?`).Draw(t, "path"),
			Params: rapid.MapOf(rapid.StringMatching(`[a-s&=%]{1,4}`), rapid.String()).Draw(t, "params"),
			Text:   string(rapid.SliceOf(rapid.Byte()).Draw(t, "text")),
		}
		linked, linkErr := Parse(want.Fragment())
		filed, fileErr := ParseFile(want.File())
		if diff := cmp.Diff([]Route{want, want}, []Route{linked, filed}, cmpopts.EquateEmpty()); linkErr != nil || fileErr != nil || diff != "" {
			t.Fatal(linkErr, fileErr, diff)
		}
	})
}

func TestDamagedTextIsNeverTakenForWhole(t *testing.T) {
	start := strings.Index(sampleLink, "text=") + len("text=")
	for i := start; i < len(sampleLink); i++ {
		if got, err := Parse(sampleLink[:i]); err == nil || !strings.HasPrefix(sample.Text, got.Text) {
			t.Errorf("cut at %d: %q, %v", i, got.Text, err)
		}
		if got, err := Parse(sampleLink[:i] + "7" + sampleLink[i+1:]); err == nil && got.Text != sample.Text {
			t.Errorf("changed at %d: %q", i, got.Text)
		}
	}
	if got, err := Parse(sampleLink[:len(sampleLink)-30]); !errors.Is(err, ErrCutShort) || !strings.HasPrefix(got.Text, "max-blocked") {
		t.Errorf("a cut link gives %q, %v", got.Text, err)
	}
}

func TestALaterVersionIsRefused(t *testing.T) {
	if got, err := Parse(strings.Replace(sampleLink, "v=1", "v=2", 1)); err == nil || !got.Bare() {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestExpansionLimit(t *testing.T) {
	r := Route{Place: "inspect", Text: strings.Repeat("0", MaxText)}
	if got, err := Parse(r.Fragment()); err != nil || got.Text != r.Text {
		t.Errorf("at the limit: %v", err)
	}
	r.Text += "0"
	if got, err := Parse(r.Fragment()); !errors.Is(err, ErrTooLarge) || !got.Bare() {
		t.Errorf("past the limit: %v", err)
	}
	if got, err := ParseFile(r.File()); err != nil || got.Text != r.Text {
		t.Errorf("as a file: %v", err)
	}
}
