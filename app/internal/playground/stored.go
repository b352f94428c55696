package playground

import (
	"strings"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
)

// Unsent headers and the pinned run outlast a reload in the tab's own storage. They stay out of the
// address, because they may hold secrets and Share passes the address on.
const (
	// headersKey holds one of the two first lines below, and then the typed text.
	headersKey   = "tab playground headers"
	headersShown = "version 1 shown\n"
	headersAside = "version 1 aside\n"
	// pinKey holds the pinned run's scenario, which names its own version.
	pinKey = "tab playground pin"
)

func (p *playground) storeHeaders() {
	if d := &p.draft; d.typed != nil {
		p.env.Store(headersKey, headersShown+d.typed.text)
	} else if d.aside != nil {
		p.env.Store(headersKey, headersAside+d.aside.text)
	}
}

func (p *playground) storePin(pinned bool) {
	var text string
	if s := *p.run.Scenario; pinned {
		s.Epilogue = nil
		text = scenario.Format(&s)
	}
	p.env.Store(pinKey, text)
}

// loadStored brings back what this tab held before a reload.
func (p *playground) loadStored() {
	stored := p.env.Load(headersKey)
	if text, shown := strings.CutPrefix(stored, headersShown); shown {
		p.editHeaders(text)
	} else if text, aside := strings.CutPrefix(stored, headersAside); aside {
		p.editHeaders(text)
		p.showHeaders(nil)
	}
	if text := p.env.Load(pinKey); text != "" {
		if s, err := scenario.Parse(text); err == nil {
			traced, _ := simulate.Trace(s) // A run that reached a limit was pinned as far as it got.
			p.pin.Pinned = newRun(traced).outline()
		}
	}
}
