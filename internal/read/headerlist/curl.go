package headerlist

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"slices"
	"strings"
)

// shortOptions are curl's options of one letter that take a value, or that bear on the request, with their long names.
var shortOptions = map[rune]string{
	'A': "user-agent", 'b': "cookie", 'd': "data", 'e': "referer", 'F': "form", 'G': "get", 'g': "globoff", 'H': "header",
	'I': "head", 'r': "range", 'T': "upload-file", 'u': "user", 'X': "request", ':': "next",
	'C': "continue-at", 'c': "cookie-jar", 'D': "dump-header", 'E': "cert", 'K': "config", 'm': "max-time", 'o': "output",
	'U': "proxy-user", 'w': "write-out", 'x': "proxy", 'Y': "speed-limit", 'y': "speed-time", 'z': "time-cond",
}

// valueOptions are the options for HTTP that take a value. The value of any other is told from the URL by its lack of
// a scheme.
const valueOptions = " user-agent cookie data data-ascii data-binary data-raw data-urlencode json referer form form-string header " +
	"range upload-file user oauth2-bearer request request-target url url-query continue-at cookie-jar dump-header cert config " +
	"max-time output write-out speed-limit speed-time time-cond proxy preproxy proxy1.0 proxy-header proxy-user noproxy " +
	"socks4 socks4a socks5 socks5-hostname doh-url ipfs-gateway resolve connect-to connect-timeout alt-svc hsts cacert capath " +
	"key pass ciphers interface retry max-redirs limit-rate trace trace-ascii stderr unix-socket pinnedpubkey variable "

// A curlCommand is what the options of one command say, up to any --next.
type curlCommand struct {
	headers, implied message // from -H, and from the options that -H overrides
	removed          []string
	urls, bare       []string // with a scheme, and without
	data, query      []string

	method, impliedMethod, target string
	get, noGlobs                  bool
}

// A curlReader reads the commands that browsers copy and people write, in their POSIX form.
type curlReader struct {
	*Result
	curlCommand
	globbed, globbedBytes int // what globs have added so far
	err                   error
}

func (r *Result) readCurl(text string) error {
	r.Form = "curl commands"
	if strings.Contains(text, `^"`) && !strings.Contains(text, " '") {
		return errors.New(`this command is quoted for cmd.exe: choose "Copy as cURL (bash)" or "(POSIX)" instead`)
	}
	c := &curlReader{Result: r}
	for _, words := range shellCommands(text) {
		for start := slices.Index(words, "curl"); start >= 0 && start < len(words); {
			start += 1 + c.readWord(words[start], words[start+1:])
		}
		c.end()
	}
	return c.err
}

// readWord reads an option or a URL, and returns how many of the words after it were its value.
func (c *curlReader) readWord(word string, rest []string) (taken int) {
	apply := func(name, value string, attached bool) (takesValue bool) {
		takesValue = strings.Contains(valueOptions, " "+name+" ")
		if takesValue && !attached && len(rest) > 0 {
			value, taken = rest[0], 1
		}
		c.option(name, value)
		return takesValue
	}
	switch {
	case word == "curl":
		c.end()
	case strings.HasPrefix(word, "--"):
		apply(strings.Cut(word[2:], "="))
	case strings.HasPrefix(word, "-"):
		for i, letter := range word { // Letters may be joined, and the last may have its value attached.
			if name := shortOptions[letter]; name != "" && apply(name, word[i+1:], i+1 < len(word)) {
				break
			}
		}
	case strings.Contains(word, "://"):
		c.urls = append(c.urls, word)
	case strings.Contains(word, ".") || strings.HasPrefix(word, "localhost"):
		c.bare = append(c.bare, "http://"+word)
	}
	return taken
}

