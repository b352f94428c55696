package app_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestTheHomeRequestShrinksWhenItIsSentAgain(t *testing.T) {
	v := open(t, "")
	send := func() { v.Send(ui.Submit, "A request", ui.Event{}) }
	// Seven indices of one byte each, after a prefix of two.
	v.Sees("home-headline", "in 9 bytes")
	v.Sees("home-size-bar", "As text 171 bytes")
	v.Type(":path", "/X")
	v.Sees("home-sent-as", "changed")
	send()
	// The insert is the name's index, the value's length and its two characters.
	v.Sees("home-sent-as", "new: 4 more bytes")
	v.Sees("home-headline", "takes 13 bytes")
	send()
	v.Sees("home-size-bar", "The fourth time 9 bytes")
	v.Sees("home-sent-as", "80 remembered: entry 5")
	v.Click("Start over")
	if bars := v.Texts("home-size-bar"); len(bars) != 2 {
		t.Errorf("a new connection has the bars %q", bars)
	}
}

func TestADelayedPacketBlocksTheHomeRequestUntilItIsDelivered(t *testing.T) {
	for _, cookie := range []string{"", "a=1; b=2", "<b>ü", strings.Repeat("~", 200)} {
		v := open(t, "")
		v.Type("cookie", cookie)
		for range 40 { // Enough to evict.
			v.Click("Delay a packet")
			v.Sees("home-headline", "has to wait")
			v.Sees("row missing", "not here yet")
			v.Click("Deliver the packet")
			v.Sees("row target", "")
			tables := v.Texts("table")
			if strings.TrimPrefix(tables[0], "Encoder") != strings.TrimPrefix(tables[1], "Decoder") {
				t.Fatalf("the tables differ: %q", tables)
			}
			v.Click("Back to the request")
		}
	}
}

func TestTheHomePageSaysWhenItChangesThePath(t *testing.T) {
	v := open(t, "")
	v.Click("Delay a packet")
	v.Sees("home-headline", "we changed :path to /tea/3")
	v.clickAll("Deliver the packet", "Back to the request")
	v.Type(":path", "/mine")
	v.Click("Delay a packet")
	v.Sees("home-headline", "in a packet that is late")
}

func TestAnEditedHomeRequestIsInTheAddress(t *testing.T) {
	v := open(t, "")
	v.Type(":method", "PUT")
	v.Wait(time.Second)
	open(t, v.host.Fragment).Sees("home-sent-as", "d5 built in: static entry 21")
}

func TestTheHomePageLeadsToTheAnswer(t *testing.T) {
	for name, bring := range map[string]func(*visitor){
		"paste": func(v *visitor) { v.Type("Bytes", "00 00 d1 d7 c1") },
		"file": func(v *visitor) {
			v.Send(ui.Files, "Open file", ui.Event{Files: []ui.File{uitest.File{FileName: "a.txt", Data: []byte("00 00 d1 d7 c1")}}})
		},
	} {
		v := open(t, "")
		bring(v)
		if !slices.ContainsFunc(v.Texts("in-inspect"), func(page string) bool { return strings.Contains(page, ":scheme") }) {
			t.Errorf("a %s is not decoded", name)
		}
	}
}

func TestTheHomePageLinksToLessonsThatExist(t *testing.T) {
	for _, fragment := range []string{open(t, "").Attribute("first-lesson", "href"), "#/learn/blocked-streams"} {
		if v := open(t, fragment); len(v.Texts("banner")) > 0 || len(v.Texts("stage")) == 0 {
			t.Errorf("%s opens no lesson: %q", fragment, v.Texts("banner"))
		}
	}
}
