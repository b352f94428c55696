//go:build !js

package browsertest

import (
	"net/http"
	"testing"
)

func TestTypingOnTheHomePageGoesOnInInspect(t *testing.T) {
	p := open(t, "")
	p.lacks("[data-view]")
	p.MustElement("textarea[aria-label=Bytes]").MustFocus()
	for _, typed := range []string{"00 ", "00 ", "d1"} {
		p.MustInsertText(typed)
	}
	p.until(`() => document.querySelector(".in-inspect textarea").value === "00 00 d1"`)
	p.sees("main", ":method")
	p.MustNavigateBack()
	p.sees(".home-headline", "9 bytes")
}

func TestTheHomePageShowsAndKeepsAPasteBeforeTheProgramArrives(t *testing.T) {
	p, resume := blankTab(t), make(chan struct{})
	p.MustNavigate(newProgramHost(t, false, func(w http.ResponseWriter, body []byte) {
		select {
		case <-resume:
			_, _ = w.Write(body)
		case <-t.Context().Done():
		}
	}))
	p.sees(".home-headline", "9 bytes")
	p.fill("Bytes", "00 00 d1")
	close(resume)
	p.sees(".in-inspect main", ":method")
}
