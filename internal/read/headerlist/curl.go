package headerlist

import (
	"cmp"
	"errors"
	"strconv"
	"strings"
)

// curlFields are the options of curl that stand for one field.
var curlFields = map[string]string{
	"-b": "cookie", "--cookie": "cookie", "-A": "user-agent", "--user-agent": "user-agent", "-e": "referer", "--referer": "referer",
}

// readCurl reads the commands of a browser's "Copy as cURL", in their POSIX form.
func (r *Result) readCurl(text string) error {
	r.Form = "curl commands"
	if strings.Contains(text, `^"`) && !strings.Contains(text, " '") {
		return errors.New(`this command is quoted for cmd.exe: choose "Copy as cURL (bash)" or "(POSIX)" instead`)
	}
	var m message
	end := func() {
		if m.target != "" {
			m.method = cmp.Or(m.method, "GET")
			r.addMessage(m)
		}
		m = message{}
	}
	option := ""
	for _, word := range shellWords(text) {
		switch {
		case option == "-H" || option == "--header":
			if name, value, ok := cutField(word); ok {
				m.add(name, value)
			} else if name, empty := strings.CutSuffix(word, ";"); empty {
				m.add(name, "")
			}
		case curlFields[option] != "":
			m.add(curlFields[option], word)
		case option == "-X" || option == "--request":
			m.method = word
		case option == "-d" || strings.HasPrefix(option, "--data"):
			m.method = cmp.Or(m.method, "POST")
		case word == "curl":
			end()
		case word == "-I" || word == "--head":
			m.method = "HEAD"
		case strings.Contains(word, "://"):
			m.target = word
		}
		option = word
	}
	end()
	return nil
}

// shellWords splits text as a POSIX shell would, without expanding anything.
func shellWords(text string) []string {
	var words []string
	var word []byte
	var quote byte // ', " or, inside $'…', $
	text = strings.ReplaceAll(text, "\\\n", "") + "\n"
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\\' && quote == '$':
			r, _, rest, err := strconv.UnquoteChar(text[i:], '\'')
			if err == nil {
				word, i = append(word, string(r)...), len(text)-len(rest)-1
			}
		case c == '\\' && quote != '\'':
			i++
			word = append(word, text[i])
		case quote == '$' && c == '\'', quote != '$' && quote != 0 && c == quote:
			quote = 0
		case quote != 0:
			word = append(word, c)
		case c == '\'' || c == '"':
			quote = c
		case strings.HasPrefix(text[i:], "$'"):
			quote, i = '$', i+1
		case !strings.ContainsRune(" \t\n;&", rune(c)):
			word = append(word, c)
		case len(word) > 0:
			words, word = append(words, string(word)), word[:0]
		}
	}
	return words
}
