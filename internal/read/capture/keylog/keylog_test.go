package keylog

import (
	"strings"
	"testing"
)

var (
	secret = strings.Repeat("5e", 32)
	line   = "CLIENT_TRAFFIC_SECRET_0 " + strings.Repeat("00", 32) + " " + secret
)

func TestAsPeopleSaveIt(t *testing.T) {
	for _, text := range []string{
		line, "\ufeff" + line + "\r\n", "My keys\r\r# comment\r" + line, strings.ToLower(line), "QUIC_" + line,
		"  " + strings.ReplaceAll(line, " ", "\t"), "\xff\xfe" + strings.Join(strings.Split(line, ""), "\x00") + "\x00",
		line + "\n" + line[:100],
	} {
		var l Log
		if err := l.Add([]byte(text)); err != nil || string(l.Find(Random{})[ClientTraffic]) != strings.Repeat("\x5e", 32) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"": "no TLS 1.3 secrets", "CLIENT_RANDOM 00 11": "only TLS 1.2", "\n" + line[:len(line)-2]: "line 2 of the key log is damaged",
	} {
		if err := new(Log).Add([]byte(text)); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "5e5e") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}
