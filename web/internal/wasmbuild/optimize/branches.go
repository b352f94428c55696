package optimize

import "slices"

// Go's compiler gives a function this shape, so that a goroutine can leave it and resume anywhere in it:
//
//	block                          ;; unwind
//	  loop
//	    block block block
//	      local.get 0  br_table    ;; to the end of one of those blocks
//	    end … call  br_if unwind
//	    end … i32.const 2  local.set 0  br loop
//	    end …
//	  end
//	end
//	i32.const 1
//
// The depths and constants differ at every branch, which compresses badly.

var (
	end       = newInstruction(opEnd)
	plainIf   = newInstruction(opIf, noResult)
	getTarget = newInstruction(opLocalGet, 0)
	setTarget = newInstruction(opLocalSet, 0)
)

// returnInPlace replaces each conditional branch to a function's final constant with a return of that constant.
func returnInPlace(code []instruction) []instruction {
	last := len(code) - 1
	if last < 2 || code[last-2] != end || code[last-1].op() != opI32Const {
		return code
	}
	// Only the last outermost block is followed by that constant.
	start, depth := 0, uint64(0)
	for at, i := range code[:last] {
		if i.opensBlock() {
			if depth++; depth == 1 {
				start = at
			}
		} else if i == end {
			depth--
		}
	}
	if code[start] != newInstruction(opBlock, noResult) {
		return code
	}
	result := slices.Clone(code[:start])
	for _, i := range code[start:] {
		switch {
		case i.opensBlock():
			depth++
		case i == end:
			depth--
		case i == newInstruction(opBrIf, depth-1):
			result = append(result, plainIf, code[last-1], newInstruction(opReturn))
			i = end
		}
		result = append(result, i)
	}
	return result
}

// branchDirectly replaces each forward jump by way of the loop and its br_table with one branch, which is faster too.
func branchDirectly(code []instruction) []instruction {
	loop, table, ok := findDispatch(code)
	if !ok {
		return code
	}
	var (
		result  []instruction
		open    []int // where the enclosing blocks start, outermost first
		targets []int // where the block starts that each value of local 0 leaves
	)
	for at, i := range code {
		last := len(result) - 1
		switch {
		case i.opensBlock():
			open = append(open, at)
		case at == table:
			for _, depth := range i.immediates()[1:] {
				targets = append(targets, enclosing(open, depth))
			}
		case i.op() == opBr && enclosing(open, i.immediates()[0]) == loop && result[last] == setTarget:
			if value, ok := result[last-1].constant(opI32Const); ok && value < uint64(len(targets)) {
				if place, forward := slices.BinarySearch(open, targets[value]); forward && targets[value] > loop {
					result, i = result[:last-1], newInstruction(opBr, uint64(len(open)-1-place))
				}
			}
		case i == end && len(open) > 0:
			open = open[:len(open)-1]
			// An if that holds only a branch is a conditional branch.
			if result[last].op() == opBr && result[last-1] == plainIf && result[last].immediates()[0] > 0 {
				result, i = result[:last-1], newInstruction(opBrIf, result[last].immediates()[0]-1)
			}
		}
		result = append(result, i)
	}
	return result
}

// findDispatch finds a loop that does nothing before it branches on local 0. Nothing else may read that local,
// because a direct branch no longer sets it.
func findDispatch(code []instruction) (loop, table int, ok bool) {
	get := slices.Index(code, getTarget)
	if get < 1 || code[get+1].op() != opBrTable || slices.Contains(code[get+1:], getTarget) {
		return 0, 0, false
	}
	loop = get - 1
	for loop > 0 && code[loop] == newInstruction(opBlock, noResult) {
		loop--
	}
	// Control must not come to the loop's start in any other way, with local 0 as an earlier jump left it.
	depth := uint64(0)
	for at := loop + 1; at < len(code) && (depth > 0 || code[at] != end); at++ {
		switch i := code[at]; {
		case i.opensBlock():
			depth++
		case i == end:
			depth--
		case i == newInstruction(opBrIf, depth), i == newInstruction(opBr, depth) && code[at-1] != setTarget,
			i.op() == opBrTable && slices.Contains(i.immediates()[1:], depth):
			return 0, 0, false
		}
	}
	isOnlyLoop := !slices.ContainsFunc(code[:loop], func(i instruction) bool { return i.op() == opLoop })
	return loop, get + 1, isOnlyLoop && code[loop] == newInstruction(opLoop, noResult)
}

// enclosing returns where the block starts that a branch of that depth leaves, or -1 for the function itself.
func enclosing(open []int, depth uint64) int {
	if depth >= uint64(len(open)) {
		return -1
	}
	return open[len(open)-1-int(depth)]
}
