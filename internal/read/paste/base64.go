package paste

import (
	"encoding/base64"
	"strings"
)

func isBase64(c byte) bool { return isAlnum(c) || c == '+' || c == '/' || c == '-' || c == '_' }

// readBase64 reads the longest word in either alphabet, with the lines that it
// wraps onto.
func readBase64(s *source) []Reading {
	var word span
	for i := 0; i < len(s.text); i++ {
		if next := wrappedWord(s.text, i); next.end > i {
			if next.end-next.start >= word.end-word.start && !strings.HasPrefix(s.text[next.end:], ":") && !isKey(s.text[next.end:]) {
				word = next
			}
			i = next.end
		}
	}
	digits := strings.NewReplacer("\n", "", " ", "", "-", "+", "_", "/").Replace(s.text[word.start:word.end])
	padding := prefixLength(s.text[word.end:], func(c byte) bool { return c == '=' })
	word.end += padding
	if digits == "" {
		return nil
	}
	r := Reading{Notation: Base64, Form: "base64"}
	s.withoutCommentsAround(word).account(&r, s.between([]span{word}))
	if s.only != Base64 {
		var plausible bool
		if r.Doubt, plausible = base64Doubt(s.text[word.start:word.end], padding > 0, r.Prose == nil); !plausible {
			return nil
		}
	}
	if len(digits)%4 == 1 || padding > 0 && (len(digits)+padding)%4 != 0 {
		if r.Doubt != Likely {
			return nil
		}
		r.Err, r.Cut = s.errorAt(word.end-padding-1, "this base64 has %d characters, which do not make whole bytes", len(digits)+padding), true
		digits = digits[:len(digits)/4*4]
	}
	data, err := base64.RawStdEncoding.DecodeString(digits)
	if err != nil {
		return nil
	}
	var places []int // of each digit
	for i := word.start; i < word.end; i++ {
		if isBase64(s.text[i]) {
			places = append(places, i)
		}
	}
	run := Run{Lead: s.lead(0, word.start)}
	for i, value := range data {
		first := i * 8 / 6 // Each byte has its bits in two digits.
		place := span{places[first], places[first+1] + 1}
		if i == len(data)-1 && r.Err == nil {
			place.end = word.end
		}
		run.Add(value, place.place())
	}
	r.Runs = []Run{run}
	return []Reading{r}
}

// withoutCommentsAround blanks the comments that lie outside a word.
func (s *source) withoutCommentsAround(word span) *source {
	rest := *s
	rest.text = blanked(s.text, []span{word})
	return rest.withoutComments()
}

// isKey reports whether the word before rest is the name in name=value.
func isKey(rest string) bool {
	return len(rest) > 1 && rest[0] == '=' && (isAlnum(rest[1]) || rest[1] == '"' && len(rest) > 2 && isAlnum(rest[2]))
}

// wrappedWord returns the word that starts at an offset. It goes on over a line
// end after a long piece, if the next line is one word too.
func wrappedWord(text string, start int) span {
	const shortestLine = 16
	for piece := start; ; {
		end := piece + prefixLength(text[piece:], isBase64)
		if end-piece < shortestLine {
			return span{start, end}
		}
		next := end + prefixLength(text[end:], isBlank)
		if next == len(text) || text[next] != '\n' {
			return span{start, end}
		}
		next += 1 + prefixLength(text[next+1:], isBlank)
		if !all(strings.TrimRight(firstLine(text[next:]), "= \"',`"), isBase64) {
			return span{start, end}
		}
		piece = next
	}
}

// base64Doubt judges a word by its look. alone says that no prose stands around it.
func base64Doubt(word string, padded, alone bool) (doubt Doubt, plausible bool) {
	upper := count(word, func(c byte) bool { return 'A' <= c && c <= 'Z' })
	lower := count(word, func(c byte) bool { return 'a' <= c && c <= 'z' })
	digits := count(word, isDigit)
	startsUpper := 'A' <= word[0] && word[0] <= 'Z'
	// Hex with a slip in it is made of the same characters.
	foreign := upper + lower + digits - count(word, isHex) - strings.Count(word, "0x")
	if foreign > 0 && startsUpper {
		foreign += count(word, func(c byte) bool { return c == '+' || c == '/' || c == '_' })
	}
	hexLike := foreign <= max(1, len(word)/8)
	switch {
	case padded && (alone || upper > 1 && len(word) >= 8):
		return Likely, true
	case alone && foreign > 1 && len(word)%4 == 0 && strings.Contains(word, "+"):
		return Likely, true
	case hexLike:
		return Unlikely, startsUpper && len(word) >= 3 && alone
	case upper > 1 && (lower > 0 || digits > 0) && 5*upper >= lower && (len(word) >= 24 && digits > 0 || alone && len(word) >= 6):
		return Likely, true
	}
	return Unlikely, len(word) >= 3 && (upper > 1 || startsUpper && strings.ContainsAny(word, "_/+"))
}
