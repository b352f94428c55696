package app_test

import (
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/simulate/lesson"
	"github.com/qpacklab/qpacklab/qpack"
)

func (v *visitor) wantTexts(t *testing.T, classes string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, v.Texts(classes)); diff != "" {
		t.Errorf("%s: %s", classes, diff)
	}
}

func TestEveryLinkedTermIsInTheGlossary(t *testing.T) {
	inGo := regexp.MustCompile(`\b(?:Term|tally)\("([a-z0-9-]+)",|addLine\(.*?, "([a-z-]+)",|reference/glossary/([a-z0-9-]+)`)
	inProse := regexp.MustCompile(`\[([a-z][a-z0-9-]*) [^\]]+\]`)
	slugs := map[string]string{"encoder-stream": "the wire", "decoder-stream": "the wire"}
	collect := func(dir string, pattern *regexp.Regexp) {
		files := os.DirFS(dir)
		err := fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.HasSuffix(name, "_test.go") {
				return err
			}
			text, err := fs.ReadFile(files, name)
			for _, match := range pattern.FindAllStringSubmatch(string(text), -1) {
				slugs[strings.Join(match[1:], "")] = path.Join(dir, name)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	collect(".", inGo)
	collect("../assets/reference", inProse)
	collect("internal/reference", inProse)
	for _, l := range slices.Concat(lesson.Lessons(), lesson.Drills()) {
		for line := range strings.Lines(l.Source) {
			for _, span := range lesson.Spans(line) {
				// The brackets of an indented line belong to a scenario.
				if span.Entry != "" && line[0] != ' ' && line[0] != '~' {
					slugs[span.Entry] = "the lesson " + l.Name
				}
			}
		}
	}
	delete(slugs, "slug") // The comments that describe the notation.
	if len(slugs) < 30 || !strings.Contains(slugs["hpack"], "lesson") {
		t.Fatalf("only %d links were found", len(slugs))
	}
	for slug, where := range slugs {
		if !strings.Contains(assets.Glossary, "\n"+slug+" | ") {
			t.Errorf("%s links to %q, which the glossary lacks", where, slug)
		}
	}
}

func TestGlossaryMarksTheTermInTheAddress(t *testing.T) {
	v := open(t, "#/reference/glossary")
	v.Type("Search the glossary", "largest reference")
	v.Sees("definition", "Required Insert Count")
	v.Choose("Dialect", "draft-03")
	v.follow("#/reference/glossary/base")
	v.Sees("definition marked", "Base draft-03: Base Index A line between two entries")
	v.follow("#/reference/glossary/nonsense")
	v.Sees("banner", "nothing called “glossary/nonsense”")
	v.wantTexts(t, "definition marked")
}

func TestEveryInstructionHasAnExampleOfItsKind(t *testing.T) {
	for _, d := range qpack.Dialects() {
		v := open(t, "#/reference/instructions?dialect="+d.String())
		if n := len(v.Texts("reading of-its-kind")); n != 13 {
			t.Errorf("%s: %d examples decode as their kind, want 13", d, n)
		}
		for k := qpack.SetCapacity; k <= qpack.LiteralLiteralName; k++ {
			v.Sees(k.String()+"-card", k.Citation(d).String())
			if !strings.Contains(assets.Instructions, "\n"+k.String()+" | ") {
				t.Errorf("no record for %s", k)
			}
		}
		v.Sees("indexed-card", ":authority: shop.test")
		v.Sees("indexed-post-base-card", "cookie: id=7")
		v.Sees("literal-name-reference-card", ":path: /cart")
	}
	v := open(t, "#/reference")
	v.Sees("layout", "0 1 N T index (4+) H value length (7+) value …")
	v.Sees("layout", "0 0 1 N H name length (3+) name … H value length (7+) value …")
}

func TestExamplesFollowEditsAndFlips(t *testing.T) {
	v := open(t, "#/reference/instructions")
	const box = "Bytes of Set Dynamic Table Capacity"
	v.Sees("set-capacity-card", "31 + 97 = 128")
	v.Click("0") // The first bit of the page makes it an insert.
	v.Sees("set-capacity-card", "QPACK_ENCODER_STREAM_ERROR")
	v.Wait(time.Second)
	open(t, v.host.Fragment).Sees("set-capacity-card", "QPACK_ENCODER_STREAM_ERROR")
	v.Type(box, "0x20, zz")
	v.Sees("set-capacity-card", "“zz” is not whole bytes of hex")
	v.Sees("set-capacity-card", "evicts entries 0 to 2")
	v.Click("Open in Inspect")
	v.Sees("meaning", "evicts entries 0 to 2")
}

func TestAnyBytesInAnyExampleAreDrawn(t *testing.T) {
	for _, d := range qpack.Dialects() {
		for _, data := range []string{"", "00", "ff", "05008010", "04ff7f80", "0700ffff", strings.Repeat("ff", 12), strings.Repeat("00", 40)} {
			address := "#/reference/instructions?dialect=" + d.String()
			for _, kind := range []string{"duplicate", "stream-cancellation", "section-prefix", "indexed"} {
				address += "&" + kind + "=" + data
			}
			if v := open(t, address); len(v.Texts("instruction")) != 13 || len(v.Texts("reading")) > 9+4*4 {
				t.Errorf("%s draws %d readings", address, len(v.Texts("reading")))
			}
		}
	}
}

func TestStaticTableIsSearchable(t *testing.T) {
	v := open(t, "#/reference/static-table")
	v.Sees("hint", "99 entries")
	for query, want := range map[string]string{
		"17": "17 :method GET d1 5f 02", "0xD1": "17 :method GET d1 5f 02", ":Method: get": "17 :method GET d1 5f 02",
		"ff 23": "98 x-frame-options sameorigin ff 23 5f 53", "404": "27 :status 404 db 5f 0c",
	} {
		v.Type("Search the static table", query)
		v.wantTexts(t, "entry", want)
	}
}

func TestCalculators(t *testing.T) {
	for _, c := range []struct{ params, card, want string }{
		// RFC 7541, C.1.2 and C.4.1, and RFC 9204, 4.5.1.1 and 4.5.1.2.
		{"", "integer", "31 + 26 + 10×128 = 1337 in 3 bytes"},
		{"", "huffman", "89 bits of code + 7 of padding = 12 bytes for 15 bytes"},
		{"", "required-insert-count", "9 mod 6 + 1 = encoded 4"},
		{"", "base", "count 9 − delta 2 − 1 = Base 6"},
		{"", "base", "entry 5 relative 0 Base 6 entry 6 post-base 0"},
		{"dialect=draft-03", "base", "count 9 − delta 3 = Base Index 6"},
		{"prefix-bits=6&integer=ff00aa", "integer", "63 + 0 = 63 in 2 bytes; the rest is not part of it"},
		{"integer=1f80", "integer", "needs another byte"},
		{"integer=ffffffffffffffffffffffff", "integer", "does not fit in 62 bits"},
		{"value=4611686018427387904", "integer", "from 0 to 4611686018427387903"},
		{"prefix-bits=0", "integer", "from 1 to 8"},
		{"coded=00", "huffman", "ends in at most seven 1 bits"},
		{"plain=" + strings.Repeat("a", 5000), "huffman", "at most 4096 bytes"},
		{"encoded=3", "required-insert-count", "3 − 1 + 1 × 6 = Required Insert Count 8"},
		{"required=12", "required-insert-count", "blocked: needs 12 inserts, has 10"},
		{"required=2", "required-insert-count", "reads 8, not 2"},
		{"required=0", "required-insert-count", "encoded 0 = Required Insert Count 0"},
		{"encoded=7", "required-insert-count", "allows at most 6"},
		{"max-capacity=31", "required-insert-count", "can only be 0"},
		{"sign=1&delta=9", "base", "below 0"},
		{"dialect=draft-09&sign=1&delta=9", "base", "= Base −1"},
		{"dialect=draft-03&sign=1&delta=0", "base", "The sign is 1 although the delta is 0"},
		{"base=20", "base", "entry 8 relative 11 Base 20"},
		{"count=x&base=-5", "base", "enter a whole number"},
	} {
		open(t, "#/reference/calculators?"+c.params).Sees(c.card+"-card", c.want)
	}
	v := open(t, "#/reference/calculators")
	v.Type("Sign bit", "0")
	v.Sees("base-card", "count 9 + delta 2 = Base 11")
	v.Type("Base", "9")
	v.Sees("base-card", "count 9 + delta 0 = Base 9")
}

func TestErrorCodesShowEveryRule(t *testing.T) {
	v := open(t, "#/reference/errors")
	breaches := v.Texts("breach")
	for rule := qpack.RuleInteger; rule <= qpack.RuleLimit; rule++ {
		if !slices.ContainsFunc(breaches, func(text string) bool { return strings.HasPrefix(text, rule.Statement()) }) {
			t.Errorf("nothing shows the rule %s", rule)
		}
	}
	v.Sees("card", "QPACK_ENCODER_STREAM_ERROR 0x0201 (513)")
	v.Sees("breach", "past the last entry, 98. This ends the connection")
	v.Choose("Dialect", "draft-06")
	v.Sees("breach", "past the last entry, 98. This ends only the stream")
	v.Click("Open in Inspect")
	v.Sees("meaning", "HTTP_QPACK_DECOMPRESSION_FAILED")
}

func TestDialectTableMarksDifferences(t *testing.T) {
	v := open(t, "#/reference/dialects")
	v.Sees("fact", "First absolute index 0 0 0 ≠ 1")
	v.Sees("fact", "0x02, 0x03 ≠ 0x48, 0x68")
	v.Choose("Dialect", "draft-03")
	v.Sees("fact", "First absolute index ≠ 0 ≠ 0 ≠ 0 1")
}
