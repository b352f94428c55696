package read

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"golang.org/x/net/http2/hpack"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
	"github.com/qpacklab/qpacklab/qpack"
)

// A ForeignError refuses bytes that belong to HTTP/2, and holds what they say there.
type ForeignError struct {
	// Form completes the sentence "These bytes are …": "an HPACK header block", "an HTTP/2 HEADERS frame".
	Form string
	// Lists has the fields of each header block, as far as HPACK decodes them.
	Lists [][]qpack.Field
	// Notes are whole sentences on what could not be shown.
	Notes []string
}

// Summary is the error without its fields.
func (e *ForeignError) Summary() string {
	return "these bytes are " + e.Form + ", not QPACK: HTTP/2 compresses fields with HPACK, and only HTTP/3 uses QPACK"
}

func (e *ForeignError) Error() string {
	const width = 200
	lines := []string{e.Summary() + "."}
	for _, list := range e.Lists {
		lines = append(lines, "As HPACK they give:")
		for _, f := range list {
			lines = append(lines, "  "+explain.FieldText(f, width))
		}
	}
	return strings.Join(slices.Concat(lines, e.Notes, []string{"To read them as QPACK all the same, use --as section."}), "\n")
}

// recognise returns an error that names what bytes are, if they are known to be something other than QPACK.
// cut says that their end is missing.
func recognise(data []byte, cut bool) error {
	if frames := readHTTP2(data); frames != nil {
		return frames
	}
	block := newHPACKReader()
	whole := block.read(data)
	if name := fileType(data); name != "" && (!whole || !block.isPlausible()) {
		return errors.New("these bytes are " + name)
	}
	// Chance does not spell out the name of a pseudo-field.
	first := block.Lists[0]
	spelled := whole && len(first) > 0 && block.isReadable() && strings.HasPrefix(first[0].Name, ":") && bytes.Contains(data, []byte(first[0].Name))
	if spelled || (whole || cut) && block.isPlausible() || block.isMessage() && block.literals > 1 {
		return &block.ForeignError
	}
	return nil
}

// readHPACKMessage returns what bytes say as the HPACK of a whole request or response, or nil if they are none.
func readHPACKMessage(data []byte) *ForeignError {
	if block := newHPACKReader(); block.read(data) && block.isMessage() {
		return &block.ForeignError
	}
	return nil
}

const (
	extract   = ", not QPACK: take the capture or the bytes out of it first"
	convert   = ", which cannot be read here: save it as pcapng in Wireshark, and open that with its key log"
	encrypted = ", whose contents are encrypted: open the whole capture with its key log, or copy Wireshark's Decrypted QUIC tab"
	notHTTP3  = ", not QPACK"
)

// signatures are the first bytes of well-known files, and what to say of each.
var signatures = [][2]string{
	{"PK\x03\x04", "a ZIP archive" + extract}, {"\x28\xb5\x2f\xfd", "a Zstandard file" + extract}, {"\xfd7zXZ\x00", "an xz file" + extract},
	{"7z\xbc\xaf\x27\x1c", "a 7-Zip archive" + extract}, {"\x04\x22\x4d\x18", "an LZ4 file" + extract}, {"Rar!\x1a\x07", "a RAR archive" + extract},
	{"\x1f\x8b\x08", "gzip data" + extract}, {"MSCF\x00\x00", "a cabinet archive" + extract},
	{"\x89PNG", "a PNG image" + notHTTP3}, {"\xff\xd8\xff\xe0", "a JPEG image" + notHTTP3}, {"\xff\xd8\xff\xe1", "a JPEG image" + notHTTP3},
	{"\xff\xd8\xff\xdb", "a JPEG image" + notHTTP3}, {"GIF87a", "a GIF image" + notHTTP3}, {"GIF89a", "a GIF image" + notHTTP3},
	{"RIFF", "a RIFF file, such as a WebP image" + notHTTP3}, {"%PDF-", "a PDF document" + notHTTP3}, {"\x7fELF", "an ELF program" + notHTTP3},
	{"\x00asm", "a WebAssembly module" + notHTTP3}, {"MZ\x90\x00", "a Windows program" + notHTTP3}, {"\xcf\xfa\xed\xfe", "a Mach-O program" + notHTTP3},
	{"SQLite format", "an SQLite database" + notHTTP3}, {"\xd0\xcf\x11\xe0", "an Office document" + notHTTP3},
	{"snoop\x00\x00\x00", "a snoop capture" + convert}, {"GMBU", "a Network Monitor capture" + convert}, {"XCP\x00", "a NetXray capture" + convert},
	{"\x34\xcd\xb2\xa1", "a modified pcap capture" + convert},
	{"\xd4\xc3\xb2\xa1", "the start of a pcap capture: open the file itself"}, {"\xa1\xb2\xc3\xd4", "the start of a pcap capture: open the file itself"},
	{"\x0a\x0d\x0d\x0a", "the start of a pcapng capture: open the file itself"},
	{"\x16\x03\x01", "a TLS record" + notHTTP3}, {"\x16\x03\x03", "a TLS record" + notHTTP3}, {"\x17\x03\x03", "a TLS record" + notHTTP3},
}

