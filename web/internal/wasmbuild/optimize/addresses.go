package optimize

import "slices"

// Before every call Go stores a return address: a constant whose high bits name the function, and whose low 16 bits
// name the place at which to resume. Each is different, so no two calls look alike to gzip.
const placeMask = 1<<16 - 1

// countReturnAddresses keeps the last return address in a local, and writes the next as that plus a small step, which
// is most often 1. Where the last one depends on the path taken, it counts from the function's first address.
//
// The two new locals come first after the parameters, so that they have the same indices in most functions.
func (f *function) countReturnAddresses() {
	first, ok := uint64(0), false
	for at := 0; at < len(f.code) && !ok; at++ {
		first, ok = f.returnAddress(at)
	}
	if !ok {
		return
	}
	first &^= placeMask
	firstLocal, lastLocal := f.parameters, f.parameters+1
	add := newInstruction(opI64Add)
	result := []instruction{newConstant(opI64Const, first), newInstruction(opLocalSet, firstLocal)}
	paths := paths{now: unknown, ends: []place{unreached}}
	for at, i := range f.code {
		address, isAddress := f.returnAddress(at)
		switch next := place(address - first); {
		case isAddress && address&^placeMask == first:
			from, step := firstLocal, next
			if paths.now >= 0 && paths.now <= next {
				from, step = lastLocal, next-paths.now
			}
			result = append(result, newInstruction(opLocalGet, from), newConstant(opI64Const, uint64(step)), add)
			i, paths.now = newInstruction(opLocalTee, lastLocal), next
		case i.op() == opBrTable && f.parameters > 0 && f.code[at-1] == getTarget:
			// Resuming at a place is as if its address had been the last.
			result = append(result, newInstruction(opExtend), newInstruction(opLocalGet, firstLocal), add,
				newInstruction(opLocalSet, lastLocal), getTarget)
			paths.dispatch(i)
		case i.op() >= opLocalGet && i.op() <= opLocalTee && i.immediates()[0] >= f.parameters:
			i = newInstruction(i.op(), i.immediates()[0]+2)
		default:
			paths.follow(i)
		}
		result = append(result, i)
	}
	f.code, f.localGroups, f.locals = result, f.localGroups+1, slices.Concat([]byte{2, typeI64}, f.locals)
}

// returnAddress recognises one by the store, the argument and the call that follow it.
func (f *function) returnAddress(at int) (address uint64, ok bool) {
	address, ok = f.code[at].constant(opI64Const)
	return address, ok && at+3 < len(f.code) && f.code[at+3].op() == opCall && address >= 1<<28
}

// A place is the low bits of the last return address, or one of these.
type place int64

const (
	unknown   place = -1 // Paths with different places meet here.
	unreached place = -2
)

func (p place) meet(other place) place {
	switch {
	case p == unreached || p == other:
		return other
	case other == unreached:
		return p
	}
	return unknown
}

// paths follows the last place through a function, from top to bottom.
type paths struct {
	now  place
	ends []place // what the branches so far bring to the end of each enclosing block, outermost first
}

func (p *paths) branch(depth uint64, with place) {
	target := &p.ends[len(p.ends)-1-int(depth)]
	*target = target.meet(with)
}

// dispatch follows a br_table whose operand is the place.
func (p *paths) dispatch(table instruction) {
	depths := table.immediates()[1:]
	for operand, depth := range depths {
		p.branch(depth, place(operand))
	}
	p.branch(depths[len(depths)-1], unknown) // The last also takes every larger operand.
	p.now = unreached
}

func (p *paths) follow(i instruction) {
	switch i.op() {
	case opBlock:
		p.ends = append(p.ends, unreached)
	case opLoop: // Later branches come back to here.
		p.ends, p.now = append(p.ends, unreached), unknown
	case opIf:
		p.ends = append(p.ends, p.now)
	case opElse:
		p.branch(0, unknown)
		p.now = unknown
	case opEnd:
		last := len(p.ends) - 1
		p.now, p.ends = p.now.meet(p.ends[last]), p.ends[:last]
	case opBrIf:
		p.branch(i.immediates()[0], p.now)
	case opBr:
		p.branch(i.immediates()[0], p.now)
		p.now = unreached
	case opBrTable:
		for _, depth := range i.immediates()[1:] {
			p.branch(depth, p.now)
		}
		p.now = unreached
	case opReturn:
		p.now = unreached
	}
}
