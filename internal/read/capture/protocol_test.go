package capture

import (
	"io"
	"net/netip"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Frames with one static field, one that needs the first insert, and that insert.
var (
	get     = frame(h3.Headers, "\x00\x00\xd1")
	post    = frame(h3.Headers, "\x00\x00\xd4")
	ok      = frame(h3.Headers, "\x00\x00\xd9")
	dynamic = frame(h3.Headers, "\x02\x00\x80")
)

const inserts = "\x02\x3f\xe1\x1f\x41a\x011"

// sections turns "0 client :method GET" into the form of a headers.txt.
func sections(lines ...string) (text string) {
	for _, line := range lines {
		words := strings.Fields(line)
		text += "# stream " + words[0] + " " + words[1] + "\n" + words[2] + "\t" + words[3] + "\n\n"
	}
	return text
}

var scripts = map[string]struct {
	play     func(*script)
	sections []string
	note     string
	status   trace.Status
}{
	"a ClientHello in reverse, after 0-RTT": {play: func(s *script) {
		hello := s.clientHello("h3")
		s.datagram(client, s.long(client, zeroRTT, stream(0, 0, get)))
		s.datagram(client, s.long(client, initial, crypto(20, hello[20:])), s.long(client, zeroRTT, stream(4, 0, post)))
		s.datagram(client, s.long(client, initial, slices.Concat(crypto(9, hello[9:25]), crypto(0, hello[:9]))))
		s.answer("\x00\x2a\x00\x00")
	}, sections: []string{"0 client :method GET", "4 client :method POST"}},
	"refused 0-RTT, and other bytes after it": {play: func(s *script) {
		s.datagram(client, s.long(client, initial, crypto(0, s.clientHello("h3"))), s.long(client, zeroRTT, stream(0, 0, get)))
		s.answer("")
		s.datagram(client, s.long(client, zeroRTT, stream(4, 0, get)))
		s.send(client, stream(0, 0, post))
	}, sections: []string{"0 client :method POST"}, note: "refused 0-RTT"},
	"a switch to version 2": {play: func(s *script) {
		s.datagram(client, s.long(client, initial, crypto(0, s.clientHello("h3"))), s.long(client, zeroRTT, stream(0, 0, get)))
		s.version2 = true
		s.answer("\x00\x2a\x00\x00")
		s.generations[server]++
		s.send(server, stream(0, 0, ok))
	}, sections: []string{"0 client :method GET", "0 server :status 200"}},
	"key updates, and a packet from before one": {play: func(s *script) {
		s.connect().generations[client]++
		s.send(client, stream(0, 0, get))
		late := s.short(client, stream(4, 0, post))
		s.generations[client]++
		s.send(client, stream(8, 0, get))
		s.datagram(client, late)
	}, sections: []string{"0 client :method GET", "4 client :method POST", "8 client :method GET"}},
	"a new ID of another size, from a new address": {play: func(s *script) {
		s.connect().send(server, integers(0x18, 1, 0), vector(1, "new"), make([]byte, 16))
		s.ids[server], s.addresses[client] = "new", netip.MustParseAddrPort("192.0.2.9:9")
		s.send(client, stream(0, 0, get))
		s.send(server, stream(0, 0, ok))
	}, sections: []string{"0 client :method GET", "0 server :status 200"}},
	"merged datagrams to an empty ID": {play: func(s *script) {
		s.connect()
		for i, padding := range []int{1300, 700} {
			id := uint64(8 * i)
			s.datagram(server, s.short(server, make([]byte, 8+padding)), s.short(server, stream(id, 0, ok)[:9], make([]byte, padding-1)), s.short(server, stream(id+4, 0, ok)))
		}
	}, sections: []string{"0 server :status 200", "4 server :status 200", "8 server :status 200", "12 server :status 200"}},
	"every byte on its own, backwards": {play: func(s *script) {
		s.connect()
		for id, data := range map[uint64]string{0: frame(0x21+0x1f*999, "grease") + dynamic + frame(h3.Data, get) + post, 6: inserts} {
			for i := range len(data) {
				s.send(client, stream(id, len(data)-1-i, data[len(data)-1-i:][:min(2, i+1)]))
			}
		}
	}, sections: []string{"0 client a 1", "0 client :method POST"}},
	"other frames and streams": {play: func(s *script) {
		s.connect().send(client, integers(0x03, 2, 0, 0, 0, 1, 2, 3), integers(0x31, 2, 7, 7), integers(0x1a), make([]byte, 8), integers(0x07, 1, 9, 0xaf, 1, 2, 3, 4),
			stream(14, 0, "\x21"+get), stream(4, 0, "\x40\x41\x00"+get), stream(0, 0, get))
	}, sections: []string{"0 client :method GET"}},
	"a push": {play: func(s *script) {
		s.connect().send(server, stream(0, 0, frame(h3.PushPromise, "\x40\x07\x00\x00\xd1")+ok), stream(15, 0, "\x01\x07"+ok))
	}, sections: []string{"0 server :method GET", "0 server :status 200", "15 server :status 200"}},
	"a reset of a blocked stream": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, dynamic), stream(4, 0, get[:3]), stream(8, 0, get))
		s.send(client, integers(0x04, 0, 0x10c, 5), integers(0x04, 4, 0x10c, 5), stream(4, 3, get[3:]))
	}, sections: []string{"8 client :method GET"}},
	"a response that crosses its cancellation": {play: func(s *script) {
		s.connect().send(client, stream(10, 0, "\x03\x40"))
		s.send(server, stream(7, 0, inserts), stream(0, 0, dynamic), stream(4, 0, dynamic))
	}, sections: []string{"4 server a 1"}, note: "never read what arrived on stream 0"},
	"a gap in a body": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, post+"\x00\x10abc"), stream(0, len(post)+2+16, get))
	}, sections: []string{"0 client :method POST", "0 client :method GET"}},
	"a gap in the encoder stream": {play: func(s *script) {
		s.connect().send(client, stream(6, 0, inserts[:2]), stream(6, 4, inserts[4:]), stream(0, 0, dynamic), stream(4, 0, get))
	}, sections: []string{"4 client :method GET"}, note: "inserts are unknown", status: trace.Blocked},
	"an unfinished section": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, get), stream(4, 0, get[:4]))
	}, sections: []string{"0 client :method GET"}, note: "stream 4 is unfinished"},
	"an acknowledgment of nothing": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, get))
		s.send(server, stream(11, 0, "\x03\x84"))
		s.send(client, integers(0x1d, 0x202), vector(1, "no\x1b"))
	}, sections: []string{"0 client :method GET"}, note: `QPACK_DECODER_STREAM_ERROR ("no\x1b")`, status: trace.Invalid},
	"an acknowledgment of a packet that was missed": {play: func(s *script) {
		s.connect().send(client, stream(6, 0, inserts), stream(0, 0, get))
		s.short(client, stream(4, 0, dynamic))
		s.send(server, integers(0x02, 3, 0, 0, 2), stream(11, 0, "\x03\x84"))
	}, sections: []string{"0 client :method GET"}, note: "1 packet that the capture missed"},
	"an increment that no ACK frame follows, which a packet after the capture's end may justify": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, get))
		s.send(server, integers(0x02, 2, 0, 0, 1))
		s.send(server, stream(11, 0, "\x03\x01"))
	}, sections: []string{"0 client :method GET"}, note: "inserts are unknown"},
	"the same increment, where the client's close shows that it sent nothing more": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, get))
		s.send(server, integers(0x02, 2, 0, 0, 1))
		s.send(server, stream(11, 0, "\x03\x01"))
		s.send(client, integers(0x1d, 0x202, 0))
	}, sections: []string{"0 client :method GET"}, note: "agrees with this verdict", status: trace.Invalid},
	"a second encoder stream": {play: func(s *script) {
		s.connect().send(client, stream(6, 0, "\x02"), stream(10, 0, "\x02"))
	}, status: trace.Invalid},
	"a closed encoder stream": {play: func(s *script) {
		s.connect().send(client, integers(0x0b, 6, 1, 2))
	}, status: trace.Invalid},
	"an unknown frame": {play: func(s *script) {
		s.connect().send(client, stream(0, 0, get), integers(0x99), stream(4, 0, get))
	}, sections: []string{"0 client :method GET"}, note: "type 0x99"},
	"two connections between the same ports": {play: func(s *script) {
		second := newScript()
		second.originalID, second.ids[server] = "second-id", "other"
		s.connect().sent = append(s.sent, second.connect().sent...)
		s.datagram(server, second.short(server, stream(0, 0, ok)))
		s.send(server, stream(4, 0, ok))
	}, sections: []string{"4 server :status 200", "0 server :status 200"}},
}