func (c *curlReader) option(name, value string) {
	if name == "config" || name == "header" && strings.HasPrefix(value, "@") || name == "cookie" && value != "" && !strings.Contains(value, "=") {
		c.note("What curl would read from a file was left out.")
		return
	}
	switch name {
	case "header":
		c.header(value)
	case "user-agent", "cookie", "referer":
		if value = strings.TrimSuffix(value, ";auto"); value != "" {
			c.headers.add(name, value)
		}
	case "range":
		c.implied.add("range", "bytes="+value)
	case "user":
		c.implied.add("authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(value)))
	case "oauth2-bearer":
		c.implied.add("authorization", "Bearer "+value)
	case "json":
		c.implied.add("content-type", "application/json")
		c.implied.add("accept", "application/json")
		c.impliedMethod = "POST"
	case "data", "data-ascii", "data-binary", "data-raw":
		c.data, c.impliedMethod = append(c.data, value), "POST"
	case "data-urlencode":
		c.data, c.impliedMethod = append(c.data, urlEncode(value)), "POST"
	case "url-query":
		c.query = append(c.query, urlEncode(value))
	case "form", "form-string":
		c.impliedMethod = "POST"
	case "upload-file":
		c.impliedMethod = "PUT"
	case "head":
		c.method = cmp.Or(c.method, "HEAD")
	case "request":
		c.method = value
	case "request-target":
		c.target = value
	case "get":
		c.get = true
	case "globoff":
		c.noGlobs = true
	case "url":
		if !strings.Contains(value, "://") {
			value = "http://" + value
		}
		c.urls = append(c.urls, value)
	case "next":
		c.end()
	}
}

// header reads the value of -H. "name:" tells curl to send no such field, and "name;" to send an empty one.
func (c *curlReader) header(line string) {
	if name, value, ok := cutField(line); ok && value != "" {
		c.headers.add(name, value)
	} else if ok {
		c.removed = append(c.removed, strings.ToLower(name))
	} else if name, empty := strings.CutSuffix(line, ";"); empty {
		c.headers.add(name, "")
	}
}

// urlEncode encodes the content of "name=content", "=content" or "content".
func urlEncode(pair string) string {
	var b strings.Builder
	if name, content, named := strings.Cut(pair, "="); named {
		b.WriteString(strings.TrimPrefix(name+"=", "="))
		pair = content
	}
	for _, c := range []byte(pair) {
		switch {
		case c == ' ':
			b.WriteByte('+')
		case 'a' <= c|0x20 && c|0x20 <= 'z', '0' <= c && c <= '9', strings.IndexByte("-._~", c) >= 0:
			b.WriteByte(c)
		default:
			fmt.Fprintf(&b, "%%%02X", c)
		}
	}
	return b.String()
}

// end adds a request for each URL of the command.
func (c *curlReader) end() {
	m, size := c.headers, 0
	for _, f := range c.implied.fields {
		if !slices.Contains(c.removed, f.Name) && !has(m.fields, f.Name) {
			m.fields = append(m.fields, f)
		}
	}
	if c.get {
		c.query, c.impliedMethod = append(c.query, c.data...), ""
	}
	query := strings.Join(c.query, "&")
	m.path, m.method = c.target, cmp.Or(c.method, c.impliedMethod, "GET")
	for _, f := range m.fields {
		size += int(f.Size())
	}
	if c.urls == nil {
		c.urls = c.bare
	}
	for i, url := range c.urls {
		urls := []string{url}
		if !c.noGlobs && c.err == nil {
			urls, c.err = expandGlobs(url, maxGlobbed-c.globbed+1)
		}
		if len(urls) > 1 {
			c.globbed += len(urls)
			c.note("URLs with globs were expanded, as curl does without --globoff.")
		}
		if i > 0 || len(urls) > 1 { // Each repeats the fields.
			c.globbedBytes += len(urls) * (size + len(query) + len(url))
		}
		if c.globbedBytes > maxGlobbedBytes {
			c.err = errGlob
		}
		for _, url := range urls {
			if m.target = withQuery(url, query); c.err == nil {
				c.addMessage(m)
			}
		}
	}
	c.curlCommand = curlCommand{}
}

func withQuery(url, query string) string {
	url, _, _ = strings.Cut(url, "#")
	switch {
	case query == "":
		return url
	case strings.Contains(url, "?"):
		return url + "&" + query
	}
	return url + "?" + query
}
