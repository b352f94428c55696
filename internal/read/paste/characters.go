package paste

import (
	"fmt"
	"slices"
	"strings"
	"unicode"
)

func isDigit(c byte) bool    { return '0' <= c && c <= '9' }
func isUpper(c byte) bool    { return 'A' <= c && c <= 'Z' }
func isLower(c byte) bool    { return 'a' <= c && c <= 'z' }
func isLetter(c byte) bool   { return isUpper(c) || isLower(c) }
func isAlnum(c byte) bool    { return isDigit(c) || isLetter(c) }
func isNamePart(c byte) bool { return isAlnum(c) || c == '_' }
func isHex(c byte) bool      { return isDigit(c) || 'a' <= c|0x20 && c|0x20 <= 'f' }
func isBit(c byte) bool      { return c == '0' || c == '1' }
func isOctal(c byte) bool    { return '0' <= c && c <= '7' }
func isBlank(c byte) bool    { return c == ' ' || c == '\t' || c == '\f' || c == '\v' }
func isNotBlank(c byte) bool { return !isBlank(c) }
func isSpace(c byte) bool    { return isBlank(c) || c == '\n' }
func isWordy(r rune) bool    { return unicode.IsLetter(r) || unicode.IsDigit(r) }

func isOneOf(c byte, set string) bool { return strings.IndexByte(set, c) >= 0 }

// prefixLength returns how many bytes at the start of s satisfy is.
func prefixLength(s string, is func(byte) bool) int {
	n := 0
	for n < len(s) && is(s[n]) {
		n++
	}
	return n
}

// leading returns the start of s that satisfies is.
func leading(s string, is func(byte) bool) string { return s[:prefixLength(s, is)] }

// all reports whether s is not empty and every byte satisfies is.
func all(s string, is func(byte) bool) bool { return s != "" && prefixLength(s, is) == len(s) }

func count(s string, is func(byte) bool) int {
	n := 0
	for i := range len(s) {
		if is(s[i]) {
			n++
		}
	}
	return n
}

func hasAnyPrefix(s string, prefixes ...string) bool {
	return slices.ContainsFunc(prefixes, func(prefix string) bool { return strings.HasPrefix(s, prefix) })
}

func hasAnySuffix(s string, suffixes ...string) bool {
	return slices.ContainsFunc(suffixes, func(suffix string) bool { return strings.HasSuffix(s, suffix) })
}

// ellipsisLength returns the length of the dots that text starts with, if they stand for something left out.
func ellipsisLength(text string) int {
	if strings.HasPrefix(text, "…") {
		return len("…")
	}
	if dots := prefixLength(text, func(c byte) bool { return c == '.' }); dots > 1 {
		return dots
	}
	return 0
}

func hasEllipsis(text string) bool {
	return strings.Contains(text, "..") || strings.Contains(text, "…")
}

// isEllipsisLine reports whether a line starts with dots, perhaps in brackets.
func isEllipsisLine(line string) bool { return ellipsisLength(strings.TrimLeft(line, " \t[(<")) > 0 }

func clip(text string) string {
	const limit = 60 // characters
	if short := fmt.Sprintf("%.*s", limit, text); len(short) < len(text) {
		return short + "…"
	}
	return text
}
