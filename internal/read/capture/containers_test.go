package capture

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"net/netip"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/unpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

var be, le = binary.BigEndian, binary.LittleEndian

// datagrams returns those of a pcapng sample, to be packed in other ways.
func datagrams(t *testing.T, name string) []datagram.Datagram {
	t.Helper()
	return datagramsOf(t, sample(t, name+".pcapng"))
}

func datagramsOf(t *testing.T, file []byte) (all []datagram.Datagram) {
	t.Helper()
	r := datagram.Reader{Secrets: func([]byte) error { return nil }, Datagram: func(d datagram.Datagram) error {
		d.Payload = bytes.Clone(d.Payload)
		all = append(all, d)
		return nil
	}}
	read := r.ReadPcapng
	if connections.Sniff(file) == connections.Pcap {
		read = r.ReadPcap
	}
	if err := read(bytes.NewReader(file)); err != nil {
		t.Fatal(err)
	}
	return all
}

// ipPacket gives IPv4 an option, and IPv6 an extension header.
func ipPacket(d datagram.Datagram) []byte {
	udp := be.AppendUint16(be.AppendUint16(be.AppendUint16(nil, d.From.Port()), d.To.Port()), uint16(8+len(d.Payload)))
	before, after := []byte{0x46, 0, 0, 0, 0, 0, 0x40, 0, 64, 17, 0, 0}, []byte{1, 1, 1, 0}
	if d.From.Addr().Is6() {
		before, after = []byte{0x60, 0, 0, 0, 0, 0, 60, 64}, []byte{17, 0, 1, 4, 0, 0, 0, 0}
	}
	return slices.Concat(before, d.From.Addr().AsSlice(), d.To.Addr().AsSlice(), after, udp, []byte{0, 0}, d.Payload)
}

func pcapRecord(order binary.AppendByteOrder, at time.Duration, frame []byte) []byte {
	record := order.AppendUint32(order.AppendUint32(nil, uint32(at/time.Second)), uint32(at%time.Second))
	return append(order.AppendUint32(order.AppendUint32(record, uint32(len(frame))), uint32(len(frame))), frame...)
}

// pcap writes nanoseconds, and four bytes of checksum after each frame.
func pcap(order binary.AppendByteOrder, link uint32, linkHeader string, all []datagram.Datagram) []byte {
	file := order.AppendUint16(order.AppendUint16(order.AppendUint32(nil, 0xa1b23c4d), 2), 4)
	file = order.AppendUint32(append(file, make([]byte, 12)...), link)
	for _, d := range all {
		file = append(file, pcapRecord(order, d.Time, slices.Concat([]byte(linkHeader), ipPacket(d), []byte("crc!")))...)
	}
	return file
}

func rawPcap(all []datagram.Datagram) []byte { return pcap(le, 101, "", all) }

func block(kind uint32, parts ...[]byte) []byte {
	body := slices.Concat(parts...)
	body = append(body, make([]byte, -len(body)&3)...)
	size := be.AppendUint32(nil, uint32(12+len(body)))
	return slices.Concat(be.AppendUint32(nil, kind), size, body, size)
}

// pcapng is big-endian, and uses the second of two interfaces, which counts in
// units of 2^-20 s.
func pcapng(all []datagram.Datagram) []byte {
	file := slices.Concat(
		block(0x0a0d0d0a, []byte("\x1a\x2b\x3c\x4d\x00\x01\x00\x00"), make([]byte, 8)),
		block(1, []byte{0, 1}, make([]byte, 6)),
		block(1, []byte{0, 101}, make([]byte, 6), []byte("\x00\x02\x00\x02lo\x00\x00\x00\x09\x00\x01\x94")),
		block(0xbad, []byte("unknown")))
	for _, d := range all {
		size := be.AppendUint32(nil, uint32(len(ipPacket(d))))
		file = append(file, block(6, []byte{0, 0, 0, 1}, be.AppendUint64(nil, uint64(d.Time<<20/time.Second)), size, size, ipPacket(d))...)
	}
	return file
}