func TestScripts(t *testing.T) {
	secondKeys := (&script{originalID: "second-id"}).keyLog()
	for name, c := range scripts {
		t.Run(name, func(t *testing.T) {
			s := newScript()
			c.play(s)
			if c.status == "" {
				c.status = trace.OK
			}
			readCapture(t, rawPcap(s.sent), s.keyLog(), secondKeys).expect(t, c.status, sections(c.sections...), c.note)
		})
	}
}

func TestAnotherProtocol(t *testing.T) {
	s := newScript()
	s.datagram(client, s.long(client, initial, crypto(0, s.clientHello("doq"))))
	s.answer("")
	s.send(client, stream(0, 0, get))
	if said := readCapture(t, rawPcap(s.sent), s.keyLog()).said(); !strings.Contains(said, "not HTTP/3: it speaks doq") {
		t.Error(said)
	}
}

// A download makes up a capture as it is read, and notes the most that the heap held.
type download struct {
	*script
	unread      []byte
	offset, end int
	peak        uint64
}

func (d *download) Read(p []byte) (int, error) {
	if len(d.unread) == 0 && d.offset < d.end {
		body := frame(h3.Data, string(make([]byte, 60_000)))
		d.sent = nil
		d.send(server, stream(0, d.offset, body))
		d.unread, d.offset = pcapRecord(le, 0, ipPacket(d.sent[0])), d.offset+len(body)
		if d.numbers[server]%100 == 0 {
			d.peak = max(d.peak, liveHeap())
		}
	}
	if len(d.unread) == 0 {
		return 0, io.EOF
	}
	n := copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}

