package connections

import (
	"bytes"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/read/unpack"
	"github.com/qpacklab/qpacklab/internal/textfile"
)

// HeadSize is how much of a file Sniff looks at, in bytes.
const HeadSize = 64 << 10

// A Kind is a form of file that people bring from real traffic.
type Kind uint8

// The kinds. Qlog and KeyLog hold no QPACK, and are recognised only to tell the user so.
const (
	Unknown Kind = iota
	Pcap
	Pcapng
	NetLog
	Ngtcp2Log
	Qlog
	KeyLog
)

func (k Kind) String() string {
	return [...]string{
		"an unknown file", "a pcap file", "a pcapng file", "a NetLog", "an ngtcp2 log", "a qlog", "a key log",
	}[k]
}

// DumpHeading is the line, in lower case, that comes before a hex dump of stream data in an ngtcp2 log.
const DumpHeading = "ordered stream data stream_id="

// Sniff tells the kind of a file from its start.
func Sniff(head []byte) Kind {
	head = head[:min(len(head), HeadSize)]
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\xd4\xc3\xb2\xa1\x02\x00"), starts("\x4d\x3c\xb2\xa1\x02\x00"), starts("\xa1\xb2\xc3\xd4\x00\x02"), starts("\xa1\xb2\x3c\x4d\x00\x02"):
		return Pcap
	case starts("\n\r\r\n") && len(head) >= 12 && (string(head[8:12]) == "\x4d\x3c\x2b\x1a" || string(head[8:12]) == "\x1a\x2b\x3c\x4d"):
		return Pcapng
	}
	text := strings.ToLower(textfile.Decode(head[:len(head)&^1]))
	if object, isJSON := strings.CutPrefix(strings.TrimLeft(textfile.Unfenced(text), "\x1e \t\n"), "{"); isJSON { // 1e begins a JSON-SEQ record
		return sniffJSON(strings.TrimSpace(object))
	}
	for line := range strings.Lines(text) {
		_, _, event, logged := CutLogLine(line)
		switch {
		case strings.Contains(line, DumpHeading), logged && strings.HasPrefix(event, "pkt "):
			return Ngtcp2Log
		case IsSecret(line):
			return KeyLog
		}
	}
	return Unknown
}

// SniffFile tells the kind of a file that may be compressed. A file whose start cannot be unpacked is Unknown, and gives
// its error to whoever reads it next.
func SniffFile(file io.Reader) Kind {
	head, _ := unpack.Read(file, HeadSize)
	return Sniff(head)
}

// IsSecret reports whether a line belongs to a key log. Text before its label is ignored.
func IsSecret(line string) bool {
	if !strings.Contains(line, "_") {
		return false
	}
	const randomDigits = 64
	words := strings.Fields(strings.ToLower(line))
	for i := 2; i < len(words); i++ {
		label, random := words[i-2], words[i-1]
		if (strings.Contains(label, "_secret") || strings.HasSuffix(label, "client_random")) && len(random) == randomDigits {
			return true
		}
	}
	return false
}

func sniffJSON(members string) Kind {
	switch {
	case strings.HasPrefix(members, `"log"`): // a HAR, whose bodies may hold anything
	case strings.HasPrefix(members, `"constants"`), strings.Contains(members, `"logeventtypes"`),
		strings.HasPrefix(members, `"polleddata"`), isNetLogEvents(members):
		return NetLog
	case strings.Contains(members, `"qlog_`), strings.Contains(members, "params:qlog:"):
		return Qlog
	}
	return Unknown
}

// isNetLogEvents reports whether members have the events of a NetLog, which may come before its constants.
func isNetLogEvents(members string) bool {
	_, events, _ := strings.Cut(members, `"events"`)
	return strings.Contains(events, `"phase"`) && strings.Contains(events, `"source"`)
}

// CutLogLine splits a line of ngtcp2's own log, in lower case, such as
// "i00000074 0xfb7c pkt rx pkn=6", into the time, the connection and the event.
func CutLogLine(line string) (elapsed time.Duration, connection, event string, found bool) {
	const stamp = len("i00000074")
	before, after, _ := strings.Cut(line, " 0x")
	if len(before) < stamp || before[len(before)-stamp] != 'i' {
		return 0, "", "", false
	}
	milliseconds, err := strconv.ParseUint(before[len(before)-stamp+1:], 10, 32)
	connection, event, found = strings.Cut(after, " ")
	return time.Duration(milliseconds) * time.Millisecond, connection, event, found && err == nil
}
