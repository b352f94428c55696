// Package optimize rewrites a WebAssembly module into one that does the same, and is a fifth smaller when gzipped.
// It does the little of wasm-opt's work that matters for Go's output, so that building needs only Go. It relies on
// WebAssembly's rules alone, and not on the tables of Go's runtime.
package optimize

import "errors"

// Module returns the rewritten module. It fails on one that uses more of WebAssembly than Go's linker does with
// -s, and that module can then be used as it is.
func Module(encoded []byte) ([]byte, error) {
	m := readModule(encoded)
	if !m.failed {
		for _, f := range m.functions {
			f.code = foldOffsets(branchDirectly(returnInPlace(f.code)))
			f.countReturnAddresses()
		}
		m.groupAlike()
		m.joinSegments()
	}
	if m.failed {
		return nil, errors.New("the WebAssembly is not laid out as expected")
	}
	return m.encode(), nil
}

// joinSegments rewrites the data as one segment. Go's linker leaves out every run of zeros, which takes up to
// 100,000 segments. Gzipped, their addresses are costly and the zeros are nearly free.
func (m *module) joinSegments() {
	var memory []byte // from address 0
	m.each(dataSection, func(c *cursor) {
		address := int(c.activeSegment())
		data := c.take(c.number())
		memory = append(memory, make([]byte, max(0, address+len(data)-len(memory)))...)
		copy(memory[address:], data)
	})
	m.contents[dataSection] = appendSized([]byte{1, 0, opI32Const, 0, opEnd}, memory)
}
