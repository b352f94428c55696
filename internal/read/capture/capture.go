// Package capture finds the QPACK in real traffic: packet captures and NetLogs
// with their key logs, and ngtcp2's logs.
//
// It links cryptography, so the page runs it as a separate program. Package connections holds the types that the page
// itself needs.
package capture

import (
	"bufio"
	"cmp"
	"compress/flate"
	"compress/gzip"
	"errors"
	"fmt"
	"io"

	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/demux"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/capture/quic"
	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// An importer makes one pass over a file.
type importer struct {
	keys     *keylog.Log
	kind     connections.Kind
	gzipped  bool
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
	keys := &keylog.Log{}
	var keysErr error // This matters only if the file needs keys and embeds none.
	for _, data := range keyLogs {
		keysErr = cmp.Or(keys.Add(data), keysErr)
	}
	im := &importer{keys: keys}
	err := im.read(source)
	if seeker, ok := source.(io.Seeker); ok && im.lateKeys {
		if _, seekErr := seeker.Seek(0, io.SeekStart); seekErr == nil {
			im = &importer{keys: keys}
			err = im.read(source)
		}
	}
	ending, err := im.describeEnding(err)
	if err != nil {
		return nil, err
	}
	return im.recording(ending, keysErr), nil
}

func (im *importer) read(source io.Reader) error {
	im.tracker = quic.NewTracker(im.keys, func() quic.Streams { return demux.NewConnection(&im.budget) })
	im.packets.Secrets = im.embeddedSecrets
	im.packets.Datagram = func(d datagram.Datagram) error { return cmp.Or(im.tracker.Add(d), im.budget.Err()) }

	buffered, head, err := im.sniff(source)
	if im.kind == connections.Gzip {
		im.gzipped = true
		if source, err = gunzip(buffered); err == nil {
			buffered, head, err = im.sniff(source)
		}
	}
	if err != nil {
		return err
	}
	switch im.kind {
	case connections.Pcap:
		return im.packets.ReadPcap(buffered)
	case connections.Pcapng:
		return im.packets.ReadPcapng(buffered)
	case connections.NetLog:
		return im.packets.ReadNetLog(asciiText(buffered, head))
	case connections.Ngtcp2Log:
		return im.log.read(asciiText(buffered, head), &im.budget)
	}
	return nil
}

func (im *importer) sniff(source io.Reader) (*bufio.Reader, []byte, error) {
	buffered := bufio.NewReaderSize(source, connections.HeadSize)
	head, err := buffered.Peek(connections.HeadSize)
	if im.kind = connections.Sniff(head); im.kind != connections.Unknown || errors.Is(err, io.EOF) {
		err = nil // A read error is returned again after the bytes that precede it.
	}
	return buffered, head, err
}

func (im *importer) embeddedSecrets(data []byte) error {
	before := im.keys.Secrets
	_ = im.keys.Add(data) // A block without usable secrets is ignored.
	im.lateKeys = im.lateKeys || im.keys.Secrets > before && (len(im.tracker.Connections) > 0 || im.tracker.Midway)
	return nil
}

// describeEnding turns an error that only cut the reading short into a note. It returns any other error.
func (im *importer) describeEnding(err error) (string, error) {
	_, damaged := errors.AsType[*datagram.DamageError](err)
	_, garbled := errors.AsType[*logError](err)
	_, corrupt := errors.AsType[flate.CorruptInputError](err)
	switch {
	case err == nil:
		return "", nil
	case errors.Is(err, io.ErrUnexpectedEOF) && im.packets.Packets == 0:
		return "The file was cut short.", nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Sprintf("The file was cut short after packet %d. All up to there was read.", im.packets.Packets), nil
	case damaged, garbled:
		return fmt.Sprintf("The file is damaged: %v. All up to there was read.", err), nil
	case corrupt, errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader):
		return "The gzip compression is damaged. All up to the damage was read.", nil
	}
	return "", err
}
