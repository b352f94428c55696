// Package livefeed is the part of Inspect that watches the live and fetch commands: it asks their feed for news, hands
// one connection to Inspect as that grows, and draws the bar that controls the server.
package livefeed

import (
	"errors"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A Viewer shows the recordings that a Watcher gives it.
type Viewer interface {
	// Show replaces the input with a recording, and Grow replaces that with a longer one of the same connection.
	Show(*connections.Recording)
	Grow(*connections.Recording)
	// Shows reports whether the input is still this recording or, for nil, whether there is no input.
	Shows(*connections.Recording) bool
	// Busy reports whether a new recording would interrupt something, such as playback.
	Busy() bool
	AtEnd() bool
	SeekEnd()
	// ShowResponses turns to the server's direction, and WatchChunk shows one of its chunks on the tables.
	ShowResponses()
	WatchChunk(chunk int)
}

// A Watcher follows one feed.
type Watcher struct {
	Token  string
	env    place.Env
	viewer Viewer

	state   *feed.State // the newest
	asked   int         // counts the requests for news
	asking  bool
	problem error // that stopped the asking

	// active is the number of the connection on which a client last sent something, and chosen is the one to show.
	active, chosen int
	paused         bool
	missed         int // requests that have come since the user stopped following

	shown      *connections.Recording // the last that the viewer got
	extent     extent                 // of shown
	checksOpen bool
	unfolded   bool // whether a narrow screen shows the server's controls
	// reconnecting is set from a press of Reconnect until the first request on another connection.
	reconnecting bool
}

// An extent tells whether a connection has changed, since its recording only grows.
type extent struct {
	number, items int
	ended         bool
}

// New returns a Watcher that has not yet asked for anything. It works for as long as its Bar is in the view.
func New(env place.Env, token string, viewer Viewer) *Watcher {
	return &Watcher{Token: token, env: env, viewer: viewer, state: &feed.State{}}
}

// OnStage reports whether the viewer shows what this feed gave, or waits for it.
func (w *Watcher) OnStage() bool { return w != nil && w.viewer.Shows(w.shown) }

// Waiting reports whether the viewer waits for the first connection.
func (w *Watcher) Waiting() bool { return w.OnStage() && w.shown == nil }

// Connected reports whether the feed has answered, and has a server to control.
func (w *Watcher) Connected() bool { return w != nil && w.state.Shop != "" }

// Finished reports whether the feed is the result of fetch, which never changes.
func (w *Watcher) Finished() bool { return w.state.Revision > 0 && w.state.Shop == "" }

// following reports whether the user is looking at the newest step of the active connection.
func (w *Watcher) following() bool {
	return !w.paused && w.chosen == w.active && w.OnStage() && w.viewer.AtEnd()
}

// work asks for news, and passes it on when the viewer can take it.
func (w *Watcher) work() g.Node {
	type question struct {
		watcher *Watcher
		number  int
	}
	if w.following() {
		w.missed = 0
	}
	now := w.extentOf(w.chosen)
	due := now.number > 0 && now != w.extent && !w.paused && w.OnStage() && !w.viewer.Busy()
	return g.Group{
		g.If(w.Token != "" && !w.asking && w.problem == nil && !w.Finished(), ui.After(question{w, w.asked}, 0, w.ask)),
		g.If(due, ui.After(now, 0, w.deliver)),
	}
}

func (w *Watcher) ask() {
	w.asked, w.asking = w.asked+1, true
	w.env.Post(feed.Path, w.state.Next(w.Token).Marshal(), func(answer []byte, err error) {
		var next *feed.State
		if err == nil {
			next, err = w.state.Updated(answer)
		}
		if w.asking, w.problem = false, err; err == nil {
			w.update(next)
		}
	})
}

// update takes a new state, and goes with the client to another connection if the user is following.
func (w *Watcher) update(next *feed.State) {
	old, following := w.state, w.following()
	if w.state = next; w.Finished() {
		if w.OnStage() {
			w.shown = &next.Recording
			w.viewer.Show(w.shown)
		}
		return
	}
	for i, status := range next.Statuses {
		requests, chunks := 0, 0
		if known := old.Find(status.Number); known >= 0 {
			requests, chunks = old.Statuses[known].Requests, old.Chunks(known)[0]
		}
		if requests == 0 && status.Requests > 0 {
			w.reconnecting = false
		}
		if w.missed += status.Requests - requests; next.Chunks(i)[0] > chunks {
			w.active = status.Number
		}
	}
	if following || w.chosen == 0 {
		w.chosen = w.active
	}
}

// extentOf returns the zero extent for a connection that is not kept.
func (w *Watcher) extentOf(number int) extent {
	i := w.state.Find(number)
	if i < 0 {
		return extent{}
	}
	c, chunks := &w.state.Recording.Connections[i], w.state.Chunks(i)
	return extent{number, chunks[0] + chunks[1] + len(c.Notes) + len(c.Resets), w.state.Statuses[i].Ended != ""}
}

// deliver gives the viewer the chosen connection as it is now.
func (w *Watcher) deliver() {
	i := w.state.Find(w.chosen)
	if i < 0 {
		return
	}
	grown := w.extent.number == w.chosen && w.OnStage()
	recording := w.state.Recording
	recording.Connections = recording.Connections[i : i+1]
	if w.shown, w.extent = &recording, w.extentOf(w.chosen); grown {
		w.viewer.Grow(w.shown)
	} else {
		w.viewer.Show(w.shown)
		w.viewer.SeekEnd()
	}
}

// CatchUp shows the newest step of the active connection, whatever the viewer shows now.
func (w *Watcher) CatchUp() {
	if w.Finished() {
		w.shown = &w.state.Recording
		w.viewer.Show(w.shown)
		return
	}
	w.paused, w.chosen = false, w.active
	w.viewer.SeekEnd()
	w.deliver()
}

// command asks the server for a change. Its effect comes back with the news.
func (w *Watcher) command(command feed.Command, value uint64) {
	w.env.Post(feed.Path, feed.Request{Token: w.Token, Command: command, Value: value}.Marshal(), func(_ []byte, err error) {
		if err != nil {
			w.env.Notify("The server did not take that: " + err.Error() + ".")
		}
	})
}

// trouble says why no news comes.
func (w *Watcher) trouble() string {
	switch {
	case w.state.Revision > 0:
		return "The command has stopped, or cannot be reached. What has arrived stays here."
	case errors.Is(w.problem, feed.ErrVersion):
		return "This copy of the page is of another release than the command. Reload it."
	}
	return "No feed answers at this address. Each run of the command prints a new one."
}