// fileType completes "These bytes are …" for a file or a packet of a well-known kind. It is empty for any other.
func fileType(data []byte) string {
	const shortest, tarMagic = 8, 257
	if len(data) < shortest {
		return ""
	}
	for _, s := range signatures {
		if bytes.HasPrefix(data, []byte(s[0])) {
			return s[1]
		}
	}
	version := string(data[1:5])
	_, isPacket := wireshark.PacketLabel(data)
	switch {
	case isPacket:
		return "a whole network packet" + encrypted
	case data[0] >= 0x80 && (version == "\x00\x00\x00\x01" || version == "\x6b\x33\x43\xcf" || version[:3] == "\xff\x00\x00"):
		return "a QUIC packet" + encrypted
	case string(data[:3]) == "BZh" && string(data[4:8]) == "1AY&":
		return "a bzip2 file" + extract
	case bytes.HasPrefix(data[min(len(data), tarMagic):], []byte("ustar")):
		return "a tar archive" + extract
	case string(data[4:8]) == "ftyp":
		return "an MP4, AVIF or HEIC file" + notHTTP3
	case len(data) >= 12 && isPlainText(data) && bytes.ContainsAny(data, " \n{<"):
		return "plain text, not QPACK: “" + explain.Clip(string(data), 40) + "”. A tool that shows headers as text has already decoded them"
	}
	return ""
}

// isPlainText reports whether bytes are all printable ASCII, as a name, a value or a body is.
func isPlainText(data []byte) bool {
	return len(data) > 1 && !slices.ContainsFunc(data, func(b byte) bool { return b > '~' || b < ' ' && b != '\n' && b != '\r' && b != '\t' })
}

// An hpackReader decodes the header blocks of one connection, whose earlier blocks are unknown.
type hpackReader struct {
	ForeignError
	decoder *hpack.Decoder
	// literals counts the fields of some length that are in no table.
	literals int
}

const unknownEntry = "(an entry from an earlier block)"

func newHPACKReader() *hpackReader {
	const entries, size, mostFields = 128, 1 << 16, 1000
	r := &hpackReader{decoder: hpack.NewDecoder(size, func(hpack.HeaderField) {})}
	r.Form = "an HPACK header block"
	r.decoder.SetMaxStringLength(size)
	// New entries take the lowest indices, so stand-ins for the earlier ones leave every index right.
	standIn := append(append([]byte{0x40, byte(len(unknownEntry))}, unknownEntry...), 0)
	_, _ = r.decoder.DecodeFull(bytes.Repeat(standIn, entries)) // These are valid.
	fields := 0
	r.decoder.SetEmitFunc(func(f hpack.HeaderField) {
		if fields++; fields <= mostFields {
			list := &r.Lists[len(r.Lists)-1]
			*list = append(*list, qpack.Field{Name: f.Name, Value: f.Value})
		}
		if len(f.Value) > 2 && !isHPACKStatic(f) {
			r.literals++
		}
	})
	return r
}

// isHPACKStatic reports whether a field of some length is whole in HPACK's static table (RFC 7541, appendix A).
func isHPACKStatic(f hpack.HeaderField) bool {
	return f.Name == ":method" || f.Name == ":scheme" || f.Name == ":status" || f.Value == "/index.html" || f.Value == "gzip, deflate"
}

