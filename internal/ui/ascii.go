package ui

import (
	"strconv"
	"strings"
	"unicode/utf8"
)

// ASCII returns HTML with all other characters as numeric references. One arrow would
// make a browser hold the whole drawing, and every text cut from it, at two bytes a
// character, which it is slower to compare, parse and lay out.
func ASCII(html []byte) string {
	var out strings.Builder
	out.Grow(len(html) + len(html)/16)
	start := 0
	for i := 0; i < len(html); i++ {
		if html[i] >= utf8.RuneSelf {
			r, size := utf8.DecodeRune(html[i:])
			out.Write(html[start:i])
			out.WriteString("&#" + strconv.Itoa(int(r)) + ";")
			start, i = i+size, i+size-1
		}
	}
	out.Write(html[start:])
	return out.String()
}
