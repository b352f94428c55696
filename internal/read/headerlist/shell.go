package headerlist

import (
	"strconv"
	"strings"
)

// shellCommands splits text into commands and words as a POSIX shell would, without expanding anything. A line end
// only ends a word, since pasting often loses the backslash before it. A redirection counts as a command of its own.
func shellCommands(text string) (commands [][]string) {
	var words []string
	var word []byte
	var quote byte // ', " or, inside $'…', $
	inWord := false
	text = strings.ReplaceAll(text, "\\\n", "") + "\n;"
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && quote == '$':
			r, _, rest, err := strconv.UnquoteChar(text[i:], '\'')
			if err == nil {
				word, i = append(word, string(r)...), len(text)-len(rest)-1
			}
		case c == '\\' && (quote == 0 || quote == '"' && strings.ContainsRune("$`\"\\", rune(text[i+1]))):
			i++
			word, inWord = append(word, text[i]), true
		case quote == '$' && c == '\'', quote != '$' && quote != 0 && c == quote:
			quote = 0
		case quote != 0:
			word = append(word, c)
		case c == '\'' || c == '"':
			quote, inWord = c, true
		case strings.HasPrefix(text[i:], "$'"):
			quote, inWord, i = '$', true, i+1
		case c == '#' && !inWord:
			i += strings.IndexByte(text[i:], '\n')
		case !strings.ContainsRune(" \t\n;&|>", rune(c)):
			word, inWord = append(word, c), true
		default:
			if inWord {
				words, word, inWord = append(words, string(word)), word[:0], false
			}
			if words != nil && strings.ContainsRune(";&|>", rune(c)) {
				commands, words = append(commands, words), nil
			}
		}
	}
	if words != nil { // A quote was never closed.
		commands = append(commands, words)
	}
	return commands
}