func gzipped(data []byte) []byte {
	var b bytes.Buffer
	w, _ := gzip.NewWriterLevel(&b, gzip.BestSpeed)
	_, _ = w.Write(data) // a Buffer does not fail
	_ = w.Close()
	return b.Bytes()
}

func zstdPacked(data []byte) []byte {
	w, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1)) // The option is valid.
	return w.EncodeAll(data, nil)
}

func lz4Packed(data []byte) []byte {
	var b bytes.Buffer
	w := lz4.NewWriter(&b)
	_, _ = w.Write(data) // A Buffer does not fail.
	_ = w.Close()
	return b.Bytes()
}

// pktap returns the header of a packet with some link type, at the size that macOS gives it.
func pktap(link byte) string {
	return string(append([]byte{108, 0, 0, 0, 1, 0, 0, 0, link, 0, 0, 0}, make([]byte, 96)...))
}

func TestContainersAndLinks(t *testing.T) {
	macs := strings.Repeat("m", 12)
	for name, etherType := range map[string]string{"a-plain": "\x08\x00", "a-ipv6": "\x86\xdd"} {
		all, keys := datagrams(t, name), sample(t, name+".keylog")
		want := readCapture(t, sample(t, name+".pcapng"), keys).reports[0].Trace.Chunks[0]
		pppType := map[string]string{"a-plain": "\x21", "a-ipv6": "\x57"}[name]
		secrets := block(10, []byte("TLSK"), be.AppendUint32(nil, uint32(len(keys))), keys)
		for form, file := range map[string][]byte{
			"VLAN":               pcap(le, 1, macs+"\x81\x00\x00\x07"+etherType, all),
			"two VLANs":          pcap(be, 1, macs+"\x88\xa8\x00\x01\x81\x00\x00\x07"+etherType, all),
			"loopback":           pcap(le, 0, "\x1e\x00\x00\x00", all),
			"PKTAP":              pcap(le, 258, pktap(1)+macs+etherType, all),
			"Apple's PKTAP":      pcap(le, 149, pktap(0)+"\x1e\x00\x00\x00", all),
			"PPPoE in a VLAN":    pcap(le, 1, macs+"\x81\x00\x00\x07\x88\x64\x11\x00\x00\x01\x00\x00\x00"+pppType, all),
			"PPP":                pcap(le, 9, "\xff\x03"+pppType, all),
			"zstd in two frames": slices.Concat(zstdPacked(pcapng(all[:5])), zstdPacked(pcapng(all[5:]))),
			"LZ4 in two frames":  slices.Concat(lz4Packed(pcapng(all[:5])), lz4Packed(pcapng(all[5:]))),
			"raw, gzipped":       gzipped(rawPcap(all)),
			"pcapng":             pcapng(all),
			"two sections":       slices.Concat(pcapng(all[:5]), pcapng(all[5:])),
			"late secrets":       slices.Concat(pcapng(all), secrets),
		} {
			t.Run(name+" "+form, func(t *testing.T) {
				r := readCapture(t, file, map[bool][]byte{true: keys}[form != "late secrets"])
				r.expect(t, trace.OK, string(sample(t, name+".headers.txt")), "")
				if got := r.reports[0].Trace.Chunks[0]; got.Packet != want.Packet || (got.Time-want.Time).Abs() > time.Microsecond {
					t.Errorf("packet %d at %v, want %d at %v", got.Packet, got.Time, want.Packet, want.Time)
				}
			})
		}
	}
}

