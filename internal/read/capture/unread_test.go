package capture

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack/trace"
)

// serverHello returns one that chooses a cipher suite.
func serverHello(suite uint16) []byte {
	return append([]byte{2}, vector(3, slices.Concat([]byte{3, 3}, make([]byte, 33), be.AppendUint16(nil, suite), []byte{0, 0, 0}))...)
}

func TestNoConnectionVanishes(t *testing.T) {
	ccm := func(s *script) {
		s.datagram(server, s.long(server, initial, crypto(0, serverHello(0x1304))))
		s.datagram(client, append([]byte("\x41server-id"), make([]byte, 40)...))
	}
	for want, answer := range map[string]func(*script){
		"uses the cipher AES-128-CCM,": ccm,
		"failed in its handshake: the server closed it in packet": func(s *script) {
			s.datagram(server, s.long(server, initial, append(integers(0x1c, 0x178, 0), vector(1, "no ALPN")...)))
		},
		"failed in its handshake: the client closed it in packet": func(s *script) {
			s.answerHandshake()
			s.datagram(client, s.long(client, initial, integers(0x1c, 0x130, 0, 0)))
		},
		"does not speak the client's version": func(s *script) {
			s.datagram(server, slices.Concat([]byte("\xc0\x00\x00\x00\x00\x00"), vector(1, s.originalID), []byte("\x1a\x2a\x3a\x4a")))
		},
		"no answer from the server":                       func(*script) {},
		"ends before any field section, in its handshake": func(s *script) { s.answerHandshake() },
	} {
		s := newScript()
		s.datagram(client, s.long(client, initial, crypto(0, s.clientHello("h3"))))
		answer(s)
		for _, keys := range [][]byte{s.keyLog(), nil} {
			if alone := readCapture(t, rawPcap(s.sent), keys); !strings.Contains(alone.Problem, want) {
				t.Errorf("alone, with %d bytes of keys, it says %q, want %q", len(keys), alone.Problem, want)
			}
			r := readCapture(t, rawPcap(slices.Concat(s.sent, datagrams(t, "a-plain"))), keys, sample(t, "a-plain.keylog"))
			r.expect(t, trace.OK, string(sample(t, "a-plain.headers.txt")), want)
			if len(r.Unread) != 1 || !strings.Contains(r.Unread[0].Cause, want) {
				t.Errorf("unread: %+v, want %q", r.Unread, want)
			}
		}
	}
}
