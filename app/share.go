package app

import (
	"strings"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// longLink is the length past which chat and mail programs tend to cut a link.
const longLink = 8000

// A share is what was on screen when Share was pressed.
type share struct {
	staged  bool // whether the page shows the stage
	route   link.Route
	link    string // empty if the input is too long for one
	secrets secrets
	done    string // what the last button did
}

func newShare(route link.Route, site string, traces []*trace.Trace) *share {
	s := &share{route: route}
	if len(route.Text) <= link.MaxAddressText {
		s.link = site + route.Fragment()
	}
	if route.Text != "" { // What is built in is no secret.
		s.secrets = findSecrets(route.Text, traces)
	}
	if route.Place == "reference" { // Its boxes are parameters.
		for _, typed := range route.Params {
			s.secrets.search(typed)
		}
	}
	return s
}

func (a *app) shareDialog() g.Node {
	s := a.sharing
	if s == nil {
		return nil
	}
	anyway := ui.When(len(s.secrets.names) > 0, " anyway")
	copyLink := func() {
		a.host.Copy(s.link)
		s.done = "Link copied."
	}
	saveFile := func() {
		a.host.Download(s.route.Place+link.Extension, "application/octet-stream", s.route.File())
		s.done = "Saved. To open the file, drop it anywhere on QPACK Lab."
	}
	about := "The link opens this place with the same input, settings and step. All of that is in the link itself: no server sees it."
	linkIsBest := s.link != "" && len(s.link) <= longLink
	if s.link == "" {
		about = "This input is too long for a link, which holds 256 KiB. A file holds it whole, with the settings and the step."
	} else if !linkIsBest {
		about = "This link is " + ui.Number(len(s.link)) + " characters long, and chat or mail may cut it short. A file holds the same, and is safer to send."
	}
	button := func(text string, best bool, do func()) g.Node {
		return ui.Button("button"+ui.When(best, " primary"), text+anyway, do, g.If(best && anyway == "", AutoFocus()))
	}
	return ui.Modal("Share", func() { a.sharing = nil },
		P(g.Text(about)),
		g.If(anyway != "", P(Class("note fault secrets"), Role("alert"), B(g.Text("This may give away secrets. ")),
			g.Text("Your input holds “"+strings.Join(s.secrets.names, "”, “")+"”. Whoever gets the link or the file can read all of it."))),
		g.If(s.secrets.unread, P(Class("note post-base"), g.Text("Some of the bytes do not decode, so they could not be checked for cookies or credentials."))),
		g.If(s.link != "", Input(Type("text"), Class("link"), ReadOnly(), ui.Named("Link"), Value(s.link))),
		Div(Class("choices"),
			g.If(s.link != "", button("Copy link", linkIsBest, copyLink)),
			button("Save as a file", !linkIsBest, saveFile),
			// web/script/picture.js draws it from the page.
			g.If(s.staged, ui.Button("button picture", "Save the stage as SVG", func() { s.done = "Saved this step as a picture for slides." })),
			g.If(s.staged && s.link != "", a.embedButtons(s, anyway))),
		P(Class("hint done"), Role("status"), g.Text(s.done)))
}

// siftFiles opens a shared file, wherever it is dropped or chosen.
func (a *app) siftFiles(files []ui.File, pass func()) {
	file := files[0]
	file.Read(link.SniffSize, func(start []byte, err error) {
		if err != nil || !link.IsFile(start) {
			pass()
			return
		}
		file.Read(link.MaxFile+1, func(data []byte, err error) {
			var route link.Route
			if err == nil {
				route, err = link.ParseFile(data)
			}
			if err != nil {
				a.problem = "“" + explain.Clip(file.Name(), 60) + "” could not be opened. " + explain.Sentence(err.Error())
				return
			}
			a.sharing = nil
			a.follow(route)
		})
	})
}
