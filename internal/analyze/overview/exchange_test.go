package overview

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
	"github.com/qpacklab/qpacklab/internal/read"
	"github.com/qpacklab/qpacklab/internal/read/connections"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// Sections that need no table.
const (
	get      = "00 00 d1 d7 c1 50 01 68\n" // GET https://h/
	ok       = "00 00 d9\n"
	hints    = "00 00 d8\n" // 103
	trailers = "00 00 21 78 01 31\n"
)

// direction decodes a transcript whose table holds two entries.
func direction(t *testing.T, sender, lines string) *Direction {
	t.Helper()
	reading, err := read.Input("", []byte("version 2\nsender "+sender+"\nmax-capacity 100\nmax-blocked 5\n"+lines), read.Options{})
	if err != nil {
		t.Fatal(err)
	}
	tr, err := trace.Run(reading.Conversation)
	if err != nil {
		t.Fatal(err)
	}
	return NewDirection(tr, sender, audit.Run(tr))
}

func TestRequestsArePairedWithWhatBecameOfThem(t *testing.T) {
	client := direction(t, "client", "stream 8: "+get+"stream 0: "+get+"stream 0: "+trailers+"stream 4: "+get+"stream 12: "+get+
		"stream 16: 00 00 d1 ...\nstream 20: "+get+"gap 20\nstream 24: 00 00 d1 d7\n")
	server := direction(t, "server", "stream 0: "+hints+"stream 0: "+ok+"stream 4: "+get+"stream 4: "+ok+"stream 4: "+trailers)
	c := NewConnection(&connections.Connection{Early: []qpack.StreamID{8}, Resets: []connections.Reset{
		{Stream: 8, Sender: "server", Code: 0x10b, Packet: 9}, {Stream: 12, Sender: "client", StopSending: true, Code: 0x10c},
	}}, client, server)
	var got []string
	for _, e := range c.Exchanges {
		got = append(got, fmt.Sprintf("%d %s %s %s %v", e.Stream, e.Method(), e.Target(), e.Status(), e.Tags()))
	}
	want := []string{
		"0 GET / 200 [trailers 103]", "4 GET / 200 [push promise trailers]", "8 GET /  [reset 0-RTT]", "12 GET /  [stopped]",
		"16 GET   [request cut off]", "20 GET /  [gap]", "24 GET   [warning]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
	if text := c.On(8).Halves[Responses].Incidents[0].Text; text != "The server sent RESET_STREAM with H3_REQUEST_REJECTED in packet 9." {
		t.Error(text)
	}
	if len(c.On(12).Halves[Responses].Incidents) != 1 {
		t.Error("a client's STOP_SENDING is about the response")
	}
}

func TestWaitsNameTheirCause(t *testing.T) {
	const insert = "encoder: 3f 45 41 61 01 31\n"
	for _, c := range []struct{ lines, waited, cause string }{
		{"stream 0: 02 00 80\n" + insert, "3 steps", "entry 0 in step 4"},
		{insert + "stream 0: 03 00 80\n", "still waits", "entry 1"},
		{"stream 0: 02 00 80\nreset 0\n", "1 step", "entry 0, which is not in the input"},
		{"stream 0: 02 00 80\nstream 0: " + trailers + insert, "7 steps", "an earlier section"},
	} {
		connection := NewConnection(nil, direction(t, "client", c.lines))
		half := &connection.On(0).Halves[Requests]
		waited, cause := half.WaitText(connection.Clock), half.Messages[len(half.Messages)-1].Wait().Cause(qpack.RFC9204)
		if cause != c.cause || waited != c.waited {
			t.Errorf("%q waited %s for %s", c.lines, waited, cause)
		}
	}
}

func TestLongTimesAreInSeconds(t *testing.T) {
	for d, want := range map[time.Duration]string{33810 * time.Microsecond: "33.8 ms", 93242100 * time.Microsecond: "93.24 s"} {
		if got := ByTime.Span(Moment(d)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAMissedInsertIsNoWait(t *testing.T) {
	c := NewConnection(nil, direction(t, "client", "encoder: 3f 45\ngap encoder\nstream 0: 02 00 80\n"))
	if _, blocked, unknown := c.Count(Requests); blocked != 0 || unknown != 1 || !slices.Contains(c.On(0).Tags(), "request not decoded") {
		t.Errorf("%d blocked, with tags %v", blocked, c.On(0).Tags())
	}
}

func TestLivesAndEvictions(t *testing.T) {
	d := direction(t, "client", `ack immediate
encoder: 3f 45 41 61 01 31
stream 0: 02 00 80
encoder: 41 62 01 32
stream 4: 00 00 21 62 01 32
stream 8: 03 00 80
encoder: 41 63 01 33
stream 12: 04 00 80
`)
	// Entry 1 is near stream 4, which spells its field out, although stream 8 is the first to refer to it.
	for entry, stream := range []qpack.StreamID{0, 4, 12} {
		if got := d.Lives[entry].Near.Stream; got != stream {
			t.Errorf("entry %d is near stream %d", entry, got)
		}
	}
	if d.Lives[0].Evicted != d.Lives[2].Inserted || d.Lives[1].Evicted != trace.Never {
		t.Errorf("got %+v", d.Lives)
	}
	for _, m := range d.Messages {
		if m.Evicts() != (m.Stream == 12) {
			t.Errorf("stream %d evicts %d", m.Stream, m.Evictions)
		}
	}
}

func TestQueries(t *testing.T) {
	c := NewConnection(nil, direction(t, "client", "stream 0: 00 00 55 05 53 69 64 3d 34\nstream 4: "+get)) // cookie: Sid=4
	for typed, want := range map[string]string{
		"COOK": "[0]", "sid": "[0]", "cookie: sid": "[0]", "cookie: get": "[]", ":method: get": "[4]", "method get": "[4]",
		"4": "[0 4]", " stream 4 ": "[4]", "stream 8": "[]", "": "[]",
	} {
		var streams []qpack.StreamID
		for _, e := range c.Exchanges {
			if ParseQuery(typed).MatchesExchange(e) {
				streams = append(streams, e.Stream)
			}
		}
		if got := fmt.Sprint(streams); got != want {
			t.Errorf("%q finds %s, not %s", typed, got, want)
		}
	}
}
