package jsonstream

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
	s := NewDecoder(strings.NewReader(text))
	for key := range s.Members() {
		if key != "list" {
			continue
		}
		for range s.Elements() {
			for key := range s.Members() {
				if key == "k" {
					var value Text
					s.Decode(&value)
					values = append(values, string(value))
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
		"{\"é\": 1\n \"b\": 2}":     `line 2, column 2: invalid character '"' after object key:value pair`,
		`{"é": ?}`:                  `line 1, column 7: invalid character '?' looking for beginning of value`,
		`{"list": [{"k": "\q"}]}  `: `line 1, column 19: invalid character 'q' in string escape code`,
		`{"skip": [1,
 2 3]}`: `line 2, column 4: invalid character '3' after array element`,
		`{"list": [` + strings.Repeat("{\"k\": \"é\"},\n", 9000) + `  {"k": tru}]}`: `line 9001, column 12: invalid character '}' in literal true (expecting 'e')`,
	} {
		if _, err := picked(text); err == nil || err.Error() != want {
			t.Errorf("%.40s: got %v, want %s", text, err, want)
		}
	}
}

func TestTextKeepsBytesThatAreNotUTF8(t *testing.T) {
	got, err := picked("{\"list\": [{\"k\": \"\xff\\n\xe9\\\\\"}]}")
	if err != nil || !slices.Equal(got, []string{"\xff\n\xe9\\"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestHoldsOneValueAtATime(t *testing.T) {
	const count = 20_000
	d, elements := NewDecoder(strings.NewReader("["+strings.Repeat(sample+",", count-1)+sample+"]")), 0
	for range d.Elements() {
		elements++
	}
	if held := d.unparsed.Cap(); d.Err() != nil || elements != count || held > 16<<10 {
		t.Errorf("%d elements, %d bytes held, %v", elements, held, d.Err())
	}
}

func FuzzDecoder(f *testing.F) {
	f.Add(sample)
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := picked(text + " "); err != nil && json.Valid([]byte(text)) {
			t.Errorf("valid JSON is refused: %v", err)
		}
		quoted, _ := json.Marshal(text)
		var got Text
		if NewDecoder(strings.NewReader(string(quoted) + " ")).Decode(&got); string(got) != text && utf8.ValidString(text) {
			t.Errorf("%s reads as %q", quoted, got)
		}
	})
}
