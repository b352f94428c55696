package inspect

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/paste"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

func (in *inspector) Route() link.Route {
	route := link.Route{Params: map[string]string{"step": strconv.Itoa(max(in.stage.Step(), 0))}, Text: in.text}
	if in.example != "" {
		route.Params["example"], route.Text = in.example, ""
	}
	if f := in.file; f != nil && f.whole != "" && f.text == in.text {
		route.Params["file"], route.Text = f.name, f.whole
	}
	if in.captured && in.chosenView == "" { // The link has a transcript, which would open in another view.
		route.Params["view"] = string(connectionView)
	} else if in.chosenView != "" {
		route.Params["view"] = string(in.chosenView)
	}
	if d := in.options.Dialect; d != nil {
		route.Params["dialect"] = d.String()
	}
	if c := in.options.Content; c != "" {
		route.Params["as"] = string(c)
	}
	if n := in.options.Notation; n != "" {
		route.Params["form"] = string(n)
	}
	if d := in.options.Direction; d > 0 {
		route.Params["direction"] = ui.Number(d)
	}
	if s := in.options.Selection; s != (read.Span{}) {
		route.Params["from"], route.Params["to"] = ui.Number(s.Start), ui.Number(s.End)
	}
	for name, value := range in.numbers() {
		if *value != nil {
			route.Params[name] = ui.Number(**value)
		}
	}
	return in.traffic.Route(in.withFailure(route))
}

// numbers are the overrides that are numbers, by their names in a link.
func (in *inspector) numbers() map[string]**uint64 {
	return map[string]**uint64{"max-capacity": &in.options.MaxCapacity, "max-blocked": &in.options.MaxBlocked}
}

func (in *inspector) Open(route link.Route) error {
	in.text, in.example, in.options, in.changes = route.Text, "", read.Options{}, nil
	in.chosenView, in.failure = viewName(route.Params["view"]), failureIn(route)
	if _, in.handedOver = route.Params["typed"]; in.handedOver {
		// The text comes from the home page's box, and the user goes on in this one.
		in.replace(in.traffic.Paste(route.Text))
		return nil
	}
	if name := route.Params["file"]; name != "" || len(route.Text) > maxBoxed {
		in.file = newFile(cmp.Or(name, "The input"), []byte(route.Text))
		in.text = in.file.text
	}
	// Links from the first release say "welcome" for the first example.
	_, welcome := route.Params["welcome"]
	var err error
	if name := route.Params["example"]; name != "" || welcome || route.Bare() {
		var e example
		e, err = exampleNamed(name)
		in.text, in.example = e.text, e.name
	}
	if name := route.Params["dialect"]; name != "" {
		d, unknown := qpack.ParseDialect(name)
		in.options.Dialect, err = &d, cmp.Or(err, unknown)
	}
	for name, value := range in.numbers() {
		if n, bad := strconv.ParseUint(route.Params[name], 10, 64); bad == nil {
			*value = &n
		}
	}
	if c := read.Content(route.Params["as"]); slices.Contains(read.Contents(), c) {
		in.options.Content = c
	}
	if n := paste.Notation(route.Params["form"]); slices.Contains(read.Notations(), n) {
		in.options.Notation = n
	}
	in.options.Direction = route.Int("direction", 0)
	if from, to := route.Int("from", 0), route.Int("to", 0); 0 <= from && from < to && to <= len(in.plainText()) {
		in.options.Selection = read.Span{Start: from, End: to}
	}
	in.stage.Find("")
	in.stage.Seek(0)
	in.decode()
	in.whenDecoded(func() { in.stage.Jump(route.Int("step", in.stage.Step())) })
	in.traffic.Open(route, in.Open)
	return err
}
