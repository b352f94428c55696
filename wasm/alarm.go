//go:build js && wasm

package main

import (
	"math"
	"syscall/js"
	"time"
)

// An alarm rings once, at the time that it was last set for. Most drawings put that
// time off, so the browser's timeout is left to run, and set again if it ends early.
type alarm struct {
	browser *browser
	wake    js.Func
	timeout js.Value

	due, wakes time.Duration // on the browser's clock, or never
}

const never = time.Duration(math.MaxInt64)

// newAlarm takes a ring that reports whether it changed what the page shows.
func (b *browser) newAlarm(ring func() (changed bool)) *alarm {
	a := &alarm{browser: b, due: never, wakes: never}
	a.wake = b.callback(func([]js.Value) bool {
		early := a.wakes < a.due
		a.wakes = never
		if early {
			a.set(a.due)
			return false
		}
		a.due = never
		return ring()
	})
	return a
}

func (a *alarm) set(due time.Duration) {
	a.due = due
	if due < a.wakes {
		a.wakes = due
		js.Global().Call("clearTimeout", a.timeout)
		a.timeout = js.Global().Call("setTimeout", a.wake, max(0, due-a.browser.Now()).Milliseconds())
	}
}
