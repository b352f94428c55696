package playground

import (
	"cmp"
	"errors"
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/headerlist"
	"github.com/qpacklab/qpacklab/internal/read/transcript"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/textfile"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// fileName makes a name from the scenario's title.
func fileName(r *run.Run, extension string) string {
	words := strings.FieldsFunc(strings.ToLower(explain.Clip(r.Scenario.Title, 60)), func(r rune) bool {
		return (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	if len(words) == 0 {
		return "playground" + extension
	}
	return strings.Join(words, "-") + extension
}

func (p *playground) save() {
	p.env.Download(fileName(p.driver.Now().Run, ".scenario"), "text/plain", []byte(scenario.Versioned(p.driver.Text())))
}

func (p *playground) inspect() {
	r := p.driver.Now().Run
	if len(r.Chunks) == 0 {
		p.env.Notify("Nothing has been sent yet.")
		return
	}
	p.env.Go(link.Route{Place: "inspect", Text: transcript.Format(r.Conversation)})
}

// openFiles opens a scenario, or sends the header lists of any other file.
func (p *playground) openFiles(files []ui.File) {
	file := place.Unpacked(files[0])
	file.Read(headerlist.MaxSize+1, func(data []byte, err error) {
		if err == nil {
			err = p.openData(file.Name(), data)
		}
		if err != nil {
			p.sender.headers.fileProblem = explain.Clip(file.Name(), 60) + ": " + explain.Printable(err.Error()) + "."
		}
	})
}

func (p *playground) openData(name string, data []byte) error {
	p.sender.headers.fileProblem = ""
	s, err := scenario.Read(data)
	named := strings.HasSuffix(strings.ToLower(name), ".scenario")
	switch {
	case named && errors.Is(err, scenario.ErrTooLarge):
		return err
	case named || len(s.Moves) > 0:
		p.visit(link.Route{Text: cmp.Or(textfile.Decode(data), driver.Blank)})
		return nil
	}
	read, err := headerlist.Read(data)
	if len(read.Lists()) > 0 {
		p.env.Notify(strings.Join(append([]string{"Sending " + explain.Count(len(read.Lists()), "list") + ", read as " + read.Form + "."}, read.Notes...), " "))
		p.driver.Add(p.sender.spaced(read.Lists(), nil)...)
	}
	return err
}
