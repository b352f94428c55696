package optimize

import (
	"encoding/binary"
	"slices"
)

// A sectionID is from the WebAssembly specification, 5.5.2.
type sectionID byte

const (
	customSection   sectionID = 0
	typeSection     sectionID = 1
	importSection   sectionID = 2
	functionSection sectionID = 3
	exportSection   sectionID = 7
	startSection    sectionID = 8
	elementSection  sectionID = 9
	codeSection     sectionID = 10
	dataSection     sectionID = 11
)

const headerSize = 8

type module struct {
	header   []byte
	order    []sectionID
	contents map[sectionID][]byte // Custom sections are left out: they only describe, and may name functions.

	imported  uint64 // how many functions are imported. They have the lowest indices.
	functions []*function
	failed    bool
}

func readModule(encoded []byte) *module {
	c := &cursor{rest: encoded}
	m := &module{header: c.take(headerSize), contents: map[sectionID][]byte{}}
	for len(c.rest) > 0 {
		if id, content := sectionID(c.number()), c.take(c.number()); id != customSection {
			m.order, m.contents[id] = append(m.order, id), content
		}
	}
	m.failed = c.failed || m.contents[startSection] != nil

	var parameters []uint64 // of each type
	m.each(typeSection, func(c *cursor) {
		c.expect(0x60) // It is a function's type.
		parameters = append(parameters, uint64(len(c.take(c.number()))))
		c.take(c.number())
	})
	m.each(importSection, func(c *cursor) {
		c.take(c.number())
		c.take(c.number())
		c.expect(0) // It is a function.
		c.number()
		m.imported++
	})
	types := &cursor{rest: m.contents[functionSection]}
	types.number()
	m.each(codeSection, func(c *cursor) {
		f, ok := decode(c.take(c.number()))
		f.typeIndex = types.number()
		if c.failed = c.failed || !ok || types.failed || f.typeIndex >= uint64(len(parameters)); !c.failed {
			f.parameters = parameters[f.typeIndex]
			m.functions = append(m.functions, f)
		}
	})
	return m
}

// each calls read once for each item of a section.
func (m *module) each(id sectionID, read func(*cursor)) (count uint64) {
	c := &cursor{rest: m.contents[id]}
	for total := c.number(); count < total && !c.failed; count++ {
		read(c)
	}
	m.failed = m.failed || c.failed
	return count
}

// rewrite replaces each item of a section with what change makes of it.
func (m *module) rewrite(id sectionID, change func(*cursor) []byte) {
	var items []byte
	count := m.each(id, func(c *cursor) { items = append(items, change(c)...) })
	m.contents[id] = append(binary.AppendUvarint(nil, count), items...)
}

func (m *module) encode() []byte {
	types := binary.AppendUvarint(nil, uint64(len(m.functions)))
	code := slices.Clone(types)
	for _, f := range m.functions {
		types, code = binary.AppendUvarint(types, f.typeIndex), appendSized(code, f.encode())
	}
	m.contents[functionSection], m.contents[codeSection] = types, code
	result := slices.Clone(m.header)
	for _, id := range m.order {
		result = appendSized(append(result, byte(id)), m.contents[id])
	}
	return result
}
