package app

import (
	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A preparation is a route that is being made between the page's events.
type preparation struct {
	task  *ui.Task
	route link.Route
}

// prepare follows a route as soon as it has been made, unless the user has gone elsewhere by then.
func (a *app) prepare(notice string, route func() link.Route) {
	a.stopPreparing()
	p := &preparation{}
	if p.task = ui.Start(a.host, func(func()) { p.route = route() }); p.task == nil {
		a.follow(p.route)
		return
	}
	a.preparing = p
	a.notify(notice)
}

func (a *app) stopPreparing() {
	if a.preparing != nil {
		a.preparing.task.Cancel()
		a.preparing, a.notice.text = nil, ""
	}
}

func (a *app) preparer() g.Node {
	p := a.preparing
	return g.Iff(p != nil, func() g.Node { return p.task.Run(func() { a.follow(p.route) }) })
}
