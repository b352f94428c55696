//go:build js && wasm

package main

import (
	"errors"
	"syscall/js"
	"time"
)

func (b *browser) Now() time.Duration { return time.Since(b.opened) }

func (b *browser) PrefersReducedMotion() bool { return b.host.Call("prefersReducedMotion").Bool() }

func (b *browser) Address() string { return b.host.Call("address").String() }

func (b *browser) SetFragment(fragment string, push bool) {
	b.host.Call("setFragment", fragment, push)
}

func (b *browser) Load(key string) string { return b.host.Call("load", key).String() }

func (b *browser) Store(key, value string) { b.host.Call("store", key, value) }

func (b *browser) Keep(key, value string) { b.toKeep = append(b.toKeep, [2]string{key, value}) }

// commitKept follows a drawing, so that a state that crashes the page is never kept.
func (b *browser) commitKept() {
	for _, pair := range b.toKeep {
		b.host.Get("kept").Call("set", pair[0], byteArray([]byte(pair[1])))
	}
	b.toKeep = nil
}

func (b *browser) Kept(key string) string {
	if array := b.host.Get("kept").Call("get", key); array.Truthy() {
		return string(fromArray(array))
	}
	return ""
}

func fromArray(array js.Value) []byte {
	data := make([]byte, array.Length())
	js.CopyBytesToGo(data, array)
	return data
}

func (b *browser) Copy(text string) { b.host.Call("copy", text) }

func (b *browser) Download(name, mediaType string, data []byte) {
	b.host.Call("download", name, mediaType, byteArray(data))
}

func (b *browser) Fetch(name string, done func([]byte, error)) {
	b.await(b.host.Call("fetchStatic", name), done)
}

func (b *browser) Post(path string, body []byte, done func([]byte, error)) {
	b.await(b.host.Call("post", path, byteArray(body)), done)
}

func (b *browser) OpenWindow(address string) { b.host.Call("openWindow", address) }

// await hands on what a promise of an ArrayBuffer gives.
func (b *browser) await(promise js.Value, done func([]byte, error)) {
	var settled js.Func
	settled = b.callback(func(args []js.Value) bool {
		settled.Release()
		if !args[0].InstanceOf(js.Global().Get("ArrayBuffer")) {
			done(nil, errors.New(args[0].Get("message").String()))
			return true
		}
		done(fromArray(js.Global().Get("Uint8Array").New(args[0])), nil)
		return true
	})
	promise.Call("then", settled, settled)
}

// A file is a ui.File.
type file struct {
	browser *browser
	value   js.Value
}

func (f file) Name() string { return f.value.Get("name").String() }
func (f file) Size() int64  { return int64(f.value.Get("size").Float()) }

func (f file) Read(limit int64, done func([]byte, error)) {
	f.browser.await(f.value.Call("slice", 0, limit).Call("arrayBuffer"), done)
}
