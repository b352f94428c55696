//go:build js && wasm

package main

import (
	"syscall/js"
	"time"
)

// An alarm calls ring once, at the time that it was last set for.
type alarm struct {
	ring    js.Func
	timeout js.Value
}

func (a *alarm) clear() { js.Global().Call("clearTimeout", a.timeout) }

func (a *alarm) set(delay time.Duration) {
	a.clear()
	a.timeout = js.Global().Call("setTimeout", a.ring, delay.Milliseconds())
}
