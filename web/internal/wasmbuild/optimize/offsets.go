package optimize

import "slices"

// foldOffsets moves a constant that is added to an address into the load or store that uses the sum.
// Go's compiler writes the addition as i64.extend_i32_u, i64.const, i64.add and i32.wrap_i64.
// The two differ only where the sum passes 4 GiB, which traps instead of wrapping round.
func foldOffsets(code []instruction) []instruction {
	var result []instruction
	for _, i := range code {
		if value, ok := valueLength(result, i); ok && i.immediates()[1] == 0 {
			sum := len(result) - value - 4
			if offset, ok := addedConstant(result[max(sum, 0):]); ok && sum >= 0 {
				result, i = slices.Delete(result, sum, sum+4), newInstruction(i.op(), i.immediates()[0], offset)
			}
		}
		result = append(result, i)
	}
	return result
}

// valueLength tells how many of the instructions before a load or store come after its address.
// It knows only of stores whose value is a local, a constant, or a load from a local.
func valueLength(before []instruction, access instruction) (count int, ok bool) {
	last := len(before) - 1
	switch {
	case access.op() < opFirstLoad || access.op() > opLastStore || last < 1:
		return 0, false
	case access.op() <= opLastLoad:
		return 0, true
	case before[last].op() == opLocalGet || before[last].op() == opI64Const:
		return 1, true
	}
	isLoad := before[last].op() >= opFirstLoad && before[last].op() <= opLastLoad
	return 2, isLoad && before[last-1].op() == opLocalGet
}

func addedConstant(code []instruction) (offset uint64, ok bool) {
	if len(code) < 4 || code[0].op() != opExtend || code[2].op() != opI64Add || code[3].op() != opWrap {
		return 0, false
	}
	offset, ok = code[1].constant(opI64Const)
	return offset, ok && offset < 1<<31
}
