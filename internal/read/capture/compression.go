package capture

import (
	"compress/gzip"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"

	"github.com/qpacklab/qpacklab/internal/read/connections"
)

// A compressed file may expand to freeExpansion bytes plus maxRatio times its own size. Encrypted traffic hardly
// compresses, and a NetLog compresses about tenfold.
const (
	freeExpansion = 64 << 20
	maxRatio      = 100
	// maxWindow bounds the memory that a zstd file may ask for. The zstd command has the same limit.
	maxWindow = 128 << 20
)

var (
	errExpansion = errors.New("the compressed file is past the expansion limit of 64 MiB plus 100 times its size; unpack it first")
	errWindow    = errors.New("the zstd file is past the window limit of 128 MiB; unpack it first")
	errGarbled   = errors.New("the compression is damaged")
)

// compressions complete the form of a file, as in "a pcap file, gzipped".
var compressions = map[connections.Kind]string{
	connections.Gzip: "gzipped", connections.Zstd: "compressed with zstd", connections.LZ4: "compressed with LZ4",
}

// A countingReader counts the bytes of a source, and keeps its last error.
type countingReader struct {
	io.Reader
	count int64
	err   error
}

func (r *countingReader) Read(p []byte) (n int, err error) {
	n, r.err = r.Reader.Read(p)
	r.count += int64(n)
	return n, r.err
}

// A decompressor reads a compressed file within the limits.
type decompressor struct{ in, out countingReader }

func decompress(kind connections.Kind, source io.Reader) (io.Reader, error) {
	d := &decompressor{in: countingReader{Reader: source}}
	var err error
	switch kind {
	case connections.Zstd: // With a concurrency of 1 it starts no goroutine, and needs no Close.
		d.out.Reader, err = zstd.NewReader(&d.in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	case connections.LZ4:
		d.out.Reader = lz4.NewReader(&d.in)
	default:
		d.out.Reader, err = gzip.NewReader(&d.in)
	}
	return d, d.classify(err)
}

func (d *decompressor) Read(p []byte) (int, error) {
	if d.out.count > freeExpansion+maxRatio*d.in.count {
		return 0, errExpansion
	}
	if d.out.err != nil {
		return 0, d.classify(d.out.err)
	}
	n, err := d.out.Read(p)
	return n, d.classify(err)
}

// classify tells a damaged file from one that is cut short or could not be read.
func (d *decompressor) classify(err error) error {
	switch {
	case err == nil || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, d.in.err):
		return err
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		return errWindow
	}
	return errGarbled
}
