package headerlist

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
)

func show(lists [][]qpack.Field) string {
	var shown []string
	for _, list := range lists {
		var fields []string
		for _, f := range list {
			fields = append(fields, f.Name+"="+f.Value)
		}
		shown = append(shown, strings.Join(fields, " "))
	}
	return strings.Join(shown, " | ")
}

const get = ":method=GET :scheme=https :authority=a.test :path=/x?y"

var forms = map[string]struct{ text, requests, responses, note string }{
	"QIF":                     {"# c\n:method\tGET\nX\ta: b\n\n:status\t200\n\nt\t1\n", ":method=GET X=a: b", ":status=200 | t=1", ""},
	"QIF with title":          {"My lists\na\t1\n", "a=1", "", "title"},
	"lines":                   {"\ufeff:path: /\r\nAccept:*/*\r\nempty:\r\nb:\t2\r\n\r\n\r\nc: 3", ":path=/ accept=*/* empty= b=2 | c=3", "", ""},
	"title":                   {"My headers\na: 1", "a=1", "", "title"},
	"HTTP/1":                  {"GET /x?y HTTP/1.1\nHost: a.test\nConnection: close\nA: 1\n  2\n\nHTTP/1.1 200 OK\nB: 2\n", get + " a=1 2", ":status=200 b=2", "connection"},
	"body":                    {"HTTP/2 200\ncontent-length: 9\n\nkey: text\n\n<p>\nHTTP/3 204\n", "", ":status=200 content-length=9 | :status=204", "bodies"},
	"URL":                     {"GET https://me@a.test/x?y#z\n", get, "", ""},
	"CONNECT":                 {"CONNECT a.test:443 HTTP/1.1\n", ":method=CONNECT :authority=a.test:443", "", ""},
	"curl -v":                 {"* Trying\n> GET /x?y HTTP/3\n> Host: a.test\n>\n< HTTP/3 200\n* note\n< b: 2\n<\n<html>", get, ":status=200 b=2", ""},
	"DevTools":                {"Request Headers\n:path\n/\nreferer\nhttps://a.test/\nx\n\ny\nk: v\n", ":path=/ referer=https://a.test/ x= y=k: v", "", ""},
	"DevTools colons":         {"origin:\nhttps://a.test\n:path:\n/\n", "origin=https://a.test :path=/", "", ""},
	"as cURL":                 {"curl 'https://a.test/x?y' \\\n -H 'A: 1' -b $'k=\\'\\u0021' ;\ncurl \"https://a.test\" --data-raw 'curl'", get + " a=1 cookie=k='! | :method=POST :scheme=https :authority=a.test :path=/", "", ""},
	"escaped brackets":        {`curl "https://a.test/x?y\[1\]=\{a\}"`, get + "[1]={a}", "", ""},
	"plain brackets":          {`$ curl -sg 'https://a.test/x?y={a,b}' | jq .a`, get + "={a,b}", "", ""},
	"globs":                   {`curl 'https://a.test/x?y{a,b}[08-10:2][]'`, get + "a08[] | " + get + "a10[] | " + get + "b08[] | " + get + "b10[]", "", "globs"},
	"IPv6":                    {`curl https://[::1]:8/[a-b]`, ":method=GET :scheme=https :authority=[::1]:8 :path=/a | :method=GET :scheme=https :authority=[::1]:8 :path=/b", "", "globs"},
	"values that are URLs":    {`curl --doh-url https://d.test -o o.txt 'https://a.test/x?y' -sx http://p.test:1 --proxy-header 'P: 1' -e https://r.test`, get + " referer=https://r.test", "", ""},
	"joined options":          {`curl -sSXPUT -H'A: 1' --header=B:2 -H 'C:' -H 'D;' -d '' -u a:b --url a.test`, ":method=PUT :scheme=http :authority=a.test :path=/ a=1 b=2 d= authorization=Basic YTpi", "", ""},
	"data as a query":         {`curl -G https://a.test/x?y -d a=1 --data-urlencode 'b=c d&' -b jar.txt --next -I https://a.test/x?y`, get + "&a=1&b=c+d%26 | " + strings.Replace(get, "GET", "HEAD", 1), "", "file"},
	"-H wins":                 {`curl 'https://a.test/x?y' -A a -b b=1 -b c=2 -e r -H 'User-Agent: u' -H 'Referer:'`, get + " cookie=b=1; c=2 user-agent=u", "", ""},
	"a comma in a list":       {`curl 'https://a.test/x?y{a\,b,\}}'`, get + "a,b | " + get + "}", "", "globs"},
	"a user and dots":         {`curl 'https://a:%62@a.test/z/.././x?y' -C 9`, get + " range=bytes=9- authorization=Basic YTpi", "", ""},
	"upload":                  {`curl -T d/f.txt --tls-max 1.3 a.test/../x/ --path-as-is`, ":method=PUT :scheme=http :authority=a.test :path=/../x/f.txt", "", ""},
	"JSON":                    {`curl --json {} -H 'Accept: a' a.test`, ":method=POST :scheme=http :authority=a.test :path=/ accept=a content-type=application/json", "", ""},
	"one connection's fields": {"GET /x?y HTTP/1.1\nHost: a.test\nX: 1\nConnection: x, TE\nTE: gzip, trailers\n", get + " te=trailers", "", "The x field was left out"},
	"Firefox":                 {`{"Request Headers (9 B)": {"headers": [{"name": "A", "value": "1"}]}}`, "a=1", "", ""},
	"HAR": {`{"log": {"entries": [
		{"response": {"status": 200, "headers": [{"name": "Set-Cookie", "value": "a\nb"}]}, "request": {"method": "GET", "url": "https://a.test/x?y"}},
		{"request": {"method": "GET", "url": "data:,"}, "response": {"status": 200}},
		{"request": {"method": "GET", "url": "https://a.test/x?y"}, "response": {"status": 0}},
		{"request": {"method": "GET", "url": "https://cut`, get + " | " + get, ":status=200 set-cookie=a set-cookie=b", "cut short"},
}

