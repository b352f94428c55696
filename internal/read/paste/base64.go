package paste

import (
	"encoding/base64"
	"fmt"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
)

func isBase64(c byte) bool { return isAlnum(c) || c == '+' || c == '/' || c == '-' || c == '_' }

// findBase64 reads each word in either alphabet that looks like base64, with the lines that it wraps onto.
func findBase64(s *source) []Piece {
	if s.only != "" && s.only != Base64 {
		return nil
	}
	const shortestSection = 4 // digits. Sections and HEADERS frames mostly start with a small byte, and so with an A.
	var pieces, sure []Piece
	// Base64 may have // in it, so only where a word starts shows whether it is in a comment.
	plain := blanked(s.content, comments(s.text))
	whole := span{len(plain) - len(strings.TrimLeft(plain, " \t\n`\"'")), len(strings.TrimRight(plain, " \t\n`\"'"))}
	for i := 0; i < len(s.text); i++ {
		preempt.Point()
		word := wrappedWord(s.text, i)
		i = word.end
		if word.start == word.end || plain[word.start] == ' ' || strings.HasPrefix(s.text[word.end:], ":") || isKey(s.text[word.end:]) {
			continue
		}
		padding := prefixLength(s.text[word.end:], func(c byte) bool { return c == '=' })
		alone := word.start == whole.start && word.end+padding >= whole.end
		likely, plausible := judgeBase64(s.text[word.start:word.end], padding > 0, alone)
		plausible = plausible || word.end-word.start >= shortestSection && strings.HasPrefix(s.text[word.start:], "A") && s.fillsLines(word)
		if !plausible && s.only != Base64 {
			continue
		}
		p := s.decodeBase64(word, padding)
		if p.Unlikely = !likely && s.only != Base64; !p.Unlikely {
			sure = append(sure, p)
		}
		if !p.Unlikely || p.Fault == nil {
			pieces = append(pieces, p)
		}
	}
	s.take(sure)
	return pieces
}

func (s *source) decodeBase64(word span, padding int) Piece {
	p := Piece{Notation: Base64, Form: "base64", span: span{word.start, word.end + padding}}
	digits := strings.NewReplacer("\n", "", " ", "", "\t", "", "-", "+", "_", "/").Replace(s.text[word.start:word.end])
	if p.Cut = ellipsisLength(s.text[word.end:]) > 0; p.Cut {
		digits, p.Notes = digits[:len(digits)/4*4], []string{cutNote}
	} else if len(digits)%4 == 1 || padding > 0 && (len(digits)+padding)%4 != 0 {
		p.Fault = &Fault{word.end - 1, fmt.Sprintf("this base64 has %d characters, which do not make whole bytes", len(digits)+padding)}
		digits = digits[:len(digits)/4*4]
	}
	data, _ := base64.RawStdEncoding.DecodeString(digits) // The digits are all of its alphabet, and make whole bytes.
	var places []int
	for i := word.start; i < word.end; i++ {
		if isBase64(s.text[i]) {
			places = append(places, i)
		}
	}
	for i, value := range data {
		preempt.Point()
		first := i * 8 / 6 // Each byte has its bits in two digits.
		place := span{places[first], places[first+1] + 1}
		if i == len(data)-1 && p.Fault == nil && !p.Cut {
			place.end = p.span.end
		}
		p.Add(value, place.place())
	}
	return p
}

// isKey reports whether the word before rest is the name in name=value.
func isKey(rest string) bool {
	return len(rest) > 1 && rest[0] == '=' && (isAlnum(rest[1]) || rest[1] == '[' || rest[1] == '"' && len(rest) > 2 && isAlnum(rest[2]))
}

// wrappedWord returns the word that starts at an offset. It goes on over a line
// end after a long piece, if the next line is one word too.
func wrappedWord(text string, start int) span {
	const shortestLine = 16
	for piece := start; ; {
		end := piece + prefixLength(text[piece:], isBase64)
		// An id in hex may end a line of a log.
		isID := piece == start && start > 0 && text[start-1] != '\n' && count(text[piece:end], func(c byte) bool { return isLetter(c) && !isHex(c) }) < 2
		if end-piece < shortestLine || isID {
			return span{start, end}
		}
		next := end + prefixLength(text[end:], isBlank)
		if next == len(text) || text[next] != '\n' {
			return span{start, end}
		}
		next += 1 + prefixLength(text[next+1:], isBlank)
		line := strings.TrimRight(firstLine(text[next:]), "= \"',`")
		if !all(line, isBase64) || len(line) > end-piece && piece > start {
			return span{start, end}
		}
		piece = next
	}
}

// judgeBase64 judges a word by its look. alone says that it is the whole text.
func judgeBase64(word string, padded, alone bool) (likely, plausible bool) {
	upper := count(word, func(c byte) bool { return 'A' <= c && c <= 'Z' })
	lower := count(word, func(c byte) bool { return 'a' <= c && c <= 'z' })
	digits := count(word, isDigit)
	startsUpper := 'A' <= word[0] && word[0] <= 'Z'
	// Hex with a slip in it is made of the same characters.
	foreign := upper + lower + digits - count(word, isHex) - strings.Count(word, "0x")
	if foreign > 0 && startsUpper {
		foreign += count(word, func(c byte) bool { return c == '+' || c == '/' || c == '_' })
	}
	switch {
	case padded && (alone || upper > 1 && len(word) >= 7 && digits > 0), alone && foreign > 1 && len(word)%4 == 0 && strings.Contains(word, "+"):
		return true, true
	case foreign <= max(1, len(word)/8):
		return false, startsUpper && len(word) >= 3 && (alone || strings.HasPrefix(word, "AA") && foreign > 0)
	case upper > 1 && (lower > 0 || digits > 0) && 5*upper >= lower && (len(word) >= 24 && digits > 0 || alone && len(word) >= 6):
		return true, true
	}
	return false, len(word) >= 3 && (upper > 1 && (alone || lower+digits > 0 && 3*upper >= lower || strings.HasPrefix(word, "AA")) ||
		alone && startsUpper && strings.ContainsAny(word, "_/+"))
}
