// Package home is the first page: one request that shrinks when it is sent again,
// a delayed packet that makes it wait, and three ways into the rest of the app.
package home

import (
	"errors"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/stage"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// sample is the request that the page opens with. The user can change its values.
var sample = []qpack.Field{
	{Name: ":method", Value: "GET"},
	{Name: ":scheme", Value: "https"},
	{Name: ":authority", Value: "shop.test"},
	{Name: ":path", Value: "/cart"},
	{Name: "user-agent", Value: "TeaBrowser/7.2 (X11; Linux)"},
	{Name: "accept-language", Value: "en-GB,en;q=0.9"},
	{Name: "cookie", Value: "session=4f9c2e71b08d"},
}

const (
	pathRow = 3 // of the sample
	// maxValue is the most characters that a value's box takes.
	maxValue = 200
)

type page struct {
	env place.Env
	// inspectFiles opens files in Inspect.
	inspectFiles func([]ui.File)

	fields     []qpack.Field // as they stand in the boxes
	connection connection
	stage      *stage.Stage
	// showsDelay is set while the stage takes the place of the request.
	showsDelay bool
	// changedPath is set if the delayed request had to be given a new path.
	changedPath bool
}

// New returns the page. Files that are dropped on it go to inspectFiles.
func New(env place.Env, inspectFiles func([]ui.File)) place.Place {
	return &page{env: env, inspectFiles: inspectFiles, stage: stage.New()}
}

// Route holds the values of a request that the user has changed, one on each line.
func (p *page) Route() link.Route {
	if slices.Equal(p.fields, sample) {
		return link.Route{}
	}
	var text strings.Builder
	for _, f := range p.fields {
		text.WriteString(f.Name + ": " + f.Value + "\n")
	}
	return link.Route{Text: text.String()}
}

// Open sends the request twice, so that the page begins with the saving in view.
func (p *page) Open(route link.Route) (err error) {
	p.fields = slices.Clone(sample)
	for line := range strings.Lines(route.Text) {
		name, value, _ := strings.Cut(strings.TrimSuffix(line, "\n"), ": ")
		row := slices.IndexFunc(p.fields, func(f qpack.Field) bool { return f.Name == name })
		if row < 0 || len([]rune(value)) > maxValue {
			err = errors.New("its text is not a request of the home page")
			break
		}
		p.fields[row].Value = value
	}
	p.startOver()
	p.send()
	return err
}

// startOver sends the request on a new connection, whose tables are empty.
func (p *page) startOver() {
	p.connection, p.showsDelay = connection{}, false
	p.send()
}

func (p *page) send() { p.connection = p.connection.send(p.fields) }

// delay sends the request while the encoder stream is held up. Only a request with a new
// value has an insert to wait for, so one that has none goes to another page of the shop.
func (p *page) delay() {
	delayed := p.connection.sendWithInsertsHeld(p.fields)
	if p.changedPath = !delayed.last().section.WasBlocked(); p.changedPath {
		p.fields[pathRow].Value = "/tea/" + ui.Number(len(delayed.requests))
		delayed = p.connection.sendWithInsertsHeld(p.fields)
	}
	p.showDelay(delayed)
}

func (p *page) deliver() { p.showDelay(p.connection.releaseInserts()) }
