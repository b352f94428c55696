// Package optimize rewrites a WebAssembly module into one that does the same, and is a fifth smaller when gzipped.
// It does the little of wasm-opt's work that matters for Go's output, so that building needs only Go. It relies on
// WebAssembly's rules alone, and leaves a function that it does not recognise as it is.
package optimize

import (
	"encoding/binary"
	"errors"
	"slices"
)

const (
	headerSize      = 8
	typeSection     = 1
	functionSection = 3
	codeSection     = 10
	dataSection     = 11
)

// Module returns the rewritten module.
func Module(module []byte) ([]byte, error) {
	c := &cursor{rest: module}
	result := slices.Clone(c.take(headerSize))
	var types, functions []byte
	for len(c.rest) > 0 {
		id := c.number()
		content := c.take(c.number())
		switch id {
		case typeSection:
			types = content
		case functionSection:
			functions = content
		case codeSection:
			content = rewriteFunctions(content, parameterCounts(types, functions))
		case dataSection:
			content = joinSegments(content)
		}
		result = appendSized(append(result, byte(id)), content)
	}
	if c.failed {
		return nil, errors.New("the WebAssembly module is cut short")
	}
	return result, nil
}

// joinSegments rewrites the data as one segment. Go's linker leaves out every run of zeros, which takes up to
// 100,000 segments. Gzipped, their addresses are costly and the zeros are nearly free.
func joinSegments(section []byte) []byte {
	c := &cursor{rest: section}
	var memory []byte // from address 0
	for range c.number() {
		c.expect(0) // The segment is active, in memory 0.
		c.expect(opI32Const)
		address := int(c.number())
		c.expect(opEnd)
		data := c.take(c.number())
		if c.failed {
			return section
		}
		memory = append(memory, make([]byte, max(0, address+len(data)-len(memory)))...)
		copy(memory[address:], data)
	}
	return appendSized([]byte{1, 0, opI32Const, 0, opEnd}, memory)
}

// parameterCounts tells how many parameters each function of the code section has.
func parameterCounts(typeSection, functionSection []byte) []uint64 {
	var ofType, ofFunction []uint64
	types, functions := &cursor{rest: typeSection}, &cursor{rest: functionSection}
	for range types.number() {
		types.expect(0x60) // a function's type
		ofType = append(ofType, uint64(len(types.take(types.number()))))
		types.take(types.number())
	}
	for range functions.number() {
		index := functions.number()
		if types.failed || functions.failed || index >= uint64(len(ofType)) {
			return nil
		}
		ofFunction = append(ofFunction, ofType[index])
	}
	return ofFunction
}

func rewriteFunctions(section []byte, parameters []uint64) []byte {
	c := &cursor{rest: section}
	count := c.number()
	result := binary.AppendUvarint(nil, count)
	for index := range count {
		body := c.take(c.number())
		if c.failed || count != uint64(len(parameters)) {
			return section
		}
		if f, ok := decode(body); ok {
			f.code = foldOffsets(branchDirectly(returnInPlace(f.code)))
			f.shareReturnAddresses(parameters[index])
			body = f.encode()
		}
		result = appendSized(result, body)
	}
	return result
}
