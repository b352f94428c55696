package ui

import (
	"io"
	"slices"

	g "maragu.dev/gomponents"
)

// A memo is what a part of the view registered when it was last drawn.
type memo struct {
	version  identity
	handlers []handler
	inner    map[string]memo
}

// An identity is a value of a comparable type.
type identity interface{}

// Memo draws a costly part only when version changes. The part is one element
// with Key(key), unique on the page and with nothing in it to escape. It may carry
// handlers and further Memos, but no timers or shortcuts.
func Memo[V comparable](key string, version V, view func() g.Node) g.Node {
	return memoNode(key, version, view)
}

// memoNode is apart from Memo so that it is compiled once, and not for each type.
func memoNode(key string, version identity, view func() g.Node) g.Node {
	return g.NodeFunc(func(w io.Writer) error {
		f, ok := w.(*frame)
		if !ok {
			return view().Render(w)
		}
		m, ok := f.oldMemos[key]
		var err error
		if ok && m.version == version {
			f.handlers = append(f.handlers, m.handlers...)
			f.html = append(append(append(f.html, `<template data-key="`...), key...), `"></template>`...)
		} else {
			first, memos, oldMemos := len(f.handlers), f.memos, f.oldMemos
			f.memos, f.oldMemos = nil, m.inner
			err = view().Render(w)
			m = memo{version, slices.Clone(f.handlers[first:]), f.memos}
			f.memos, f.oldMemos = memos, oldMemos
		}
		if f.memos == nil {
			f.memos = make(map[string]memo, len(f.oldMemos))
		}
		f.memos[key] = m
		return err
	})
}
