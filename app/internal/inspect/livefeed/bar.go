package livefeed

import (
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/read/feed"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Bar draws the controls. A nil Watcher has none, and nor has one that has no server to control.
func (w *Watcher) Bar() g.Node {
	if w == nil {
		return nil
	}
	return g.Group{w.work(), g.Iff(w.Connected(), w.bar), g.Iff(w.Finished() && w.OnStage(), w.origins), g.Iff(w.checksOpen, w.checksDialog)}
}

// Mode returns the class that gives the page a row for the bar, while there is one.
func (w *Watcher) Mode() string {
	return ui.When(w != nil && (w.Connected() || w.Finished() && w.OnStage()), "with-live-bar")
}

// origins stands in for the bar over the result of fetch.
func (w *Watcher) origins() g.Node {
	names := ""
	for _, c := range w.state.Recording.Connections {
		names += ui.When(names != "", ", ") + "https://" + c.Name
	}
	return Section(ui.Key("fetched"), Class("tools live-bar fetched"), ui.Named("Origins"), P(g.Text("Fetched from "), B(g.Text(names))))
}

func (w *Watcher) bar() g.Node {
	tone, status := "acknowledged", "Live"
	switch {
	case w.problem != nil:
		tone, status = "static", "Stopped"
	case w.paused || !w.OnStage():
		tone, status = "post-base", "Paused"
	}
	return Section(ui.Key("live"), Class("tools live-bar"+ui.When(w.active > 0 && !w.unfolded && !w.state.Held, " folded")), ui.Named("Live"),
		B(Class("live-status "+tone), Role("status"), g.Text(status)),
		g.Iff(w.active > 0, w.viewControls), g.Iff(w.problem == nil, w.serverControls),
		Div(ui.Key("live notes"), Class("tools live-notes"), Role("status"), w.notes()))
}

func title(s feed.Status) string {
	return ui.Number(s.Number) + ui.When(s.Ended != "", " (closed)") + ": " + ui.When(s.Client != "", s.Client+", ") + explain.Count(s.Requests, "request")
}

// viewControls choose what the page shows. They change nothing on the connection.
func (w *Watcher) viewControls() g.Node {
	options := g.Group{g.If(w.state.Find(w.chosen) < 0, Option(Selected(), g.Text(ui.Number(w.chosen)+": no longer kept")))}
	for _, s := range w.state.Statuses {
		options = append(options, Option(Value(ui.Number(s.Number)), g.If(s.Number == w.chosen, Selected()), g.Text(title(s))))
	}
	choose := func(value string) {
		for _, s := range w.state.Statuses {
			if value == ui.Number(s.Number) {
				w.chosen = s.Number
				w.deliver()
			}
		}
	}
	behind := !w.following()
	return Div(ui.Key("live view"), Class("tools"),
		Select(ui.Named("Connection"), Title("The connection that is shown"), options, ui.OnChange(choose)),
		ui.Button("button fold", "More", func() { w.unfolded = !w.unfolded }, ui.Pressed(w.unfolded), Title("The server's controls")),
		ui.Button("button", "Pause", func() { w.paused = !w.paused }, ui.Pressed(w.paused), Title("Keep the views as they are. Recording goes on.")),
		ui.Button("button catch-up "+ui.When(behind, "primary")+ui.When(!behind, "spent"),
			"Catch up"+ui.When(behind && w.missed > 0, " (+"+ui.Number(w.missed)+")"), w.CatchUp, Title("Go to the newest step, and follow it")),
		w.saveMenu(), w.checksButton())
}

// saveMenu saves all that is recorded of the chosen connection, which may be more than the views show.
func (w *Watcher) saveMenu() g.Node {
	i := w.state.Find(w.chosen)
	if i < 0 {
		return nil
	}
	var items g.Group
	c, number := &w.state.Recording.Connections[i], ui.Number(w.chosen)
	for side, d := range c.Directions {
		items = append(items, ui.MenuItem("Transcript of the "+d.Sender, "All of connection "+number+" so far, without bodies", func() {
			w.env.Download("connection-"+number+"-"+d.Sender+".txt", "text/plain", []byte(c.Transcript(side)))
		}))
	}
	return ui.Dropdown("Save", items)
}

var capacities = []uint64{0, 128, 256, 512, 1024, 4096, 16384, 65536}

func (w *Watcher) serverControls() g.Node {
	s, offered := w.state, capacities
	if !slices.Contains(offered, s.Capacity) {
		offered = append([]uint64{s.Capacity}, offered...)
	}
	toggleHold := func() {
		if s.Held {
			w.command(feed.Release, 0)
			return
		}
		w.command(feed.Hold, 0)
		if w.following() {
			w.viewer.ShowResponses()
		}
	}
	hold := "Hold encoder stream"
	if s.Held {
		hold = "Release"
	}
	return Div(ui.Key("live server"), Class("tools live-server"),
		ui.Button("button hold"+ui.When(s.Held, " blocked"), hold, toggleHold, Title("Delay the server's inserts, as a lost packet would")),
		Label(Title("The table capacity of the next connection, in bytes"), g.Text("Next capacity"),
			ui.Choice("Next capacity", offered, s.Capacity, ui.Number, func(capacity uint64) { w.command(feed.SetCapacity, capacity) })),
		ui.Button("button", "Reconnect", func() {
			w.command(feed.Reconnect, 0)
			w.reconnecting = true
		}, ui.Pressed(w.reconnecting), Title("Make the client open a new connection")),
		w.shopButton("button", "Open the shop", ""))
}

// shopButton opens a page of the shop. Only a browser that the command started can reach it.
func (w *Watcher) shopButton(class, text, path string) g.Node {
	return g.If(w.state.Browser != "" && w.problem == nil, ui.Button(class, text, func() { w.env.OpenWindow(w.state.Shop + path) },
		Title("In a small window. It loads only in the "+w.state.Browser+" that the command started.")))
}

// notes say what the views cannot.
func (w *Watcher) notes() (notes g.Group) {
	note := func(applies bool, tone, text string, more ...g.Node) {
		if applies {
			notes = append(notes, P(Class("note "+tone), g.Text(text), g.Group(more)))
		}
	}
	s := w.state
	held := s.Held && w.problem == nil
	note(w.problem != nil, "post-base", w.trouble()+" ", w.retryButton("inline"))
	note(held && s.HeldBytes == 0, "blocked", "The server's inserts are held back. Make a request: with a table in use, its response will have to wait.")
	note(held && s.HeldBytes > 0, "blocked", "Held back: "+explain.Count(s.HeldBytes, "byte")+" of the server's encoder stream. Responses that need them wait at the client.")
	next := "The next connection gets a capacity of " + ui.Number(s.Capacity) + "."
	if w.reconnecting {
		note(w.problem == nil, "relative", "Any open connection got GOAWAY. Now reload the shop, or make a request. "+next)
	} else if i := s.Find(w.active); i >= 0 && w.problem == nil {
		note(w.requestsOf(i).Settings.MaxCapacity != s.Capacity, "relative", next+ui.When(s.Statuses[i].Ended == "", " Press Reconnect to end this one."))
	}
	if i := s.Find(w.chosen); i >= 0 && w.OnStage() {
		note(w.paused && w.extentOf(w.chosen) != w.extent, "post-base", "More has been recorded since the pause. Save has it; the views, Export and Share do not.")
		// The verdict already says how a connection was closed, if the recording has that.
		note(s.Statuses[i].Ended != "" && len(w.requestsOf(i).Closures) == 0, "static", s.Statuses[i].Ended)
		note(s.Statuses[i].Full, "post-base", "This connection's recording is full, and its later steps are dropped. Reconnect to see more.")
	}
	note(s.Dropped > 0, "static", "To bound memory, the steps of "+explain.Count(s.Dropped, "old connection")+" were dropped.")
	return notes
}

// requestsOf returns the client's direction of the connection at a position. Its settings are the server's.
func (w *Watcher) requestsOf(position int) *trace.Conversation {
	return w.state.Recording.Connections[position].Directions[0].Conversation
}

func (w *Watcher) retryButton(class string) g.Node {
	return ui.Button(class, "Try again", func() { w.problem = nil })
}
