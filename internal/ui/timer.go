package ui

import (
	"io"
	"time"

	g "maragu.dev/gomponents"
)

type timer struct {
	key   identity
	due   time.Duration
	do    func()
	spent bool
}

// After is a node that calls do once, when a timer with this key has been in the
// view for a delay. Taking it out of the view cancels it, and a new key starts
// it again; so nothing runs for a place that the user has left. Give keys a type
// of their own, as for context values.
func After[K comparable](key K, delay time.Duration, do func()) g.Node {
	return g.NodeFunc(func(w io.Writer) error {
		f, ok := w.(*frame)
		if !ok {
			return nil
		}
		t := &timer{key: key, due: f.now + delay, do: do}
		for _, old := range f.previous.timers {
			if old.key == t.key {
				t.due, t.spent = old.due, old.spent
			}
		}
		f.timers = append(f.timers, t)
		return nil
	})
}

func (s *Screen) nextTimer() *timer {
	var next *timer
	for _, t := range s.shown.timers {
		if !t.spent && (next == nil || t.due < next.due) {
			next = t
		}
	}
	return next
}

// Due returns when, on the Host's clock, to call [Screen.Tick] next.
func (s *Screen) Due() (time.Duration, bool) {
	if t := s.nextTimer(); t != nil {
		return t.due, true
	}
	return 0, false
}

// Tick runs the earliest timer. Draw before the next, which this one may cancel.
func (s *Screen) Tick() {
	if t := s.nextTimer(); t != nil {
		t.spent = true
		t.do()
	}
}
