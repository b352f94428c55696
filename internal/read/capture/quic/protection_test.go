package quic

import (
	"bytes"
	"encoding/hex"
	"net/netip"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

const sampleID = "\x83\x94\xc8\xf0\x3e\x51\x57\x08"

func vectors(t testing.TB) map[*version]map[string][]byte {
	t.Helper()
	all := map[*version]map[string][]byte{version1: {}, version2: {}}
	_, text, _ := strings.Cut(string(fixture.Read(t, "internal/read/capture/quic/testdata/vectors.txt")), "\n")
	for line := range strings.Lines(text) {
		words := strings.Fields(line)
		all[map[string]*version{"1": version1, "2": version2}[words[0]]][words[1]] = must(hex.DecodeString(words[2]))
	}
	return all
}

func TestInitialVectors(t *testing.T) {
	for v, vector := range vectors(t) {
		for side, want := range map[Side]uint64{Client: 2, Server: 1} {
			h, parsed := parseLong(vector[side.String()+"-initial"])
			number, frames, ok := new(opener).open(initialKeys(v, sampleID, side), h.packet, h.numberAt, 0)
			wantFrames := vector[side.String()+"-frames"]
			if side == Client {
				wantFrames = append(wantFrames, make([]byte, 1162-len(wantFrames))...)
			}
			if !parsed || h.version != v || h.kind != initial || !ok || number != want || !bytes.Equal(frames, wantFrames) {
				t.Errorf("%s, %s: packet %d, opened %t, frames %x", v.name, side, number, ok, frames)
			}
		}
	}
}

func TestRetryVectors(t *testing.T) {
	for v, vector := range vectors(t) {
		h, ok := parseLong(vector["retry"])
		if !ok || h.kind != retry || !v.isValidRetryFor(h.packet, sampleID) || v.isValidRetryFor(h.packet, "other id") {
			t.Errorf("%s: the tag should hold for the sample's ID alone", v.name)
		}
	}
}

func TestChaChaVectors(t *testing.T) {
	const want = 654360564
	for v, vector := range vectors(t) {
		k := newKeys(v, suites[2], vector["secret"])
		if number, frames, ok := new(opener).open(k, vector["chacha20"], 1, want-1); !ok || number != want || string(frames) != "\x01" {
			t.Errorf("%s: packet %d, opened %t, frames %x", v.name, number, ok, frames)
		}
		if got := k.updated().secret; !bytes.Equal(got, vector["next-secret"]) {
			t.Errorf("%s: the next secret is %x", v.name, got)
		}
	}
}

func TestExpandNumber(t *testing.T) {
	for _, c := range []struct {
		expected, truncated uint64
		size                int
		want                uint64
	}{{0xa82f30eb, 0x9b32, 2, 0xa82f9b32}, {0x1ff, 0x01, 1, 0x201}, {0x201, 0xff, 1, 0x1ff}, {0, 0xff, 1, 0xff}} {
		if got := expandNumber(c.expected, c.truncated, c.size); got != c.want {
			t.Errorf("%+v: got %#x", c, got)
		}
	}
}

func TestNumberSet(t *testing.T) {
	var seen, acknowledged numberSet
	for _, n := range []uint64{5, 6, 2, 3, 9, 6} {
		seen.add(n, n)
	}
	acknowledged.add(4, 7)
	acknowledged.add(1, 5)
	missed := acknowledged.sorted().without(seen.sorted())
	if missed.Count() != 3 || missed.From(0) != 1 || missed.From(2) != 4 || missed.From(7) != 7 || missed.From(8) != NoNumber {
		t.Errorf("got %v, want the numbers 1, 4 and 7", missed)
	}
}

type discard struct{}

func (discard) Data(Packet, StreamFrame)           {}
func (discard) Reset(Packet, uint64, uint64)       {}
func (discard) StopSending(Packet, uint64, uint64) {}
func (discard) Acknowledged(Packet, uint64)        {}
func (discard) Rewind()                            {}

// FuzzPacket gives its input to the tracker as a datagram, and then as the frames
// of each kind of packet, which no mutation of a sealed packet would reach.
func FuzzPacket(f *testing.F) {
	all := vectors(f)
	for _, vector := range all {
		for _, data := range vector {
			f.Add(data)
		}
	}
	client, server := netip.MustParseAddrPort("192.0.2.1:1"), netip.MustParseAddrPort("192.0.2.2:2")
	f.Fuzz(func(t *testing.T, data []byte) {
		tracker := NewTracker(&keylog.Log{}, func() Streams { return discard{} })
		before := bytes.Clone(data)
		tracker.add(datagram.Datagram{From: client, To: server, Payload: all[version1]["client-initial"]})
		for _, route := range []path{{client, server}, {server, client}, {server, server}} {
			tracker.add(datagram.Datagram{From: route.from, To: route.to, Payload: data})
		}
		if c := tracker.Connections[0]; c.ServerName != "example.com" || !bytes.Equal(data, before) {
			t.Errorf("the server is %q; the datagram is now %x", c.ServerName, data)
		}
		c := tracker.newConnection(path{client, server})
		for _, p := range []*Packet{{From: Client, kind: initial}, {From: Server, kind: initial}, {From: Server, kind: handshake}, {From: Client, kind: oneRTT}} {
			c.readFrames(p, data)
		}
		c.Account(Server, false)
	})
}
