package jsonscan

import (
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// picked returns the values of "k" in the objects of the array "list".
func picked(text string) ([]string, error) {
	var values []string
	s := New(strings.NewReader(text))
	for key := range s.Members() {
		if key != "list" {
			continue
		}
		for range s.Elements() {
			for key := range s.Members() {
				if key == "k" {
					values = append(values, s.Text())
				}
			}
		}
	}
	return values, s.Err()
}

const sample = `{"skip": {"a": ["}", "\"]", {}]}, "list": [{"k": "a\n\u00e9\ud83d\ude00"}, 7, {}, {"x": [], "k": -1.5e3}], "z": null}`

func TestPicks(t *testing.T) {
	if got, err := picked(sample); err != nil || !slices.Equal(got, []string{"a\né😀", "-1.5e3"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestCutShort(t *testing.T) {
	for end := range len(sample) {
		got, err := picked(sample[:end])
		if !errors.Is(err, io.ErrUnexpectedEOF) || end > strings.Index(sample, "7") && got[0] != "a\né😀" {
			t.Errorf("%s: got %q, %v", sample[:end], got, err)
		}
	}
}

func TestFaultsHaveAPlace(t *testing.T) {
	for text, want := range map[string]string{
		"{\"é\": 1\n \"b\": 2}":     `line 2, column 2: JSON needs ',' here, not '"'`,
		`{"é": ?}`:                  `line 1, column 7: '?' cannot begin a JSON value`,
		`{"list": [{"k": "\q"}]}  `: `line 1, column 19: 'q' cannot follow a backslash`,
	} {
		if _, err := picked(text); err == nil || err.Error() != want {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}

func FuzzScanner(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := picked(text + " "); err != nil && json.Valid([]byte(text)) {
			t.Errorf("valid JSON is refused: %v", err)
		}
		quoted, _ := json.Marshal(text)
		if got := New(strings.NewReader(string(quoted))).Text(); got != text && utf8.ValidString(text) {
			t.Errorf("%s reads as %q", quoted, got)
		}
	})
}
