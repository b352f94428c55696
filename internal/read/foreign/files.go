package foreign

import (
	"bytes"
	"slices"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/wireshark"
)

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

// FileType completes "These bytes are …" for a file or a packet of a well-known kind. It is empty for any other.
func FileType(data []byte) string {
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
	case len(data) >= 12 && IsPlainText(data) && bytes.ContainsAny(data, " \n{<"):
		return "plain text, not QPACK: “" + explain.Clip(string(data), 40) + "”. A tool that shows headers as text has already decoded them"
	}
	return ""
}

// IsPlainText reports whether bytes are all printable ASCII, as a name, a value or a body is.
func IsPlainText(data []byte) bool {
	isControl := func(b byte) bool { return b < ' ' && b != '\n' && b != '\r' && b != '\t' }
	return len(data) > 1 && !slices.ContainsFunc(data, func(b byte) bool { return b > '~' || isControl(b) })
}
