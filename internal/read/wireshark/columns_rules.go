package wireshark

import (
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/rule"
)

// The columns of tshark -T fields have no names by default, and nothing marks the text as tshark's. These rules guess.

// longValue is how many digits a value has that is too long for a byte, a word or an offset.
const longValue = 10

// showsTable tells a line that only tshark prints. Its table may then have words around it, and blanks for its tabs.
var showsTable = rule.Set[string]{{
	Name:   "list of ids beside a list of data",
	Why:    "Stream ids with commas, and then as many values in hex, are a packet with several STREAM frames.",
	Sample: "6,4     023fe10141610131,01040200d180\n8       01030000d4",
	Want:   "ok; encoder: 3fe10141610131; stream 4: 0200d180; stream 8: 0000d4",
	Applies: func(line string) bool {
		before := ""
		for word := range strings.FieldsSeq(line) {
			commas := strings.Count(before, ",")
			isIDs := commas > 0 && strings.Trim(before, "0123456789,") == "" && !strings.HasSuffix(before, ",")
			if isIDs && strings.Count(word, ",") == commas && isDataList(word) {
				return true
			}
			before = word
		}
		return false
	},
}}.Register()

func isDataList(word string) bool {
	values := strings.Split(word, ",")
	return isHex(strings.Join(values, "")) && slices.ContainsFunc(values, func(v string) bool { return len(v) >= longValue })
}

// A tableLine is a line of a text that may be a table.
type tableLine struct {
	text        string
	belowHeader bool
	shown       bool // whether some line shows that the text is a table
}

// asides tells the lines that are pasted along with a table, and are passed over.
var asides = rule.Set[tableLine]{{
	Name:    "prompt beside columns",
	Why:     "A copy from a terminal often includes the line with the prompt.",
	Sample:  "$ cat streams.tsv\n0\t01030000d1\n8\t01030000d4",
	Want:    "ok; stream 0: 0000d1; stream 8: 0000d4",
	Applies: func(l tableLine) bool { return strings.HasPrefix(l.text, "$ ") },
}, {
	Name:    "name of a field beside columns",
	Why:     "A line that names the field, and is no header, is the command or a sentence about its output.",
	Sample:  "tshark -r h3.pcap -T fields -e quic.stream.stream_id -e quic.stream_data\n0\t01030000d1\n8\t01030000d4",
	Want:    "ok; stream 0: 0000d1; stream 8: 0000d4",
	Applies: func(l tableLine) bool { return containsAny(l.text, dataFields...) },
}, {
	Name:    "warning beside columns",
	Why:     "Under sudo, tshark prints this warning before its output.",
	Sample:  "Running as user \"root\" and group \"root\". This could be dangerous.\n0\t01030000d1\n8\t01030000d4",
	Want:    "ok; stream 0: 0000d1; stream 8: 0000d4",
	Applies: func(l tableLine) bool { return strings.HasPrefix(l.text, "Running as user") },
}, {
	Name:   "sentence below named columns",
	Why:    "A line with blanks or backticks, and nothing that separates columns, is a sentence or a code fence.",
	Sample: "quic.stream_data\tquic.stream.stream_id\n01030000d1\t4\nIs this valid?",
	Want:   "ok; stream 4: 0000d1",
	Applies: func(l tableLine) bool {
		return l.belowHeader && strings.ContainsAny(strings.TrimSpace(l.text), " `") && !strings.Contains(l.text, "\t")
	},
}, {
	Name:   "words around unnamed columns",
	Why:    "A line without a tab that ends in a word is a sentence or a code fence, since rows end with their data.",
	Sample: "Why does this fail?\n6,4 023fe10141610131,01040200d180\nThanks",
	Want:   "ok; encoder: 3fe10141610131; stream 4: 0200d180",
	Applies: func(l tableLine) bool {
		text := strings.TrimRight(l.text, " …")
		return l.shown && !l.belowHeader && !strings.Contains(text, "\t") && !isNumbers(text[strings.LastIndex(text, " ")+1:])
	},
}}.Register()

// otherTables tells the tables of numbers, without a header, that are not tshark's.
var otherTables = rule.Set[table]{{
	Name:   "columns without stream data",
	Why:    "Unless some line has a long value beside another, the values are more likely the bytes of one piece.",
	Sample: "00,00,d1,d7,c1",
	Want:   "ok; stream 0: 0000d1d7c1",
	Applies: func(t table) bool {
		return !slices.ContainsFunc(t.rows, func(r row) bool {
			preempt.Point()
			values := slices.Concat(r...)
			return len(values) > 1 && slices.ContainsFunc(values, func(v value) bool { return len(v.text) >= longValue })
		})
	},
}, {
	Name:   "offsets in the first column",
	Why:    "A dump pads its offsets with zeros, and tshark pads no number.",
	Sample: "0000\t0000d1d7c1500b6578616d706c652e63\n0010\t6f6d",
	Want:   "ok; stream 0: 0000d1d7c1500b6578616d706c652e636f6d",
	Applies: func(t table) bool {
		return slices.ContainsFunc(t.rows, func(r row) bool {
			return len(r) > 1 && len(r[0]) == 1 && strings.HasPrefix(r[0][0].text, "000") && len(r[0][0].text) < longValue
		})
	},
}}.Register()

// otherNumbers tells the values that could be bytes in hex, and do not count towards the column of data.
var otherNumbers = rule.Set[string]{{
	Name:    "short decimal in a column",
	Why:     "Up to six decimal digits are more often a port, a stream id or the number of a packet than stream data.",
	Sample:  "4433\t0\t01030000d1",
	Want:    "ok; stream 0: 0000d1",
	Applies: func(digits string) bool { return len(digits) <= 6 && strings.Trim(digits, "0123456789") == "" },
}}.Register()

// A pairing is a value of the column of data, and the number at the same place in another column.
type pairing struct {
	number uint64
	data   string
	alone  bool // whether the cell has no other number
}

// A sign is what a pairing says about whether its column has stream ids.
type sign uint8

const (
	neutral sign = iota
	inFavor
	against
)

var idSigns = rule.Table[pairing, sign]{{
	Name:    "id of a stream that HTTP/3 lacks",
	Why:     "A server opens no bidirectional stream (RFC 9114, 6.1), so a column with such an id has other numbers.",
	Sample:  "0\t4\t01030000d1\n5\t4\t0003616263\n3,4\t6,8\t023fe101,01030000d4",
	Want:    "ok; stream 4: 0000d1; encoder: 3fe101; stream 8: 0000d4",
	Applies: func(p pairing) bool { return p.number%4 == 1 },
	Then:    against,
}, {
	Name:    "lone number in a column",
	Why:     "One number for a whole packet may be that of the packet, unless it is 0.",
	Sample:  "12\t0\t01030000d1",
	Want:    "ok; stream 0: 0000d1",
	Applies: func(p pairing) bool { return p.alone && p.number > 0 },
	Then:    neutral,
}, {
	Name:    "request stream beside a HEADERS frame",
	Why:     "A request stream has an id that 4 divides, and its data starts with the type of a HEADERS frame.",
	Sample:  "6,4\t023fe10141610131,01040200d180",
	Want:    "ok; encoder: 3fe10141610131; stream 4: 0200d180",
	Applies: func(p pairing) bool { return p.number%4 == 0 && strings.HasPrefix(p.data, "01") },
	Then:    inFavor,
}}.Register()
