package textfile

import "strings"

// IsFence reports whether a line without its indentation is a Markdown code fence, with at most the name of a language.
func IsFence(line string) bool {
	language := strings.TrimLeft(line, "`~")
	return len(line)-len(language) >= 3 && !strings.ContainsAny(language, " `") && (language == "" || language[0] < '0' || language[0] > '9')
}

// Unfenced returns what the first code fence of a text holds, with blanks in place of everything before it, so that
// places in it stay the same. A text without a fence among its first lines is returned as it is.
func Unfenced(text string) string {
	const latest = 8 // lines before the fence
	start, offset, number := -1, 0, 0
	for line := range strings.Lines(text) {
		fence := IsFence(strings.TrimSpace(line))
		if number++; fence && start >= 0 || start < 0 && number > latest {
			break
		}
		if offset += len(line); fence {
			start = offset
		}
	}
	if start < 0 {
		return text
	}
	blanks := []byte(text[:start])
	for i, c := range blanks {
		if c != '\n' {
			blanks[i] = ' '
		}
	}
	return string(blanks) + text[start:offset]
}
