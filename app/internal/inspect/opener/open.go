package opener

import (
	"bytes"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// maxKeyLog is one byte more than the worker takes, so that it names the limit.
const maxKeyLog = 64<<20 + 1

// An opening is a capture that is being read, or could not be.
type opening struct {
	files  []ui.File // nil for an example
	name   string
	route  *link.Route // that names an example
	cancel func()      // nil once the reading has ended
	read   int64

	problem   string
	needsKeys bool
}

// A batch is files that came together, sorted by what they hold.
type batch struct {
	captures, keyLogs, others []ui.File
	hasLog                    bool // whether one of the captures is a log, which cannot be read together with others
}

// OpenFiles takes the captures and key logs among files. If there are none, it
// gives the files to otherwise.
func (p *Panel) OpenFiles(files []ui.File, otherwise func([]ui.File)) {
	p.offer(files, func(files []ui.File) {
		p.dismiss()
		otherwise(files)
	})
}

func (p *Panel) offer(files []ui.File, otherwise func([]ui.File)) {
	p.sort(files, batch{}, func(b batch) {
		if b.captures == nil && b.keyLogs == nil {
			otherwise(b.others)
			return
		}
		if b.keyLogs == nil { // What comes with a capture is meant as its key log.
			b.keyLogs = b.others
		}
		p.open(b)
	})
}

// openKeyLogs takes files as key logs, unless they are captures.
func (p *Panel) openKeyLogs(files []ui.File) {
	p.offer(files, func(files []ui.File) { p.open(batch{keyLogs: files}) })
}

// Paste starts to read a text that is a log, and takes any key log out of it: what
// stays in the paste box goes into links. It returns what may stay.
func (p *Panel) Paste(text string) string {
	var kept, secrets strings.Builder
	for line := range strings.Lines(text) {
		if !connections.IsSecret(line) {
			kept.WriteString(line)
			continue
		}
		if secrets.Len() == 0 {
			kept.WriteString("# A key log was taken out of this box.\n")
		}
		secrets.WriteString(line)
	}
	var b batch
	text = kept.String()
	if kind := connections.Sniff([]byte(text[:min(len(text), connections.HeadSize)])); kind == connections.Ngtcp2Log || kind == connections.NetLog || kind == connections.Qlog {
		b.captures = []ui.File{ui.Buffer{FileName: "The pasted log", Data: []byte(text)}}
	}
	if secrets.Len() > 0 {
		b.keyLogs = []ui.File{ui.Buffer{Data: []byte(secrets.String())}}
	}
	if b.captures == nil && b.keyLogs == nil {
		p.dismiss()
	} else {
		p.open(b)
	}
	return text
}

func (p *Panel) sort(files []ui.File, b batch, done func(batch)) {
	if len(files) == 0 {
		done(b)
		return
	}
	// The worker unpacks a capture as it reads it, since that may be of any size.
	unpacked := place.Unpacked(files[0])
	unpacked.Read(connections.HeadSize, func(head []byte, _ error) { // Whoever reads it next reports an error.
		switch connections.Sniff(head) {
		case connections.Unknown:
			b.others = append(b.others, unpacked)
		case connections.KeyLog:
			b.keyLogs = append(b.keyLogs, unpacked)
		case connections.NetLog, connections.Ngtcp2Log, connections.Qlog:
			b.captures, b.hasLog = append(b.captures, files[0]), true
		default:
			b.captures = append(b.captures, files[0])
		}
		p.sort(files[1:], b, done)
	})
}

// open copies the key logs first: a browser refuses to read a file that has grown
// since it was chosen, and key logs keep growing.
func (p *Panel) open(b batch) {
	if len(b.keyLogs) > 0 {
		file := b.keyLogs[0]
		file.Read(maxKeyLog, func(data []byte, err error) {
			if err != nil {
				p.env.Notify(fileName(file) + " could not be read: " + err.Error())
			} else {
				p.addKeyLog(ui.Buffer{Data: data})
			}
			b.keyLogs = b.keyLogs[1:]
			p.open(b)
		})
		return
	}
	if len(b.captures) > 1 && b.hasLog {
		b.captures = b.captures[:1]
		p.env.Notify("Only pcap and pcapng files are read together, so one is opened: " + fileName(b.captures[0]) + ".")
	}
	switch {
	case len(b.captures) > 0:
		p.read(b.captures)
	case p.opening != nil && p.opening.files != nil && (p.opening.needsKeys || p.opening.cancel != nil):
		p.read(p.opening.files)
	case p.shown != nil && p.shown.files != nil && p.shown.NeedsKeys:
		p.read(p.shown.files)
	default:
		p.dismiss()
		p.opening = &opening{}
	}
}

// addKeyLog drops the earlier ones that a new one only extends, and those that
// were none.
func (p *Panel) addKeyLog(log ui.Buffer) {
	p.keyLogs = append(slices.DeleteFunc(p.keyLogs, func(old ui.Buffer) bool {
		return bytes.HasPrefix(log.Data, old.Data) || connections.Sniff(old.Data) != connections.KeyLog
	}), log)
}

// read reads the files of one capture, such as those of a ring buffer.
func (p *Panel) read(files []ui.File) {
	o := p.begin(files, fileName(files[0]))
	if len(files) > 1 {
		o.name += " with " + explain.Count(len(files)-1, "more file")
	}
	inputs := slices.Clone(files)
	for _, log := range p.keyLogs {
		inputs = append(inputs, log)
	}
	o.cancel = p.env.Work(ui.Job{
		Program: "capture", Inputs: inputs,
		Progress: func(read int64) { o.read = read },
		Done: func(output []byte, err error) {
			if r := p.finish(o, output, err); r != nil {
				p.take(&shown{Recording: r, files: files, name: o.name}, 0)
			}
		},
	})
}

func (p *Panel) begin(files []ui.File, name string) *opening {
	p.dismiss()
	p.opening = &opening{files: files, name: name, cancel: func() {}}
	return p.opening
}

// finish returns the recording to show, if the user still waits for one and got it.
func (p *Panel) finish(o *opening, output []byte, err error) (r *connections.Recording) {
	if o.cancel = nil; p.opening != o {
		return nil
	}
	if err == nil {
		r, err = connections.Unmarshal(output)
	}
	switch {
	case err != nil:
		o.problem = explain.Sentence("it could not be read: " + err.Error())
	case r.Problem != "":
		o.problem, o.needsKeys = strings.Join(append(r.Notes, r.Problem), " "), r.NeedsKeys
	default:
		return r
	}
	return nil
}

func (o *opening) size() (total int64) {
	for _, file := range o.files {
		total += file.Size()
	}
	return total
}

// dismiss gives up the file that is being opened.
func (p *Panel) dismiss() {
	o := p.opening
	if p.opening = nil; o != nil && o.cancel != nil {
		o.cancel()
	}
}

func fileName(file ui.File) string { return explain.Clip(file.Name(), 80) }
