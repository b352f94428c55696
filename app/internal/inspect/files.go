package inspect

import (
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// maxBoxed is the longest text that a file puts into the box, in bytes.
const maxBoxed = 1 << 20

// An openedFile is read in place of the box for as long as the box holds its text.
type openedFile struct {
	name, text string
	data       []byte
	whole      string // data, if text only stands for it
}

func (in *inspector) openFiles(files []ui.File) { in.traffic.OpenFiles(files, in.openBytes) }

func (in *inspector) openBytes(files []ui.File) {
	name := explain.Clip(files[0].Name(), 80)
	if len(files) > 1 {
		in.env.Notify("One file is opened at a time: " + name + ".")
	}
	if files[0].Size() > read.MaxSize {
		in.refuse(name, read.ErrTooLarge)
		return
	}
	files[0].Read(read.MaxSize+1, func(data []byte, err error) {
		if err != nil {
			in.refuse(name, err)
			return
		}
		in.file = newFile(files[0].Name(), data)
		in.replace(in.file.text)
		in.whenDecoded(func() {
			if read.IsInterop(in.file.name, data) && in.report.Trace.Status != trace.OK {
				in.adoptDialect()
			}
		})
	})
}

// refuse says why a file was not opened. The input that was there stays.
func (in *inspector) refuse(name string, cause error) {
	in.refusal = headline{status: unreadable, tone: "fault", title: "Not opened", line: "“" + name + "”: " + explain.Printable(cause.Error()) + "."}
}

// adoptDialect reads an interop file, which names no dialect, in the newest one
// in which it decodes, unless another would give other fields.
func (in *inspector) adoptDialect() {
	var found *trace.Trace
	for _, d := range qpack.Dialects() {
		c := *in.report.Trace.Conversation
		c.Dialect = d
		t, err := trace.Run(&c)
		switch {
		case err != nil || t.Status != trace.OK:
		case found == nil:
			found = t
		case !slices.EqualFunc(found.Sections, t.Sections, func(a, b *trace.Section) bool { return slices.Equal(a.Fields, b.Fields) }):
			return
		}
	}
	if found != nil && len(found.Steps) > 0 {
		in.options.Dialect = &found.Dialect
		in.stage.Seek(0)
		in.decode()
		in.env.Notify("The file does not decode as RFC 9204, so it is read as " + found.Dialect.Profile().Title + ".")
	}
}

func newFile(name string, data []byte) *openedFile {
	file, title := &openedFile{name: name, data: data}, explain.Clip(name, 80)
	if file.text = file.asText(title); len(file.text) > maxBoxed {
		file.text, file.whole = "# "+title+" is too long for the box.\n", string(data)
	}
	return file
}

// asText gives a text that reads as the file does, so that it can be edited and shared.
func (f *openedFile) asText(title string) string {
	if text, ok := read.Text(f.data); ok {
		return text
	}
	if read.IsInterop(f.name, f.data) {
		reading, _ := read.Input(f.name, f.data, read.Options{}) // Decoding it reports any fault.
		return "# " + title + "\n" + transcript.Format(reading.Conversation)
	}
	var b strings.Builder
	b.WriteString("# " + title + "\n")
	for row := range slices.Chunk(f.data[:min(len(f.data), maxBoxed)], 12) {
		fmt.Fprintf(&b, "% x\n", row)
	}
	return b.String()
}

// input returns what the box stands for, and the name of its file if it has one.
func (in *inspector) input() (name string, data []byte) {
	if f := in.file; f != nil && f.text == in.text {
		return f.name, f.data
	}
	return "", []byte(in.text)
}
