//go:build js && wasm

// Command wasm runs the app in a browser. With web/script, it is all that knows of one.
package main

import (
	"fmt"
	"syscall/js"
	"time"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A browser is the ui.Host of a real page.
type browser struct {
	page   js.Value // web/script/page.js
	host   js.Value // web/script/host.js
	crash  js.Value // of web/script/program.js
	screen *ui.Screen
	opened time.Time
	toKeep [][2]string // keys and values

	tick    js.Func  // runs the view's next timer
	timeout js.Value // the browser's pending call of tick
}

func main() {
	scripts := js.Global().Get("qpacklab")
	b := &browser{page: scripts.Get("page"), host: scripts.Get("host"), crash: scripts.Get("crash"), opened: time.Now()}
	screen, visit := app.New(b)
	b.screen = screen
	b.tick = b.callback(func([]js.Value) bool {
		screen.Tick()
		return true
	})
	program := js.Global().Get("Object").New()
	program.Set("handle", b.callback(func(args []js.Value) bool {
		screen.Handle(ui.EventKind(args[0].String()), args[1].String(), b.event(args[2:]))
		return true
	}))
	program.Set("press", b.callback(func(args []js.Value) bool { return screen.Press(args[0].String()) }))
	program.Set("visit", b.callback(func(args []js.Value) bool {
		visit(args[0].String())
		return true
	}))
	b.page.Call("connect", program)
	select {}
}

// callback makes a JavaScript function that draws the page if act reports a change.
// After a panic no state can be trusted, so the page starts a new program.
func (b *browser) callback(act func(args []js.Value) bool) js.Func {
	return js.FuncOf(func(_ js.Value, args []js.Value) any {
		defer func() {
			if fault := recover(); fault != nil {
				b.crash.Invoke(fmt.Sprint(fault))
			}
		}()
		changed := act(args)
		if changed {
			b.draw()
		}
		return changed
	})
}

func (b *browser) draw() {
	b.page.Call("show", string(b.screen.Draw()))
	b.commitKept()
	js.Global().Call("clearTimeout", b.timeout)
	if due, ok := b.screen.Due(); ok {
		b.timeout = js.Global().Call("setTimeout", b.tick, max(0, due-b.Now()).Milliseconds())
	}
}

// event reads the last arguments of Program.handle in web/script/page.js.
func (b *browser) event(args []js.Value) ui.Event {
	share := func(v js.Value) float64 { return min(max(v.Float(), 0), 1) }
	e := ui.Event{Value: args[0].String(), X: share(args[1]), Y: share(args[2]), Top: args[3].Int(), Height: args[4].Int()}
	if files := args[5]; files.Truthy() {
		for i := range files.Length() {
			e.Files = append(e.Files, file{b, files.Index(i)})
		}
	}
	return e
}