// read decodes a block, and reports whether it was valid and whole.
func (r *hpackReader) read(block []byte) bool {
	r.Lists = append(r.Lists, nil)
	_, err := r.decoder.Write(block)
	if err = errors.Join(err, r.decoder.Close()); err != nil && len(r.Notes) == 0 {
		r.Notes = []string{"The rest does not decode as HPACK, or is cut short."}
	}
	return err == nil
}

func (r *hpackReader) isReadable() bool {
	return !slices.ContainsFunc(r.Lists[0], func(f qpack.Field) bool { return f.Name != unknownEntry && !h3.IsFieldName(f.Name) || !isText(f.Value) })
}

// isMessage reports whether the first block starts as a request or a response does.
func (r *hpackReader) isMessage() bool {
	var p sectionProbe
	for i, f := range r.Lists[0] {
		if strings.HasPrefix(f.Name, ":") {
			if i > 4 || f.Value == "" {
				return false
			}
			p.pseudo = append(p.pseudo, f.Name)
		}
	}
	request := slices.Contains(p.pseudo, ":method") && len(p.pseudo) > 1 && len(r.Lists[0]) > 2
	response := len(p.pseudo) > 0 && r.Lists[0][0].Name == ":status" && r.literals > 0
	return r.isReadable() && p.isMessage() && (request || response)
}

// isPlausible reports whether the first block is more than chance would give.
func (r *hpackReader) isPlausible() bool {
	named := !slices.ContainsFunc(r.Lists[0], func(f qpack.Field) bool { return f.Name == unknownEntry })
	return r.isMessage() || r.isReadable() && r.literals > 0 && named
}

// http2Frames has the name of each frame type, and the flags that it defines (RFC 9113, 6).
var http2Frames = []struct {
	name  string
	flags byte
}{
	{"DATA", 0x09}, {"HEADERS", 0x2d}, {"PRIORITY", 0}, {"RST_STREAM", 0}, {"SETTINGS", 0x01},
	{"PUSH_PROMISE", 0x0c}, {"PING", 0x01}, {"GOAWAY", 0}, {"WINDOW_UPDATE", 0}, {"CONTINUATION", 0x04},
}

// readHTTP2 returns what bytes say as HTTP/2 frames, or nil if they are none. The last frame may be cut.
func readHTTP2(data []byte) *ForeignError {
	const (
		headerSize                                                  = 9
		headers, settings, promise, ping, goaway, window, continued = 1, 4, 5, 6, 7, 8, 9
		endHeaders, padded, priority                                = 0x04, 0x08, 0x20
	)
	data, certain := bytes.CutPrefix(data, []byte("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"))
	var r *hpackReader
	var names []string
	var block []byte
	for len(data) >= headerSize {
		length, kind, flags, stream := int(binary.BigEndian.Uint32(data)>>8), data[3], data[4], binary.BigEndian.Uint32(data[5:])
		onConnection := kind == settings || kind == ping || kind == goaway
		if int(kind) >= len(http2Frames) || flags&^http2Frames[kind].flags != 0 || stream >= 1<<24 || kind != window && onConnection != (stream == 0) {
			break
		}
		payload := data[headerSize:min(len(data), headerSize+length)]
		data, names = data[headerSize+len(payload):], append(names, http2Frames[kind].name)
		certain = certain || len(payload) == length && (len(data) == 0 || len(names) > 1) && (length > 0 || kind == settings || flags != 0)
		if kind != headers && kind != promise && kind != continued {
			continue
		}
		cut := len(payload) < length
		if flags&padded != 0 && len(payload) > 0 {
			payload = payload[1:max(1, min(len(payload), length-int(payload[0])))]
		}
		skipped := map[bool]int{true: 5}[flags&priority != 0] + map[bool]int{true: 4}[kind == promise]
		if block = append(block, payload[min(len(payload), skipped):]...); flags&endHeaders != 0 || cut || len(data) == 0 {
			if r == nil {
				r = newHPACKReader()
			}
			r.read(block)
			block, certain = nil, certain || r.isMessage()
		}
	}
	if !certain {
		return nil
	}
	e := &ForeignError{}
	if r != nil {
		e = &r.ForeignError
	}
	if e.Form = "HTTP/2 frames (" + strings.Join(names[:min(len(names), listedFrames)], ", ") + ")"; len(names) == 1 {
		e.Form = "an HTTP/2 " + names[0] + " frame"
	} else if len(names) == 0 {
		e.Form = "the preface of an HTTP/2 connection"
	}
	return e
}
