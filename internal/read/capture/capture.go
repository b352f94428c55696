// Package capture finds the QPACK in real traffic: packet captures and NetLogs
// with their key logs, and ngtcp2's logs.
//
// It links cryptography, so the page runs it as a separate program. Package connections holds the types that the page
// itself needs.
package capture

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/unpack"
)

// An importer makes one pass over a file.
type importer struct {
	keys     *keylog.Log
	kind     connections.Kind
	packing  unpack.Packing
	parts    int
	endings  []string // notes on the files that could not be read to their end
	packets  datagram.Reader
	tracker  *quic.Tracker
	budget   demux.Budget
	log      ngtcp2Log
	lateKeys bool // whether embedded secrets came after the start of their connection
}

// Read reads a file whose start [connections.Sniff] recognised, without holding it
// in memory. What cannot be read is explained in the Recording; the error is the
// source's own.
//
// If source is an [io.Seeker], a file whose embedded secrets follow their packets
// is read twice.
func Read(source io.Reader, keyLogs ...[]byte) (*connections.Recording, error) {
	return readParts([]io.Reader{source}, keyLogs)
}

func readParts(parts []io.Reader, keyLogs [][]byte) (*connections.Recording, error) {
	keys := &keylog.Log{}
	var keysErr error // This matters only if the file needs keys and embeds none.
	for _, data := range keyLogs {
		keysErr = cmp.Or(keys.Add(data), keysErr)
	}
	im := &importer{keys: keys}
	err := im.read(parts)
	if im.lateKeys && rewind(parts...) == nil {
		im = &importer{keys: keys}
		err = im.read(parts)
	}
	if err != nil {
		return nil, err
	}
	return im.recording(keysErr), nil
}

func (im *importer) read(parts []io.Reader) error {
	im.tracker = quic.NewTracker(im.keys, func() quic.Streams { return demux.NewConnection(&im.budget) })
	im.packets.Secrets, im.parts = im.embeddedSecrets, len(parts)
	im.packets.Datagram = func(d datagram.Datagram) error { return cmp.Or(im.tracker.Add(d), im.budget.Err()) }
	for _, part := range parts {
		ending, err := im.describeEnding(im.readPart(part))
		if err != nil {
			return err
		}
		if ending != "" {
			im.endings = append(im.endings, ending)
		}
	}
	return nil
}

// open tells the kind of a file, and returns its bytes without any compression, and the first of them.
func (im *importer) open(source io.Reader) (*bufio.Reader, []byte, error) {
	source, packing, err := unpack.Open(source)
	if im.packing = packing; err != nil {
		return nil, nil, err
	}
	buffered := bufio.NewReaderSize(source, connections.HeadSize)
	head, err := buffered.Peek(connections.HeadSize)
	if im.kind = connections.Sniff(head); im.kind != connections.Unknown || errors.Is(err, io.EOF) {
		err = nil // A read error is returned again after the bytes that precede it.
	}
	return buffered, head, err
}

func (im *importer) readPart(source io.Reader) error {
	buffered, head, err := im.open(source)
	if err != nil {
		return err
	}
	switch im.kind {
	case connections.Pcap:
		return im.packets.ReadPcap(buffered)
	case connections.Pcapng:
		return im.packets.ReadPcapng(buffered)
	case connections.NetLog:
		return im.packets.ReadNetLog(fromObject(asciiText(buffered, head)))
	case connections.Ngtcp2Log:
		return im.log.read(asciiText(buffered, head), &im.budget)
	}
	return nil
}

func (im *importer) embeddedSecrets(data []byte) error {
	before := im.keys.Secrets
	_ = im.keys.Add(data) // A block without usable secrets is ignored.
	im.lateKeys = im.lateKeys || im.keys.Secrets > before && (len(im.tracker.Connections) > 0 || len(im.tracker.Flows()) > 0)
	return nil
}

// describeEnding turns an error that only cut the reading short into a note. It returns any other error.
func (im *importer) describeEnding(err error) (string, error) {
	_, damaged := errors.AsType[*datagram.DamageError](err)
	_, garbled := errors.AsType[*logError](err)
	file := "The file"
	if im.parts > 1 {
		file = "One file"
	}
	switch {
	case err == nil:
		return "", nil
	case errors.Is(err, io.ErrUnexpectedEOF) && im.packets.Packets == 0:
		return file + " was cut short.", nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Sprintf("%s was cut short after packet %d. All up to there was read.", file, im.packets.Packets), nil
	case damaged, garbled:
		return fmt.Sprintf("%s is damaged: %v. All up to there was read.", file, err), nil
	case errors.Is(err, unpack.ErrDamaged):
		return file + "'s compression is damaged. All up to the damage was read.", nil
	}
	return "", err
}
