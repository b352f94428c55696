package capture

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

const (
	rowSize    = 16        // bytes in a row of a dump
	maxDump    = 256 << 10 // bytes in a dump, which a * row can make long
	maxLogLine = 1 << 20
)

// A loggedConnection holds what the endpoint that wrote the log received. The log may say only later which side that
// was, so the bytes are always stored as the client's, and sender records the real side.
type loggedConnection struct {
	id      string
	streams *demux.Connection
	offsets map[uint64]uint64
	sender  *quic.Side
	packets int
}

// An ngtcp2Log reads the output of ngtcp2's example client and server, which dump
// each stream's bytes, in order, as they receive them.
type ngtcp2Log struct {
	connections []*loggedConnection

	budget  *demux.Budget
	byID    map[string]*loggedConnection
	current *loggedConnection
	line    int
	time    time.Duration
	frame   quic.StreamFrame // the last that the log announced, without its data

	dump     *quic.StreamFrame
	margin   int // the width of any prefix before the dump's heading, which its rows have too
	repeated bool
}

func (l *ngtcp2Log) read(source io.Reader, budget *demux.Budget) error {
	l.budget, l.byID = budget, map[string]*loggedConnection{}
	lines := bufio.NewScanner(source)
	lines.Buffer(nil, maxLogLine)
	lines.Split(splitLines)
	defer l.endDump()
	for lines.Scan() {
		l.line++
		if err := cmp.Or(l.readLine(strings.ToLower(lines.Text())), budget.Err()); err != nil {
			return err
		}
		if len(l.connections) > quic.MaxConnections {
			return quic.ErrTooManyConnections
		}
	}
	if errors.Is(lines.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("line %d is past the limit of 1 MiB", l.line+1)
	}
	return lines.Err()
}

// splitLines is [bufio.ScanLines] for lines that may end in a lone CR too.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if i := bytes.IndexAny(data, "\r\n"); i >= 0 && i+1 < len(data) && data[i] == '\r' && data[i+1] != '\n' {
		return i + 1, data[:i], nil
	}
	return bufio.ScanLines(data, atEOF)
}

func (l *ngtcp2Log) readLine(line string) error {
	if l.dump != nil {
		if isRow, err := l.readRow(line); isRow {
			return err
		}
		l.endDump()
	}
	if margin, id, found := strings.Cut(line, connections.DumpHeading); found {
		l.beginDump(len(margin), strings.TrimSpace(id))
	} else if elapsed, id, event, found := connections.CutLogLine(line); found {
		l.time = elapsed
		l.use(id)
		l.readEvent(event)
	} else if l.current != nil && strings.Contains(line, "response headers started") {
		l.current.sender = new(quic.Server)
	} else if l.current != nil && strings.Contains(line, "request headers started") {
		l.current.sender = new(quic.Client)
	}
	return nil
}

func (l *ngtcp2Log) use(id string) {
	if l.current = l.byID[id]; l.current == nil {
		l.current = &loggedConnection{id: id, streams: demux.NewConnection(l.budget), offsets: map[uint64]uint64{}}
		l.byID[id], l.connections = l.current, append(l.connections, l.current)
	}
}

func (l *ngtcp2Log) packet() quic.Packet {
	return quic.Packet{Stamp: datagram.Stamp{Packet: l.current.packets, Time: l.time}, Number: uint64(l.line)}
}

func (l *ngtcp2Log) readEvent(event string) {
	number := func(name string) uint64 {
		_, rest, _ := strings.Cut(event, " "+name+"=")
		word, _, _ := strings.Cut(rest, " ")
		n, _ := strconv.ParseUint(word, 0, 62)
		return n
	}
	switch {
	case strings.HasPrefix(event, "con recv packet"):
		l.current.packets++
	case !strings.HasPrefix(event, "frm rx "):
	case strings.Contains(event, " stream("):
		l.frame = quic.StreamFrame{ID: number("id"), Offset: number("offset")}
	case strings.Contains(event, " reset_stream("):
		l.current.streams.Reset(l.packet(), number("id"), 0)
	}
}

func (l *ngtcp2Log) beginDump(margin int, idText string) {
	id, err := strconv.ParseUint(idText, 0, 62)
	if err != nil {
		return
	}
	if l.current == nil {
		l.use("")
	}
	if id&0x02 != 0 { // only the side that opens a unidirectional stream sends on it
		l.current.sender = new(quic.Side(id & 0x01))
	}
	l.dump, l.margin = &quic.StreamFrame{ID: id, Offset: l.current.offsets[id]}, margin
	if l.frame.ID == id { // if it lies further on, a part of the log is missing
		l.dump.Offset = max(l.dump.Offset, l.frame.Offset)
	}
}

func (l *ngtcp2Log) endDump() {
	if l.dump != nil {
		l.current.offsets[l.dump.ID] = l.dump.Offset + uint64(len(l.dump.Data))
		l.current.streams.Data(l.packet(), *l.dump)
	}
	l.dump, l.repeated, l.frame = nil, false, quic.StreamFrame{}
}

// readRow reads a row as hexdump -C prints it.
func (l *ngtcp2Log) readRow(line string) (isRow bool, err error) {
	if prefix := line[:min(l.margin, len(line))]; !isOffset(strings.TrimSpace(line)) || isOffset(prefix) {
		line = line[len(prefix):]
	}
	digits, _, _ := strings.Cut(line, "|")
	words := strings.Fields(digits)
	switch {
	case len(words) == 0:
		return true, nil
	case len(words) == 1 && words[0] == "*":
		l.repeated = true
		return true, nil
	case !isOffset(words[0]):
		return false, nil
	}
	offset, _ := strconv.ParseUint(words[0][:8], 16, 32)
	data := l.dump.Data
	for l.repeated && len(data) >= rowSize && uint64(len(data)) < min(offset, maxDump) {
		data = append(data, data[len(data)-rowSize:]...)
	}
	if uint64(len(data)) != offset {
		return true, &logError{l.line, fmt.Sprintf("this row is at offset %#x, but %#x bytes come before it", offset, len(data))}
	}
	if data, err = hex.AppendDecode(data, []byte(strings.Join(words[1:], ""))); err != nil {
		return true, &logError{l.line, "this row of a dump is not whole bytes in hex"}
	}
	if l.dump.Data, l.repeated = data, false; len(words) == 1 { // the last row is the length alone
		l.endDump()
	}
	return true, nil
}

// isOffset reports whether s begins with a word of eight hex digits.
func isOffset(s string) bool {
	return len(s)-len(strings.TrimLeft(s, "0123456789abcdef")) == 8 && (len(s) == 8 || s[8] == ' ' || s[8] == '\t')
}

// A logError is a line at which a log cannot be read further. Everything before it was read.
type logError struct {
	line  int
	cause string
}

func (e *logError) Error() string { return fmt.Sprintf("at line %d, %s", e.line, e.cause) }
