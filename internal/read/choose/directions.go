package choose

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/h3"
	"github.com/qpacklab/qpacklab/internal/preempt"
	"github.com/qpacklab/qpacklab/internal/read/probe"
	"github.com/qpacklab/qpacklab/internal/read/reading"
	"github.com/qpacklab/qpacklab/qpack"
)

// A direction is the candidates that concern one encoder: what it sent, and the settings and feedback from its peer.
type direction struct {
	route
	taken, gaps []*candidate
}

// A route names a direction. sender is "client" or "server", or else the text's own name for one end, or empty.
type route struct{ connection, sender string }

const client, server = "client", "server"

var peerOf = map[string]string{client: server, server: client, "in": "out", "out": "in", "peer 0": "peer 1", "peer 1": "peer 0"}

// writer returns the endpoint that wrote a candidate, if its stream id or its fields tell.
func (in *Input) writer(c *candidate) string {
	l, onRequestStream := c.label(), c.content == reading.Section || c.content == reading.Frames
	if l.Stream != nil && isUnidirectional(*l.Stream) && !l.Distant && !onRequestStream {
		return []string{client, server}[*l.Stream&1]
	}
	if len(c.chunks) == 0 || c.chunks[0].Channel != qpack.FieldSection {
		return ""
	}
	switch pseudo := probe.AsSection(&c.chunks[0], in.dialect()).Pseudo; {
	case len(pseudo) == 0:
		return ""
	case pseudo[0] == ":status", c.content == reading.Push, c.frames.count > 0 && c.Data[0] == byte(h3.PushPromise):
		return server
	}
	return client
}

// senders returns, for each candidate, the end whose encoder it concerns. All are empty unless the text shows that
// there are two.
func (in *Input) senders(all []*candidate) []string {
	writers := make([]string, len(all))
	byFlow := map[route]string{} // the writer of each of the text's own names for a direction
	var tableWriters []string    // of the encoder streams whose ids are known
	for i, c := range all {
		preempt.Point()
		writers[i] = in.writer(c)
		if flow := (route{c.label().Connection, c.label().Flow}); flow.sender != "" {
			byFlow[flow] = cmp.Or(byFlow[flow], writers[i])
		}
		if writers[i] != "" && c.isEncoder() && !slices.Contains(tableWriters, writers[i]) {
			tableWriters = append(tableWriters, writers[i])
		}
	}
	senders := make([]string, len(all))
	if len(byFlow) < 2 && len(tableWriters) == 0 && !all[0].label().Wire {
		return senders
	}
	for i, c := range all {
		l := c.label()
		sender := cmp.Or(writers[i], byFlow[route{l.Connection, l.Flow}], peerOf[byFlow[route{l.Connection, peerOf[l.Flow]}]], l.Flow)
		switch {
		case c.content.Channel() == qpack.DecoderStream, c.frames.settings != nil && len(c.chunks) == 0:
			sender = cmp.Or(peerOf[sender], sender+" back")
		case sender == "" && len(tableWriters) == 1 && !l.Wire:
			sender = tableWriters[0]
		}
		senders[i] = sender
	}
	return senders
}

// directions sorts the taken candidates by their encoder.
func (in *Input) directions(s selection) (all []*direction) {
	candidates := slices.Concat(s.taken, slices.DeleteFunc(slices.Clone(s.gaps), func(c *candidate) bool { return !c.isEncoder() }))
	byRoute := map[route]*direction{}
	for i, sender := range in.senders(candidates) {
		c, r := candidates[i], route{candidates[i].label().Connection, sender}
		if byRoute[r] == nil {
			byRoute[r] = &direction{route: r}
			all = append(all, byRoute[r])
		}
		if d := byRoute[r]; c.isGap() {
			d.gaps = append(d.gaps, c)
		} else {
			d.taken = append(d.taken, c)
		}
	}
	// Settings alone are worth showing only if there is nothing else.
	anyChunks := slices.ContainsFunc(all, (*direction).hasChunks)
	return slices.DeleteFunc(all, func(d *direction) bool { return len(d.taken) == 0 || anyChunks && !d.hasChunks() })
}

func (d *direction) hasChunks() bool {
	return slices.ContainsFunc(d.taken, func(c *candidate) bool { return len(c.chunks) > 0 })
}

// encoder returns the first candidate of the encoder stream, or nil.
func (d *direction) encoder() *candidate {
	if i := slices.IndexFunc(d.taken, (*candidate).isEncoder); i >= 0 {
		return d.taken[i]
	}
	return nil
}

// summary completes "Read as hex: …".
func (d *direction) summary() string {
	var titles []string
	for _, c := range d.taken {
		preempt.Point()
		if !slices.Contains(titles, c.content.Title()) {
			titles = append(titles, c.content.Title())
		}
	}
	switch {
	case len(d.taken) == 1:
		return titles[0] + " of " + explain.Count(len(d.taken[0].Data), "byte")
	case len(titles) == 1 && d.taken[0].content == reading.Section:
		return explain.Count(len(d.taken), "field section")
	}
	return fmt.Sprintf("%d pieces (%s)", len(d.taken), strings.Join(titles, ", "))
}
