package optimize

import (
	"encoding/binary"
	"slices"
	"strings"
)

// longFunction is the number of instructions from which a function has more in common with its neighbours in the
// source than with functions that begin as it does.
const longFunction = 1200

// groupAlike puts short functions with the same opcodes next to each other, since gzip looks back only 32 KiB.
// It gives each function a new index wherever the module names one.
func (m *module) groupAlike() {
	shapes := make(map[*function]string, len(m.functions))
	for _, f := range m.functions {
		shapes[f] = f.shape()
	}
	before := slices.Clone(m.functions)
	slices.SortStableFunc(m.functions, func(a, b *function) int { return strings.Compare(shapes[a], shapes[b]) })
	places := make(map[*function]uint64, len(m.functions))
	for place, f := range m.functions {
		places[f] = uint64(place)
	}
	renumber := func(index uint64) uint64 {
		if index < m.imported {
			return index
		}
		return m.imported + places[before[index-m.imported]]
	}
	for _, f := range m.functions {
		for at, i := range f.code {
			if i.op() == opCall {
				f.code[at] = newInstruction(opCall, renumber(i.immediates()[0]))
			}
		}
	}
	m.rewrite(exportSection, func(c *cursor) (result []byte) {
		const functionKind = 0
		result = appendSized(nil, c.take(c.number()))
		kind, index := c.number(), c.number()
		if kind == functionKind {
			index = renumber(index)
		}
		return binary.AppendUvarint(append(result, byte(kind)), index)
	})
	m.rewrite(elementSection, func(c *cursor) []byte {
		offset, count := c.activeSegment(), c.number()
		result := binary.AppendUvarint(slices.Concat([]byte{0}, []byte(newConstant(opI32Const, offset)), []byte{opEnd}), count)
		for ; count > 0 && !c.failed; count-- {
			result = binary.AppendUvarint(result, renumber(c.number()))
		}
		return result
	})
}

func (f *function) shape() string {
	if len(f.code) >= longFunction {
		return ""
	}
	var opcodes []byte
	for _, i := range f.code {
		if i.op() != opBlock {
			opcodes = append(opcodes, i.op())
		}
	}
	return string(opcodes)
}
