package read_test

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// A printer writes bytes as some tool does.
type printer func([]byte) string

// each prints every byte with a format.
func each(before, format, separator, after string) printer {
	return func(data []byte) string {
		words := make([]string, len(data))
		for i, b := range data {
			words[i] = fmt.Sprintf(format, b)
		}
		return before + strings.Join(words, separator) + after
	}
}

// wrapped breaks what p prints into lines.
func wrapped(p printer, width int) printer {
	return func(data []byte) string {
		return string(bytes.Join(slices.Collect(slices.Chunk([]byte(p(data)), width)), []byte("\n")))
	}
}

func ascii(row []byte) string {
	text := slices.Clone(row)
	for i, b := range text {
		if b < ' ' || b > '~' {
			text[i] = '.'
		}
	}
	return string(text)
}

// groups prints a row in groups of a size, padded to a width.
func groups(row []byte, size, width int) string {
	var words []string
	for group := range slices.Chunk(row, size) {
		words = append(words, hex.EncodeToString(group))
	}
	return fmt.Sprintf("%-*s", width, strings.Join(words, " "))
}

// dump prints rows. With a format for the last offset, it also folds equal rows into a *.
func dump(width int, end string, line func(offset int, row []byte) string) printer {
	return func(data []byte) string {
		var b strings.Builder
		var previous []byte
		offset := 0
		for row := range slices.Chunk(data, width) {
			if end == "" || !bytes.Equal(row, previous) {
				b.WriteString(line(offset, row) + "\n")
			} else if !strings.HasSuffix(b.String(), "\n*\n") {
				b.WriteString("*\n")
			}
			previous, offset = row, offset+len(row)
		}
		if end != "" {
			fmt.Fprintf(&b, end, offset)
		}
		return b.String()
	}
}

func words(row []byte) string {
	var b strings.Builder
	for pair := range slices.Chunk(row, 2) {
		fmt.Fprintf(&b, " %04x", binary.LittleEndian.Uint16(append(slices.Clone(pair), 0)))
	}
	return b.String()
}