func liveHeap() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestBodiesAreNotKept(t *testing.T) {
	for _, c := range []struct {
		gap   int
		limit uint64
		note  string
	}{{0, 2 << 20, ""}, {1, 12 << 20, "sections may be missing on stream 0"}} {
		s := newScript()
		s.connect().send(server, stream(0, 0, ok))
		d := &download{script: s, unread: rawPcap(s.sent), offset: len(ok) + c.gap, end: 100e6}
		before := liveHeap()
		readFrom(t, d, s.keyLog()).expect(t, trace.OK, sections("0 server :status 200"), c.note)
		if d.offset < d.end || d.peak > before+c.limit {
			t.Errorf("with a gap of %d: after %d bytes the heap grew from %d to %d", c.gap, d.offset, before, d.peak)
		}
	}
}

// FuzzFrames seals its input, so that it reaches HTTP/3 and the codec.
func FuzzFrames(f *testing.F) {
	f.Add(slices.Concat(stream(0, 0, dynamic+frame(h3.Data, "x")+get), stream(6, 0, inserts)), stream(11, 0, "\x03\x80\x44"))
	f.Add(integers(0x04, 0, 0, 0), slices.Concat(stream(15, 0, "\x01\x07"+ok), integers(0x02, 9, 0, 1, 0, 1, 1)))
	f.Fuzz(func(t *testing.T, fromClient, fromServer []byte) {
		s := newScript()
		s.connect().send(client, fromClient, []byte{0})
		s.send(server, fromServer, []byte{0})
		if r := readCapture(t, rawPcap(s.sent), s.keyLog()); (r.Problem == "") == (len(r.reports) == 0) {
			t.Errorf("%d directions, and the problem %q", len(r.reports), r.Problem)
		}
	})
}