func TestSeveralConnectionsAmongNoise(t *testing.T) {
	var lists [][]datagram.Datagram
	var keys []byte
	want := ""
	for _, name := range []string{"a-chacha20", "b-chromium", "a-retry", "a-gso"} {
		lists, keys = append(lists, datagrams(t, name)), append(keys, sample(t, name+".keylog")...)
		want += string(sample(t, name+".headers.txt"))
	}
	lists = append(lists, datagrams(t, "a-aes256")) // whose keys are not given
	random := rand.NewChaCha8([32]byte{})
	var mixed []datagram.Datagram
	for i := range len(lists[1]) {
		for _, list := range lists {
			if i < len(list) {
				noise := datagram.Datagram{From: netip.MustParseAddrPort("192.0.2.1:53"), To: list[i].To, Payload: make([]byte, 3*i)}
				_, _ = random.Read(noise.Payload) // which never fails
				mixed = append(mixed, noise, list[i], list[i])
			}
		}
	}
	readCapture(t, rawPcap(mixed), keys).expect(t, trace.OK, want, "no secrets for the connection to localhost.")
}

func TestWhyNothingIsShown(t *testing.T) {
	all, keys := datagrams(t, "a-plain"), sample(t, "a-plain.keylog")
	dns := datagram.Datagram{From: all[0].From, To: all[0].To, Payload: []byte("\x12\x34\x01\x00\x00\x01\x00\x00\x00\x00\x00\x00\x07example\x04test\x00")}
	draft := dns
	draft.Payload = slices.Concat([]byte("\xc0\xff\x00\x00\x1d"), all[0].Payload[5:])
	clipped := rawPcap(nil)
	for _, d := range all {
		clipped = append(clipped, pcapRecord(le, 0, ipPacket(d)[:56])...)
	}
	for _, c := range []struct {
		file, keys []byte
		want       string
		needsKeys  bool
	}{
		{rawPcap(all), nil, "takes a key log", true},
		{rawPcap(all), []byte("hello"), "no TLS 1.3 secrets", true},
		{rawPcap(all), sample(t, "a-loss.keylog"), "of other connections", true},
		{rawPcap(all), regexp.MustCompile(`.*TRAFFIC_SECRET_0.*\n`).ReplaceAll(sample(t, "a-plain.keylog"), nil), "only the first secrets", true},
		{rawPcap(all), bytes.ReplaceAll(keys, []byte("6a 2"), []byte("6a 3")), "do not decrypt", true},
		{rawPcap(all[8:]), nil, "began too late", true},
		{rawPcap(all[8:]), sample(t, "a-loss.keylog"), "began too late", true},
		{rawPcap(all[:1]), keys, "no answer from the server", false},
		{rawPcap(all[:4]), keys, "ends before any field section", false},
		{rawPcap([]datagram.Datagram{dns, dns}), keys, "no QUIC in the file: it has 2 packets, 2 of them UDP", false},
		{rawPcap([]datagram.Datagram{draft}), keys, "version 0xff00001d", false},
		{rawPcap(nil), keys, "no packets", false},
		{pcap(le, 127, "", all), keys, "link type 127", false},
		{clipped, keys, "snapshot length", false},
		{append(rawPcap(nil), make([]byte, 64)...), keys, "claims a length of 0", false},
		{[]byte(`{"constants":{"logEventTypes":{"UDP_BYTES_SENT":1}},"events":[{"params":{"byte_count":9},"type":1}]}`), keys, "Include raw bytes", false},
		{[]byte("\x1e" + `{"qlog_format":"JSON-SEQ"}`), nil, "without their payload bytes", false},
		{keys, nil, "This is a key log", false},
		{gzipped([]byte("00 00 d1")), nil, "unpack it", false},
	} {
		var keyLogs [][]byte
		if c.keys != nil {
			keyLogs = [][]byte{c.keys}
		}
		if r := readCapture(t, c.file, keyLogs...); r.Problem == "" || !strings.Contains(r.said(), c.want) || r.NeedsKeys != c.needsKeys {
			t.Errorf("said %q, needs keys %t; want %q", r.said(), r.NeedsKeys, c.want)
		}
	}
}

