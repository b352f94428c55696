package capture

import (
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

func TestLogsGiveWhatTheyReceived(t *testing.T) {
	for log, sender := range map[string]string{"a-loss.client.log": "server", "a-loss.server.log": "client"} {
		want := ""
		for section := range strings.SplitAfterSeq(string(sample(t, "a-loss.headers.txt")), "\n\n") {
			if strings.Contains(section, " "+sender+"\n:") {
				want += section
			}
		}
		readCapture(t, sample(t, log)).expect(t, trace.OK, want, "settings are assumed")
	}
}

// shortLog has one response, whose value is 60 times "a".
const shortLog = `I00000005 0xab con recv packet len=99
I00000005 0xab frm rx 1 1RTT STREAM(0x0a) id=0x0 fin=0 offset=0 len=68 uni=0
Ordered STREAM data stream_id=0x0
00000000  01 40 41 00 00 21 6e 3c  61 61 61 61 61 61 61 61  |.@A..!n<aaaaaaaa|
00000010  61 61 61 61 61 61 61 61  61 61 61 61 61 61 61 61  |aaaaaaaaaaaaaaaa|
*
00000040  61 61 61 61                                       |aaaa|
00000044
http: stream 0x0 response headers started
http: stream 0x0 body 1 bytes
00000000  01                                                |.|
`

func TestLogsAsPeopleSaveThem(t *testing.T) {
	wide := strings.Join(strings.Split(shortLog, ""), "\x00")
	for name, log := range map[string]string{
		"plain": shortLog, "CRLF": strings.ReplaceAll(shortLog, "\n", "\r\n"), "CR": strings.ReplaceAll(shortLog, "\n", "\r"),
		"marked": "\ufeff" + shortLog, "UTF-16LE": "\xff\xfe" + wide + "\x00", "UTF-16BE": "\x00" + wide,
		"upper case": strings.ToUpper(shortLog), "spaced": "A title\n" + strings.ReplaceAll(shortLog, "\n", "\n\n"),
		"prefixed": strings.ReplaceAll("\n"+shortLog, "\n", "\nclient-1 | "),
	} {
		t.Run(name, func(t *testing.T) {
			readCapture(t, []byte(log)).expect(t, trace.OK, "# stream 0 server\nn\t"+strings.Repeat("a", 60)+"\n\n", "only what the client received")
		})
	}
}

func TestDamagedLogs(t *testing.T) {
	for want, log := range map[string]string{
		"at line 6, this row is at offset 0x40": strings.Replace(shortLog, "*\n", "", 1),
		"at line 4, this row of a dump":         strings.Replace(shortLog, "6e 3c", "6e 3", 1),
		"--no-quic-dump":                        "I00000000 0xab pkt tx pkn=0\n",
	} {
		if r := readCapture(t, []byte(log)); !strings.Contains(r.said(), want) || r.headers() != "" {
			t.Errorf("said %q, want %q", r.said(), want)
		}
	}
	excerpt := shortLog + strings.NewReplacer("id=0x0", "id=0x4", "offset=0", "offset=9").Replace(shortLog)
	if said := readCapture(t, []byte(excerpt)).said(); !strings.Contains(said, "sections may be missing on stream 4") {
		t.Errorf("a stream whose start is not in the log: %s", said)
	}
}
