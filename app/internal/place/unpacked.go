package place

import (
	"bytes"

	"github.com/qpacklab/qpacklab/internal/read/unpack"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// Unpacked returns a file that reads as its contents do, if it is compressed. Its size stays that of the given file.
func Unpacked(file ui.File) ui.File { return unpackedFile{file} }

type unpackedFile struct{ ui.File }

func (f unpackedFile) Name() string { return unpack.Name(f.File.Name()) }

func (f unpackedFile) Read(limit int64, done func([]byte, error)) {
	const largestBlock = 8 << 20 // A block gives its first byte only once it is whole.
	f.File.Read(limit, func(data []byte, err error) {
		if err != nil || unpack.PackingOf(data) == "" {
			done(data, err)
			return
		}
		f.File.Read(limit+largestBlock, func(data []byte, err error) {
			if err == nil {
				data, err = unpack.Read(bytes.NewReader(data), limit)
			}
			done(data, err)
		})
	})
}
