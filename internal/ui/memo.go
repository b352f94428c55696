package ui

import (
	"io"
	"slices"
	"strconv"

	g "maragu.dev/gomponents"
)

// A memo is what a part of the view registered when it was last drawn.
type memo struct {
	version  identity
	handlers []handler
	inner    map[string]memo
}

// A scope is the whole view or one Memo, while it is being drawn. Each numbers its
// own handlers, so the ids in a Memo's HTML stay right whatever changes around it.
type scope struct {
	key      string // the Memo's, or empty
	handlers int    // how many have an id so far
	// memos are those drawn in it so far, and previousMemos those of its last drawing.
	memos, previousMemos map[string]memo
}

func (s *scope) newID() string {
	s.handlers++
	return s.key + "#" + strconv.Itoa(s.handlers)
}

// An identity is a value of a comparable type.
type identity interface{}

// Memo draws a costly part only when version changes. The part is one element
// with Key(key), unique on the page and with nothing in it to escape. It may carry
// handlers and further Memos, but no timers or shortcuts.
func Memo[V comparable](key string, version V, view func() g.Node) g.Node {
	return g.NodeFunc(func(w io.Writer) error {
		f, ok := w.(*frame)
		if !ok {
			return view().Render(w)
		}
		m := f.scope.previousMemos[key]
		var err error
		if drawn, ok := m.version.(V); ok && drawn == version {
			f.handlers = append(f.handlers, m.handlers...)
			f.html = append(append(append(f.html, `<template data-key="`...), key...), `"></template>`...)
		} else {
			first, outer := len(f.handlers), f.scope
			f.scope = scope{key: key, previousMemos: m.inner}
			err = view().Render(w)
			m = memo{version, slices.Clone(f.handlers[first:]), f.scope.memos}
			f.scope = outer
		}
		if f.scope.memos == nil {
			f.scope.memos = make(map[string]memo, len(f.scope.previousMemos))
		}
		f.scope.memos[key] = m
		return err
	})
}