func TestForms(t *testing.T) {
	for name, c := range forms {
		r, err := Read([]byte(c.text))
		notes := strings.Join(r.Notes, " ")
		if err != nil || show(r.Requests) != c.requests || show(r.Responses) != c.responses ||
			!strings.Contains(notes, c.note) || c.note == "" && notes != "" {
			t.Errorf("%s: %v\nrequests  %s\nresponses %s\nnotes %s", name, err, show(r.Requests), show(r.Responses), notes)
		}
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"a: 1\nb: 2\nnot a field":            "line 3",
		"a: 1\noops\nb: 2":                   "line 2",
		"a\t1\nb\t2\nc 3":                    "line 3",
		" \n":                                "no header",
		`{"log": {"entries": ?`:              "column 21",
		`curl ^"https://a.test^"`:            "cmd.exe",
		"curl https://a.test/[1-999][1-999]": "limit of 10,000",
	} {
		if _, err := Read([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestChromiumHAR(t *testing.T) {
	r, err := Read(fixture.Read(t, "testdata/captures/b-chromium.har"))
	if err != nil || len(r.Requests) != 26 || len(r.Responses) != 26 {
		t.Fatalf("%d requests, %d responses, %v", len(r.Requests), len(r.Responses), err)
	}
	// The HAR sorts what was sent.
	sent := fixture.Sections(fixture.Read(t, "testdata/captures/b-chromium.headers.txt"), "client")[0].Fields
	slices.SortFunc(sent, func(a, b qpack.Field) int { return strings.Compare(a.Name, b.Name) })
	if !slices.Equal(r.Lists()[0], sent) {
		t.Errorf("got %v\nwant %v", r.Lists()[0], sent)
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range forms {
		f.Add([]byte(c.text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if r, err := Read(data); err == nil && len(r.Lists()) == 0 {
			t.Error("neither a list nor an error")
		}
	})
}
