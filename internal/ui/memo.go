package ui

import (
	"io"
	"maps"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
	"maragu.dev/gomponents/html"
)

// A scope is the whole view or one Memo, as it was last drawn. Each numbers its own
// handlers, so the ids in a Memo's HTML stay right whatever changes around it.
type scope struct {
	key      string // the Memo's, or empty
	version  identity
	handlers []handler
	memos    map[string]*scope
	inUse    bool // whether the drawing of the outer scope, which is under way, has come to this Memo
}

// An identity is a value that is only ever compared.
type identity interface{}

// add registers a handler, and returns its id.
func (s *scope) add(h handler) string {
	h.id = s.key + "#" + strconv.Itoa(len(s.handlers)+1)
	s.handlers = append(s.handlers, h)
	return h.id
}

// find returns the handler that has an id in this scope or one inside it, or nil.
func (s *scope) find(kind EventKind, id string) func(Event) {
	if i := slices.IndexFunc(s.handlers, func(h handler) bool { return h.id == id && h.kind == kind }); i >= 0 {
		return s.handlers[i].handle
	}
	for _, inner := range s.memos {
		if handle := inner.find(kind, id); handle != nil {
			return handle
		}
	}
	return nil
}

// memo returns the scope of a Memo in the part that is being drawn.
func (f *frame) memo(key string) *scope {
	m := f.scope.memos[key]
	if m == nil {
		if m = (&scope{key: key}); f.scope.memos == nil {
			f.scope.memos = map[string]*scope{}
		}
		f.scope.memos[key] = m
	}
	m.inUse = true
	return m
}

// draw draws a scope anew, and forgets the Memos that it no longer has.
func (f *frame) draw(s *scope, version identity, content g.Node) error {
	outer := f.scope
	f.scope, s.version, s.handlers = s, version, nil
	err := content.Render(f)
	f.scope = outer
	maps.DeleteFunc(s.memos, func(_ string, inner *scope) bool {
		unused := !inner.inUse
		inner.inUse = false
		return unused
	})
	return err
}

// keep writes the placeholder that leaves a Memo's element as it is.
func (f *frame) keep(s *scope) error {
	f.html = append(append(append(f.html, `<template data-key="`...), s.key...), `"></template>`...)
	return nil
}

// Memo draws a costly part only when version changes. The part is one element
// with Key(key), unique on the page and with nothing in it to escape. It may carry
// handlers and further Memos, but no timers or shortcuts.
func Memo[V comparable](key string, version V, view func() g.Node) g.Node {
	return g.NodeFunc(func(w io.Writer) error { return renderMemo(w, key, version, func(V) g.Node { return view() }) })
}

func renderMemo[V comparable](w io.Writer, key string, version V, view func(V) g.Node) error {
	f, ok := w.(*frame)
	if !ok {
		return view(version).Render(w)
	}
	m := f.memo(key)
	if drawn, ok := m.version.(V); ok && drawn == version {
		return f.keep(m)
	}
	return f.draw(m, version, view(version))
}

// An Item is a value that says all of how one element of a [List] looks. Key and View are as in a [Memo].
type Item interface {
	comparable
	Key() string
	View() g.Node
}

// List is a [Memo] of so many rows that place themselves, each of which is a Memo too.
func List[I Item](key string, length int, item func(i int) I) g.Node {
	view := func(items []I) g.Node {
		return html.Div(Key(key), html.Class("listed"), g.NodeFunc(func(w io.Writer) error {
			for _, item := range items {
				if err := renderMemo(w, item.Key(), item, I.View); err != nil {
					return err
				}
			}
			return nil
		}))
	}
	return g.NodeFunc(func(w io.Writer) error {
		f, ok := w.(*frame)
		if !ok {
			items, _ := update(nil, length, item)
			return view(items).Render(w)
		}
		m := f.memo(key)
		drawn, ok := m.version.([]I)
		if items, changed := update(drawn, length, item); changed || !ok {
			return f.draw(m, items, view(items))
		}
		return f.keep(m)
	})
}

// update overwrites the items of a list's last drawing, and reports whether any differ.
func update[I Item](items []I, length int, item func(i int) I) (_ []I, changed bool) {
	changed = len(items) != length
	items = slices.Grow(items[:0], length)[:length]
	for i := range items {
		if next := item(i); next != items[i] {
			items[i], changed = next, true
		}
	}
	return items, changed
}