// onlyTrue checks that r blames nobody, and that all its sections were sent. It
// returns how many there are.
func (r result) onlyTrue(t *testing.T, truth string) (sections int) {
	t.Helper()
	for _, d := range r.reports {
		if sections += len(d.Trace.Decoded); d.Trace.Fault != nil {
			t.Errorf("%v; said %s", d.Trace.Fault.Err, r.said())
		}
	}
	for section := range strings.SplitAfterSeq(r.headers(), "\n\n") {
		if !strings.Contains(truth, section) {
			t.Errorf("nobody sent\n%s", section)
		}
	}
	return sections
}

func TestCutShort(t *testing.T) {
	unpacked, _ := gzip.NewReader(bytes.NewReader(sample(t, "b-chromium.netlog.json.gz")))
	netLog, _ := io.ReadAll(unpacked)
	packets := sample(t, "b-chromium.pcapng")
	for name, file := range map[string][]byte{"NetLog": netLog, "pcapng": packets, "gzip": gzipped(packets), "pcap": rawPcap(datagrams(t, "b-chromium"))} {
		r := readCapture(t, file[:len(file)*2/3|1], sample(t, "b-chromium.keylog"))
		if n := r.onlyTrue(t, string(sample(t, "b-chromium.headers.txt"))); n == 0 || n == 54 || !strings.Contains(r.said(), "cut short") {
			t.Errorf("%s: %d sections; said %s", name, n, r.said())
		}
	}
}

func TestDamagedNetLogNamesThePlace(t *testing.T) {
	r := readCapture(t, []byte("{\"constants\": {},\n\"events\": [\n{\"type\": 1},\n{\"type\" 2}]}"))
	if !strings.Contains(r.said(), "line 4, column 9") {
		t.Errorf("said %s", r.said())
	}
}

func TestMissedPacketsBlameNobody(t *testing.T) {
	for _, name := range []string{"a-evict-trailers", "b-chromium", "a-keyupdate"} {
		all, keys, truth := datagrams(t, name), sample(t, name+".keylog"), string(sample(t, name+".headers.txt"))
		for i := 0; i < len(all); i += 1 + len(all)/25 {
			for _, kept := range [][]datagram.Datagram{slices.Concat(all[:i], all[i+1:]), all[i:]} {
				r := readCapture(t, rawPcap(kept), keys)
				if n := r.onlyTrue(t, truth); n < strings.Count(truth, "# stream") && r.said() == "" && i < len(all)-5 {
					t.Errorf("%s without packet %d: %d sections, and nothing said", name, i+1, n)
				}
			}
		}
	}
}

func TestWithoutTheClientHello(t *testing.T) {
	for name, initials := range map[string]int{"a-aes256": 1, "b-chromium": 2} {
		keys := slices.Concat(sample(t, name+".keylog"), sample(t, "a-loss.keylog"))
		readCapture(t, rawPcap(datagrams(t, name)[initials:]), keys).expect(t, trace.OK, string(sample(t, name+".headers.txt")), "began too late")
	}
}

// With Encrypted Client Hello, the key log names the inner random.
func TestKeysUnderAnotherRandom(t *testing.T) {
	keys := bytes.ReplaceAll(sample(t, "a-plain.keylog"), []byte(" 2170"), []byte(" 0000"))
	readCapture(t, sample(t, "a-plain.pcap"), keys).expect(t, trace.OK, string(sample(t, "a-plain.headers.txt")), "")
}

func TestExpansionLimit(t *testing.T) {
	for name, pack := range map[string]func([]byte) []byte{"gzip": gzipped, "zstd": zstdPacked, "LZ4": lz4Packed} {
		bomb := append(pack(pcapng(nil)), bytes.Repeat(pack(block(0xbad, make([]byte, 1<<20))), 400)...)
		if _, err := Read(bytes.NewReader(bomb)); !errors.Is(err, unpack.ErrExpansion) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	const hugeWindow = "\x28\xb5\x2f\xfd\x00\xa0\x01\x00\x00" // of 1 GiB
	if _, err := Read(strings.NewReader(hugeWindow)); !errors.Is(err, unpack.ErrWindow) {
		t.Errorf("got %v", err)
	}
}
