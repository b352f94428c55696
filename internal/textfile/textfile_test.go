package textfile

import "testing"

func TestDecode(t *testing.T) {
	const want = "00 d1\né\n"
	for name, data := range map[string]string{
		"clean":                 want,
		"mark and CRLF":         "\ufeff00 d1\r\né\r\n",
		"CR":                    "00 d1\ré\r",
		"joined files":          "\ufeff00 d1\n\ufeffé\n",
		"UTF-16LE":              "\xff\xfe0\x000\x00 \x00d\x001\x00\r\x00\n\x00\xe9\x00\n\x00",
		"UTF-16BE without mark": "\x000\x000\x00 \x00d\x001\x00\n\x00\xe9\x00\n",
		"UTF-32LE":              "\xff\xfe\x00\x000\x00\x00\x000\x00\x00\x00 \x00\x00\x00d\x00\x00\x001\x00\x00\x00\n\x00\x00\x00\xe9\x00\x00\x00\n\x00\x00\x00",
	} {
		if got := Decode([]byte(data)); got != want {
			t.Errorf("%s: %q", name, got)
		}
	}
	if raw := "\x00\x00\xd1\xd7\xc1\x51\x01\x2f"; Decode([]byte(raw)) != raw {
		t.Error("bytes that are no text were changed")
	}
}

func TestPlaces(t *testing.T) {
	start := ErrorAt("one\néé x", len("one\néé "), "")
	for piece, want := range map[string]string{"ab": "line 2, column 6: why", "ab\nc": "line 3, column 2: why"} {
		if got := ErrorAt(piece, len(piece), "why").Within(start).Error(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
