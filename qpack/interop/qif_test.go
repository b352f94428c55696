package interop_test

import (
	"encoding/binary"
	"errors"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/interop"
)

const sampleQIF = ":method\tGET\nempty\t\n\nnote\t#1\tcafé \n\n"

var sampleLists = [][]qpack.Field{{{Name: ":method", Value: "GET"}, {Name: "empty"}}, {{Name: "note", Value: "#1\tcafé "}}}

func wide(text string) string {
	p, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(text)))
	return string(p)
}

func TestReadQIFAsPeopleSaveIt(t *testing.T) {
	for name, text := range map[string]string{
		"clean":            sampleQIF,
		"no final newline": strings.TrimRight(sampleQIF, "\n"),
		"Windows":          "\ufeff" + strings.ReplaceAll(sampleQIF, "\n", "\r\n"),
		"UTF-16":           wide("\ufeff" + sampleQIF),
		"more blank lines": "\n" + strings.ReplaceAll(sampleQIF, "\n\n", "\n\t\n \n\n"),
		"comments":         "# title\n\n" + strings.Replace(sampleQIF, "\n", "\n# within a list\n", 1),
	} {
		if got, err := interop.ReadQIF([]byte(text)); err != nil || !equalLists(got, sampleLists) || !interop.IsQIF([]byte(text)) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
}

func TestReadQIFNamesTheLine(t *testing.T) {
	lists, err := interop.ReadQIF([]byte(sampleQIF + "a\t1\nb: 2\n"))
	if fault, ok := errors.AsType[*interop.Error](err); !ok || fault.Line != 7 || !strings.HasPrefix(err.Error(), `line 7: "b: 2" has no tab`) || !equalLists(lists, sampleLists) {
		t.Errorf("%+v, %v", lists, err)
	}
}

func TestOtherTextIsNotQIF(t *testing.T) {
	for _, text := range []string{"", "# only this\n", "00 00 d1", "00\t00\td1\n", "0x0000:\t00 00\n", "0000\t00 00 d1\n", "stream 4:\t02 00\n", "encoder:\t20\n", "max-capacity\t256\nstream 0: 0000\n"} {
		if interop.IsQIF([]byte(text)) {
			t.Errorf("%q is taken for QIF", text)
		}
	}
}

func TestAppendQIFRefusesWhatWouldNotComeBack(t *testing.T) {
	for _, list := range [][]qpack.Field{{}, {{}}, {{Name: "#a"}}, {{Name: "a\tb"}}, {{Name: "a", Value: "1\n"}}, {{Name: "a", Value: "\r"}}, {{Name: "\ufeffa"}}, {{Name: "\xff\xfea"}}} {
		if got, err := interop.AppendQIF([]byte("kept"), [][]qpack.Field{list}); err == nil || string(got) != "kept" {
			t.Errorf("%#v: %q, %v", list, got, err)
		}
	}
}

func FuzzReadQIF(f *testing.F) {
	f.Add([]byte(sampleQIF))
	f.Add([]byte(wide("\ufeff# title\r\na\t1\r\nb")))
	f.Fuzz(func(t *testing.T, data []byte) {
		lists, err := interop.ReadQIF(data)
		if interop.IsQIF(data) && len(lists) == 0 {
			t.Fatalf("taken for QIF, but has no list: %v", err)
		}
		text, err := interop.AppendQIF(nil, lists)
		if err != nil {
			return
		}
		if again, err := interop.ReadQIF(text); err != nil || !equalLists(again, lists) {
			t.Fatalf("%#v came back as %#v, %v", lists, again, err)
		}
	})
}
