package capture

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/capture/datagram"
	"github.com/qpacklab/qpacklab/internal/read/capture/keylog"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/unpack"
)

// ReadFiles is [Read] for the files of one capture, such as those of a ring buffer, in any order. Those that are no
// captures are taken as key logs.
func ReadFiles(files []io.ReadSeeker, keyLogs ...[]byte) (*connections.Recording, error) {
	var parts, others []io.Reader
	unknown := 0
	for _, file := range files {
		kind := connections.SniffFile(file)
		size, err := file.Seek(0, io.SeekEnd)
		if err = cmp.Or(err, rewind(file)); err != nil {
			return nil, err
		}
		if kind != connections.KeyLog && kind != connections.Unknown {
			parts = append(parts, file)
		} else if size > 0 { // The newest file of a ring may still be empty.
			others = append(others, file)
		}
	}
	if parts == nil {
		return nil, errors.New("only the files of a capture are read together, and none of these is one")
	}
	for _, file := range others {
		data, err := unpack.Read(file, keylog.MaxSize+1)
		if err != nil {
			return nil, err
		}
		if keyLogs = append(slices.Clip(keyLogs), data); new(keylog.Log).Add(data) != nil {
			unknown++
		}
	}
	if len(parts) > 1 {
		if err := sortByTime(parts); err != nil {
			return nil, err
		}
	}
	r, err := readParts(parts, keyLogs)
	if err == nil && unknown > 0 && r.Problem == "" {
		r.Notes = append(r.Notes, explain.Count(unknown, "file")+" held neither packets nor TLS 1.3 secrets.")
	}
	return r, err
}

func rewind(sources ...io.Reader) error {
	for _, source := range sources {
		seeker, ok := source.(io.Seeker)
		if !ok {
			return errors.ErrUnsupported
		}
		if _, err := seeker.Seek(0, io.SeekStart); err != nil {
			return err
		}
	}
	return nil
}

// sortByTime orders files by their first packets. Names will not do, since tcpdump reuses them as its ring goes round.
func sortByTime(parts []io.Reader) error {
	starts := map[io.Reader]time.Duration{}
	for _, part := range parts {
		found := errors.New("the first datagram")
		probe := &importer{}
		probe.packets.Datagram = func(datagram.Datagram) error { return found }
		probe.packets.Secrets = func([]byte) error { return nil }
		source, _, _ := probe.open(part) // Any error comes again when the file is read in earnest.
		switch probe.kind {
		case connections.Pcap:
			_ = probe.packets.ReadPcap(source)
		case connections.Pcapng:
			_ = probe.packets.ReadPcapng(source)
		default:
			return fmt.Errorf("only pcap and pcapng files are read together, and one of these is %s", probe.kind)
		}
		starts[part] = probe.packets.Start
	}
	slices.SortStableFunc(parts, func(a, b io.Reader) int { return cmp.Compare(starts[a], starts[b]) })
	return rewind(parts...)
}
