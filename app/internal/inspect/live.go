package inspect

import (
	"slices"
	"strings"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/inspect/livefeed"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/internal/analyze/overview"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// livePath starts the path that names a feed. The feed's token follows it, after a slash.
const livePath = "live"

// responses is the server's direction of a live connection.
const responses = 1

// A liveInspector is Inspect, with a feed as one more source of recordings. It is the feed's [livefeed.Viewer].
type liveInspector struct {
	*inspector
	watcher *livefeed.Watcher // nil until a feed is opened
	// awaiting is set from the opening of a feed until there is any input.
	awaiting bool

	// growth decodes a longer recording while the views still show the shorter, whose overview is grownFrom.
	growth    *decoding
	grownFrom *overview.Connection
}

func (in *liveInspector) Open(route link.Route) error {
	path, token, _ := strings.Cut(route.Path, "/")
	if path != livePath {
		if route.Bare() && in.watcher.OnStage() && in.watcher.Token != "" {
			return nil
		}
		if in.awaiting = false; !in.watcher.Connected() {
			in.watcher = nil
		}
		return in.inspector.Open(route)
	}
	if in.watcher == nil || in.watcher.Token != token {
		in.watcher = livefeed.New(in.env, token, in)
	}
	if !in.watcher.OnStage() {
		in.replace("")
		in.awaiting = true
		in.watcher.CatchUp()
	}
	in.chosenView = viewName(route.Params["view"])
	return nil
}

// Route names the feed rather than what came from it, which holds cookies and keeps growing.
func (in *liveInspector) Route() link.Route {
	if !in.watcher.OnStage() {
		return in.inspector.Route()
	}
	route := link.Route{Path: strings.TrimSuffix(livePath+"/"+in.watcher.Token, "/")}
	if in.chosenView != "" {
		route.Params = map[string]string{"view": string(in.chosenView)}
	}
	return route
}

func (in *liveInspector) View() place.View {
	in.awaiting = in.awaiting && in.text == "" && !in.traffic.Prompting()
	v := place.View{Drop: in.openFiles}
	if in.watcher.Waiting() {
		v.Main = in.watcher.WaitingView()
	} else {
		v = in.inspector.View()
	}
	if in.watcher.OnStage() {
		v.Title, v.Shared = "Live", in.inspector.Route // The token is for this user alone.
	}
	v.Mode += " " + in.watcher.Mode()
	v.Bar = g.Group{in.watcher.Bar(), g.Iff(in.growth != nil, func() g.Node { return in.growth.task.Run(in.showGrowth) })}
	return v
}

func (in *liveInspector) Shows(r *connections.Recording) bool {
	if r == nil || !in.captured {
		return r == nil && in.awaiting
	}
	shown, _ := in.traffic.Recording()
	return shown == r && !in.stale
}

func (in *liveInspector) Show(r *connections.Recording) {
	in.cancelGrowth()
	view, side := in.chosenView, in.sideToggled
	direction := max(0, in.direction())
	if in.watcher.Finished() { // The requests of fetch are our own, and the user came for the responses.
		direction = responses
	}
	in.traffic.Take(r, "Bytes", direction)
	in.chosenView, in.sideToggled = view, side
}

func (in *liveInspector) Grow(r *connections.Recording) {
	in.cancelGrowth()
	if in.text = in.traffic.Grow(r); in.decoding != nil {
		after := in.decoding.after
		in.decode()
		for _, do := range after {
			in.whenDecoded(do)
		}
		return
	}
	d := &decoding{recording: r}
	d.readings, _ = in.traffic.Readings(in.text, in.options.Stated)
	in.growth, in.grownFrom = d, in.connection.Connection
	if d.task = ui.Start(in.env, d.work); d.task == nil {
		in.showGrowth()
	}
}

func (in *liveInspector) cancelGrowth() {
	if in.growth != nil {
		in.growth.task.Cancel()
		in.growth = nil
	}
}

// showGrowth stays at the step, or at the end. It does nothing if the user has had the input decoded again meanwhile.
func (in *liveInspector) showGrowth() {
	d, step, atEnd := in.growth, in.stage.Step(), in.AtEnd()
	if in.growth = nil; in.connection.Connection != in.grownFrom {
		return
	}
	d.chosen, d.before, d.step = in.direction(), in.stage.Trace(), step
	seek := func() { in.stage.Seek(step) }
	if atEnd {
		seek = in.SeekEnd
	}
	d.after = slices.Insert(d.after, 0, seek)
	in.show(d)
}

// afterDecoding does something that needs the whole of the latest recording.
func (in *liveInspector) afterDecoding(do func()) {
	if in.growth != nil {
		in.growth.after = append(in.growth.after, do)
	} else {
		in.whenDecoded(do)
	}
}

func (in *liveInspector) Busy() bool {
	return in.growth != nil || in.decoding != nil || in.copier.open || in.stage.Playing()
}

func (in *inspector) AtEnd() bool { return in.stage.Step() >= len(in.report.Trace.Steps)-1 }

func (in *inspector) SeekEnd() {
	in.whenDecoded(func() {
		in.stage.Jump(len(in.report.Trace.Steps) - 1)
		in.connection.SelectNewest()
	})
}

func (in *liveInspector) ShowResponses() {
	if len(in.reports) > responses {
		in.turn(responses)
	}
}

func (in *liveInspector) WatchChunk(chunk int) {
	in.chosenView = tablesView
	in.afterDecoding(func() {
		in.ShowResponses()
		in.stage.Jump(slices.IndexFunc(in.report.Trace.Steps, func(s *trace.Step) bool { return s.ChunkIndex >= chunk }))
	})
}