// escaped prints a string literal, with a format for the bytes that are not text.
func escaped(prefix, quote, format string, special map[byte]string) printer {
	return func(data []byte) string {
		text := prefix + quote
		for _, b := range data {
			switch {
			case special[b] != "":
				text += special[b]
			case b == quote[0] || b == '\\':
				text += `\` + string(b)
			case b < ' ' || b > '~':
				text += fmt.Sprintf(format, b)
			default:
				text += string(b)
			}
		}
		return text + quote
	}
}

func wide(p printer, order binary.AppendByteOrder) printer {
	return func(data []byte) string {
		var out []byte
		for _, unit := range utf16.Encode([]rune("\ufeff" + strings.ReplaceAll(p(data), "\n", "\r\n"))) {
			out = order.AppendUint16(out, unit)
		}
		return string(out)
	}
}

var hexdumpC = dump(16, "%08x\n", func(offset int, row []byte) string {
	return fmt.Sprintf("%08x  %s  %s  |%s|", offset, groups(row[:min(8, len(row))], 1, 23), groups(row[min(8, len(row)):], 1, 23), ascii(row))
})

var printers = map[string]printer{
	"raw":              func(data []byte) string { return string(data) },
	"hex":              hex.EncodeToString,
	"one 0x":           each("0x", "%02x", "", "\n"),
	"spaced":           each("`", "%02X", " ", "`"),
	"colons":           each("\ufeff", "%02x", ":", ""),
	"wrapped colons":   wrapped(each("", "%02x", ":", ""), 45),
	"dashes":           each("", "%02X", "-", ""),
	"no-break spaces":  each("", "%02x", "\u00a0", ""),
	"percent":          each("", "%%%02X", "", ""),
	"fence":            each("Look:\n```text\n", "%02x", " ", "\n```\n"),
	"wrapped mid-byte": wrapped(hex.EncodeToString, 31),
	"escapes":          each("", `\x%02x`, "", ""),
	"C string":         each(`"`, `\x%02x`, "", `"`),
	"C array":          each("static const unsigned char pkt12[50] = {\n  ", "0x%02x", ", ", ", /* 16 bytes */\n};"),
	"Go literal":       func(data []byte) string { return fmt.Sprintf("%#v", data) },
	"Go decimal":       each("[", "%d", " ", "]"),
	"Go quoted":        func(data []byte) string { return fmt.Sprintf("%q", data) },
	"Go dump":          hex.Dump,
	"Rust decimal":     each("[", "%d", ", ", "]"),
	"Rust hex":         each("[", "%x", ", ", "]"),
	"Rust padded hex":  each("[", "%02x", ", ", "]"),
	"Rust bytes":       escaped("b", `"`, `\x%02x`, map[byte]string{0: `\0`, '\n': `\n`}),
	"Python":           escaped("b", `'`, `\x%02x`, map[byte]string{'\t': `\t`, '\n': `\n`, '\r': `\r`}),
	"gdb string":       escaped("$1 = ", `"`, `\%03o`, map[byte]string{'\a': `\a`}),
	"bare decimal":     each("", "%d", " ", ""),
	"padded decimal":   each("[", "%03d", " ", "]"),
	"Erlang":           each("<<", "%d", ",", ">>"),
	"Node":             each("<Buffer ", "%02x", " ", ">"),
	"Java": func(data []byte) string {
		signed := make([]int8, len(data))
		for i, b := range data {
			signed[i] = int8(b)
		}
		return strings.ReplaceAll(fmt.Sprint(signed), " ", ", ")
	},
	"base64":         base64.StdEncoding.EncodeToString,
	"base64url":      base64.RawURLEncoding.EncodeToString,
	"wrapped base64": wrapped(base64.StdEncoding.EncodeToString, 76),
	"bits":           each("", "%08b", " ", ""),
	"log line": func(data []byte) string {
		return fmt.Sprintf("0s104ms TRACE [STREAM] stream 0 0->%d = [%[1]d]: %x\n", len(data), data)
	},
	"keyed log line": func(data []byte) string {
		return fmt.Sprintf(`2026-01-02T03:04:05Z level=debug len=%d data="% x" fin=1`, len(data), data)
	},
	"hexdump -C":  hexdumpC,
	"UTF-16LE":    wide(hexdumpC, binary.LittleEndian),
	"UTF-16BE":    wide(hex.EncodeToString, binary.BigEndian),
	"hexdump":     dump(16, "%07x\n", func(offset int, row []byte) string { return fmt.Sprintf("%07x%s", offset, words(row)) }),
	"od -x":       dump(16, "%07o\n", func(offset int, row []byte) string { return fmt.Sprintf("%07o%s", offset, words(row)) }),
	"od -tx1":     dump(16, "%07o\n", func(offset int, row []byte) string { return fmt.Sprintf("%07o % x", offset, row) }),
	"od -Ax -tx1": dump(16, "%06x\n", func(offset int, row []byte) string { return fmt.Sprintf("%06x % x", offset, row) }),
	"od -Ad -tx1z": dump(16, "%07d\n", func(offset int, row []byte) string {
		return fmt.Sprintf("%07d %s  >%s<", offset, groups(row, 1, 47), ascii(row))
	}),
	"od -b": dump(16, "%07o\n", func(offset int, row []byte) string {
		return fmt.Sprintf("%07o", offset) + each("", " %03o", "", "")(row)
	}),
	"xxd": dump(16, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%08x: %s  %s", offset, groups(row, 2, 39), ascii(row))
	}),
	"xxd -b": dump(6, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%08x: %-53s  %s", offset, each("", "%08b", " ", "")(row), ascii(row))
	}),
	"Wireshark": dump(16, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%04x   %s   %s", offset, groups(row, 1, 47), ascii(row))
	}),
	"Wireshark without text": dump(16, "", func(offset int, row []byte) string { return fmt.Sprintf("%04x   % x", offset, row) }),
	"curl": dump(16, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%04x: %s %s", offset, groups(row, 1, 47), ascii(row))
	}),
	"gdb": dump(8, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%#x:", 0x7ffd00001000+offset) + each("", "\t0x%02x", "", "")(row)
	}),
	"WinDbg": dump(16, "", func(offset int, row []byte) string {
		digits := []byte(groups(row, 1, 47))
		if len(row) > 8 {
			digits[23] = '-'
		}
		return fmt.Sprintf("000001f4`%08x  %s  %s", 0xa2c3b7e0+offset, digits, ascii(row))
	}),
	"logcat": dump(16, "", func(offset int, row []byte) string {
		return fmt.Sprintf("03-01 10:00:00.%03d  1234  1250 D Cronet  : % x", offset, row)
	}),
	"ESP-IDF":             dump(16, "", func(offset int, row []byte) string { return fmt.Sprintf("I (%d) h3: % x", 1230+offset, row) }),
	"lldb array":          dump(1, "", func(offset int, row []byte) string { return fmt.Sprintf("  [%d] = %#02x", offset, row[0]) }),
	"watch window":        dump(1, "", func(offset int, row []byte) string { return fmt.Sprintf("\t\t[%d]\t%d\tbyte", offset, row[0]) }),
	"hex escapes in JSON": func(data []byte) string { return each(`{"msg": "b'`, `\\x%02x`, "", `'"}`)(data) },
	"annotated": dump(8, "", func(offset int, row []byte) string {
		return fmt.Sprintf("%s | note %d, added 0 = face", groups(row, 2, 19), offset)
	}),
}
