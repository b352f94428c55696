// Package preempt marks the places where long work may stop for a while. In a browser Go has one thread and never
// preempts it, so a loop over a large input would freeze the page. Elsewhere the package does nothing.
package preempt

import "runtime"

// hook is set only in WebAssembly, where no two goroutines run at once.
var hook func()

// Point lets the page answer events, if the caller is part of a ui.Task whose slice of time is used up.
// A loop over the whole input calls it once for each turn.
func Point() {
	if runtime.GOARCH == "wasm" && hook != nil {
		hook()
	}
}

// During has every Point call pause until work returns.
func During(work, pause func()) {
	if runtime.GOARCH == "wasm" {
		hook = pause
		defer func() { hook = nil }()
	}
	work()
}
