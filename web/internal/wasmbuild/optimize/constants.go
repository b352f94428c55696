package optimize

import "slices"

// shareReturnAddresses writes each return address as a local plus a small constant. Before every call, Go stores a
// constant whose high bits name the function and whose low 16 bits name the place in it. Without those high bits,
// calls in different functions look alike.
//
// The new local comes first after the parameters, so that it has the same index in most functions.
func (f *function) shareReturnAddresses() {
	const placeMask = 1<<16 - 1
	address := func(at int) (uint64, bool) {
		value, ok := f.code[at].constant(opI64Const)
		return value, ok && at+3 < len(f.code) && f.code[at+3].op() == opCall && value >= 1<<28
	}
	var places []int
	var base uint64
	for at := range f.code {
		if value, ok := address(at); ok && (places == nil || value&^placeMask == base) {
			places, base = append(places, at), value&^placeMask
		}
	}
	if places == nil {
		return
	}
	result := []instruction{newConstant(opI64Const, base), newInstruction(opLocalSet, f.parameters)}
	for at, i := range f.code {
		if _, shared := slices.BinarySearch(places, at); shared {
			value, _ := address(at)
			result = append(result, newInstruction(opLocalGet, f.parameters), newConstant(opI64Const, value-base))
			i = newInstruction(opI64Add)
		} else if i.op() >= opLocalGet && i.op() <= opLocalTee && i.immediates()[0] >= f.parameters {
			i = newInstruction(i.op(), i.immediates()[0]+1)
		}
		result = append(result, i)
	}
	f.code, f.localGroups, f.locals = result, f.localGroups+1, slices.Concat([]byte{1, typeI64}, f.locals)
}
