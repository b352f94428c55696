package app_test

import (
	"encoding/hex"
	"strings"
	"testing"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/internal/huffman"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

const sharedInput = "max-capacity 256\nmax-blocked 1\nstream 4: 02 00 80\nencoder: 3f e1 01 41 61 01 31\ndecoder: 84"

func (v *visitor) dropOnPage(name string, data []byte) {
	v.Send(ui.Files, "QPACK Lab", ui.Event{Files: []ui.File{uitest.File{FileName: name, Data: data}}})
}

// sharedLink is what Share copies.
func (v *visitor) sharedLink() string {
	v.Click("Share")
	v.Click("Copy link")
	v.Click("Close")
	return v.host.Clipboard
}

func TestALinkRestoresInputSettingsAndStep(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", sharedInput)
	v.Choose("Max blocked", "7")
	v.Click("Last step")
	shared := v.sharedLink()
	v.Wait(time.Second)
	if v.host.Fragment != shared {
		t.Errorf("the address bar holds %q, and Share gave %q", v.host.Fragment, shared)
	}
	friend := open(t, shared)
	friend.Wait(time.Second)
	if got, want := friend.Texts("stage")[0], v.Texts("stage")[0]; got != want || friend.step() != "6" || !strings.Contains(got, "at risk 0 of 7") {
		t.Errorf("the link shows\n%s\nwant\n%s", got, want)
	}
}

func TestEveryPlaceOpensItsOwnLink(t *testing.T) {
	for _, place := range app.Places() {
		shared := open(t, "#/"+place).sharedLink()
		friend := open(t, shared)
		if again := friend.sharedLink(); again != shared || !strings.HasPrefix(shared, "#/"+place) || friend.Texts("banner") != nil {
			t.Errorf("%s opens as %s %q", shared, again, friend.Texts("banner"))
		}
	}
}

func TestShareWarnsOfSecrets(t *testing.T) {
	coded := func(value string) string {
		b := huffman.AppendEncoded(nil, value)
		return hex.EncodeToString(append([]byte{0x80 | byte(len(b))}, b...))
	}
	for _, c := range []struct{ input, want string }{
		{"stream 0: 00 00 55" + coded("id=1"), "cookie"},
		{"stream 0: 00 00 5f 45" + coded("x"), "authorization"},
		{"encoder: 3f e1 01 c5" + coded("id=1"), "cookie"},
		{"stream 0: 00 00 51" + coded("/?access_token=1"), "access_token"},
		{"stream 0: 00 00 31 61 01 62", "holds “a”."},
		{"X-Api-Key: 123", "x-api-key"},
		{"curl https://example.com -u ann:pw", "-u"},
		{"stream 0: 00 00 d1 d7 c1 c5", ""},
	} {
		v := open(t, "#/inspect")
		v.Type("Bytes", c.input)
		v.Click("Share")
		if got := strings.Join(v.Texts("secrets"), ""); !strings.Contains(got, c.want) || (got == "") != (c.want == "") {
			t.Errorf("%s: the warning is %q, want %q", c.input, got, c.want)
		}
	}
}

func TestALongInputIsSharedAsAFile(t *testing.T) {
	long := sharedInput + "\n" + strings.Repeat("# a long comment\n", 16000)
	v := open(t, "#/inspect")
	v.Type("Bytes", long)
	v.Wait(time.Second)
	v.Click("Last step")
	v.Click("Share")
	if v.Texts("link") != nil {
		t.Error("a link is offered")
	}
	v.Click("Save as a file")
	file := v.host.Downloads["inspect.qpacklab"]

	friend := open(t, "#/reference")
	friend.dropOnPage("renamed.txt", file)
	friend.Click("Share")
	friend.Click("Save as a file")
	if route, err := link.ParseFile(friend.host.Downloads["inspect.qpacklab"]); err != nil || route.Text != long || friend.step() != "6" {
		t.Errorf("the file opens at step %s with %d bytes of %d: %v", friend.step(), len(route.Text), len(long), err)
	}
	friend.dropOnPage("cut.qpacklab", file[:len(file)/2])
	friend.Sees("banner", "damaged or cut short")

	// The address cannot hold the input. Going back finds it, and a reload says so.
	v.Wait(time.Second)
	address := v.host.Fragment
	v.follow("#/reference")
	v.follow(address)
	if v.step() != "6" || v.Texts("banner") != nil {
		t.Errorf("going back shows step %s %q", v.step(), v.Texts("banner"))
	}
	open(t, address).Sees("banner", "address limit of 256 KiB")
}

func TestABadLinkGetsAMessageAndAWorkingPage(t *testing.T) {
	whole := link.Route{Place: "inspect", Text: sharedInput}.Fragment()
	for fragment, want := range map[string]string{
		whole[:len(whole)-20]:       "cut short",
		"#/inspect?v=1&text=!!":     "damaged",
		"#/inspect?v=9&text=future": "version",
		"#/nowhere":                 "no place called",
		link.Route{Place: "inspect", Text: strings.Repeat(" ", link.MaxText+1)}.Fragment(): "link limit of 4 MiB",
	} {
		v := open(t, fragment)
		v.Sees("banner", want)
		v.Type("Bytes", "stream 0: 00 00 d1")
		v.Sees("decoded-list", ":method: GET")
	}
}

func TestTheCurrentPlacesTabKeepsTheInput(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "stream 0: 00 00 d4")
	v.follow("#/inspect")
	v.Sees("decoded-list", ":method: POST")
}

func TestANewProgramTakesUpEachPlacesWork(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", sharedInput)
	v.Click("Last step")
	v.follow("#/reference")
	screen, visit := app.New(v.host)
	visit("#/inspect")
	if again := uitest.New(t, v.host, screen); again.Attribute("stage", "data-step") != "6" || again.Attribute("stage", "data-steps") != "7" {
		t.Errorf("the stage shows %q", again.Texts("position"))
	}
}

func TestTheChoiceOfAppearanceIsStored(t *testing.T) {
	v := open(t, "#/inspect")
	v.Press("?")
	v.Sees("keys", "Play or pause")
	v.Click("Dark")
	screen, visit := app.New(&ui.Headless{Stored: map[string]string{"theme": "dark"}})
	visit("")
	if v.host.Stored["theme"] != "dark" || !strings.Contains(string(screen.Draw()), `data-theme="dark"`) {
		t.Errorf("stored: %q", v.host.Stored)
	}
}

func TestAFileTooLongForTheBoxIsSharedWhole(t *testing.T) {
	v := open(t, "#/inspect")
	v.dropOnPage("long.txt", []byte(strings.Repeat("# a long comment\n", 70_000)+sharedInput))
	v.Click("Last step")
	v.Click("Share")
	v.Click("Save as a file")
	friend := open(t, "#/learn")
	friend.dropOnPage("inspect.qpacklab", v.host.Downloads["inspect.qpacklab"])
	if friend.Sees("source", "long.txt is too long for the box"); friend.step() != "6" {
		t.Errorf("the file opens at step %s", friend.step())
	}
}

func TestEveryPlaceThatTakesInputWarnsOfSecrets(t *testing.T) {
	for _, route := range []link.Route{
		{Place: "compare", Text: "cookie: id=1"},
		{Place: "compare", Path: "dialects", Text: "stream 0: 00 00 55 01 61"},
		{Place: "playground", Text: "cookie: id=1"},
		{Place: "reference", Params: map[string]string{"plain": "cookie: id=1"}},
	} {
		v := open(t, route.Fragment())
		v.Click("Share")
		v.Sees("secrets", "cookie")
	}
}
