// Package unpack reads any input that is compressed with gzip, zstd or LZ4, within limits.
package unpack

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zstd"
	"github.com/pierrec/lz4/v4"
)

// A compressed file may expand to freeExpansion bytes plus maxRatio times its own size. Encrypted traffic hardly
// compresses, and a NetLog compresses about tenfold.
const (
	freeExpansion = 64 << 20
	maxRatio      = 100
	// maxWindow bounds the memory that a zstd file may ask for. The zstd command has the same limit.
	maxWindow = 128 << 20
)

// These are the errors of a file that cannot be unpacked. One that is cut short gives [io.ErrUnexpectedEOF].
var (
	ErrExpansion = errors.New("the compressed file is past the expansion limit of 64 MiB plus 100 times its size; unpack it first")
	ErrWindow    = errors.New("the zstd file is past the window limit of 128 MiB; unpack it first")
	ErrDamaged   = errors.New("the compression is damaged")
)

// A Packing completes the form of a file, as in "a pcap file, gzipped". It is empty for a file that is not compressed.
type Packing string

// The packings.
const (
	Gzip Packing = "gzipped"
	Zstd Packing = "compressed with zstd"
	LZ4  Packing = "compressed with LZ4"
)

// PackingOf tells how a file is compressed from its first eight bytes.
func PackingOf(head []byte) Packing {
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	switch {
	case starts("\x1f\x8b\x08"):
		return Gzip
	case starts("\x28\xb5\x2f\xfd"), starts("\x50\x2a\x4d\x18\x04\x00\x00\x00"): // pzstd begins with a frame to be skipped
		return Zstd
	case starts("\x04\x22\x4d\x18"):
		return LZ4
	}
	return ""
}

// Open returns the bytes of a file without any compression, and how it was compressed.
func Open(source io.Reader) (io.Reader, Packing, error) {
	buffered := bufio.NewReader(source)
	head, _ := buffered.Peek(8) // Any error comes again from the next read.
	d, packing := &decompressor{in: countingReader{Reader: buffered}}, PackingOf(head)
	var err error
	switch packing {
	case Gzip:
		d.out.Reader, err = gzip.NewReader(&d.in)
	case Zstd: // With a concurrency of 1 it starts no goroutine, and needs no Close.
		d.out.Reader, err = zstd.NewReader(&d.in, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow))
	case LZ4:
		d.out.Reader = lz4.NewReader(&d.in)
	default:
		return buffered, "", nil
	}
	return d, packing, d.classify(err)
}

// Read returns the first bytes of a file without any compression, up to a limit. Beside an error it returns those before it.
func Read(source io.Reader, limit int64) (data []byte, err error) {
	unpacked, packing, err := Open(source)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(unpacked, limit))
	}
	if packing != "" && errors.Is(err, io.ErrUnexpectedEOF) {
		err = errors.New("the compressed file is cut short")
	}
	return data, err
}

// Name returns the name that a file had before it was compressed.
func Name(name string) string {
	if extension := path.Ext(name); slices.Contains([]string{".gz", ".zst", ".lz4"}, strings.ToLower(extension)) {
		return strings.TrimSuffix(name, extension)
	}
	return name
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

func (d *decompressor) Read(p []byte) (int, error) {
	if d.out.count > freeExpansion+maxRatio*d.in.count {
		return 0, ErrExpansion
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
		return ErrWindow
	}
	return ErrDamaged
}
