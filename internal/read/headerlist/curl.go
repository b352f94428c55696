package headerlist

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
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
	"key pass ciphers interface retry max-redirs limit-rate trace trace-ascii stderr unix-socket pinnedpubkey variable " +
	"abstract-unix-socket aws-sigv4 cert-type key-type crlfile curves dns-servers ech etag-compare etag-save expect100-timeout " +
	"libcurl netrc-file output-dir proxy-cacert proxy-capath proxy-cert proxy-key retry-delay retry-max-time ssl-sessions tls-max "

// A curlCommand is what the options of one command say, up to any --next.
type curlCommand struct {
	headers, implied     message         // from -H, and from the options that -H overrides
	given                map[string]bool // the names that -H has set or removed
	optional             map[string]int  // where -A, -b and -e have put their fields among the headers
	urls, bare           []string        // with a scheme, and without
	data, query, cookies []string

	method, impliedMethod, target, upload string
	get, noGlobs, pathAsIs                bool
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
	cookieFile := name == "cookie" && value != "" && !strings.Contains(value, "=")
	if name == "config" || name == "header" && strings.HasPrefix(value, "@") || cookieFile {
		c.note("What curl would read from a file was left out.")
		return
	}
	switch name {
	case "header":
		c.header(value)
	case "user-agent", "cookie", "referer":
		if value = strings.TrimSuffix(value, ";auto"); value != "" {
			c.optionalField(name, value)
		}
	case "continue-at":
		if value != "-" && value != "0" {
			c.implied.add("range", "bytes="+value+"-")
		}
	case "time-cond":
		if date, before := strings.CutPrefix(value, "-"); !strings.HasSuffix(date, " GMT") {
			c.note("The condition of --time-cond was left out: only a date in HTTP's own form is read.")
		} else if before {
			c.implied.add("if-unmodified-since", date)
		} else {
			c.implied.add("if-modified-since", date)
		}
	case "path-as-is":
		c.pathAsIs = true
	case "range":
		c.implied.add("range", "bytes="+value)
	case "user":
		c.implied.add("authorization", basic(value))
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
		c.impliedMethod, c.upload = "PUT", value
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

// optionalField sets the field of -A, -b or -e. The last one counts, except that cookies add up.
func (c *curlReader) optionalField(name, value string) {
	if name == "cookie" {
		c.cookies = append(c.cookies, value)
	}
	if i, found := c.optional[name]; found {
		c.headers.fields[i].Value = value
		return
	}
	if c.optional == nil {
		c.optional = map[string]int{}
	}
	c.optional[name] = len(c.headers.fields)
	c.headers.add(name, value)
}

// fields returns those of -H, and those of other options that -H has neither set nor removed.
func (c *curlCommand) fields() (fields []qpack.Field) {
	for i, f := range c.headers.fields {
		if at, found := c.optional[f.Name]; found && at == i {
			if c.given[f.Name] {
				continue
			}
			if f.Name == "cookie" {
				f.Value = strings.Join(c.cookies, "; ")
			}
		}
		fields = append(fields, f)
	}
	implied := map[string]bool{}
	for _, f := range c.implied.fields {
		if !c.given[f.Name] && !implied[f.Name] {
			fields, implied[f.Name] = append(fields, f), true
		}
	}
	return fields
}

// header reads the value of -H. "name:" tells curl to send no such field, and "name;" to send an empty one.
func (c *curlReader) header(line string) {
	name, value, ok := cutField(line)
	if !ok {
		if name, ok = strings.CutSuffix(line, ";"); !ok {
			return
		}
		c.headers.add(name, "")
	} else if value != "" {
		c.headers.add(name, value)
	}
	if c.given == nil {
		c.given = map[string]bool{}
	}
	c.given[strings.ToLower(name)] = true
}

// end adds a request for each URL of the command.
func (c *curlReader) end() {
	m, size := message{fields: c.fields()}, 0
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
			c.globbedBytes += len(urls) * (size + len(query) + len(url) + len(c.upload))
		}
		if c.globbedBytes > maxGlobbedBytes {
			c.err = errGlob
		}
		for _, url := range urls {
			if c.err == nil {
				c.addMessage(c.requestFor(m, url, query))
			}
		}
	}
	c.curlCommand = curlCommand{}
}
