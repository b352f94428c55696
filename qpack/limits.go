package qpack

import "cmp"

// Limits bound a Decoder's memory, in bytes. A zero field takes its default.
// Input past a limit fails with [RuleLimit] (RFC 9204, 7.4).
type Limits struct {
	String  uint64 // one name or value, on the wire; default 1 MiB
	Section uint64 // one decoded section, counted like table entries; default 16 MiB
	Table   uint64 // the dynamic table, whatever its capacity; default 64 MiB
	Waiting uint64 // all blocked and partly received sections; default 16 MiB
}

func (l Limits) withDefaults() Limits {
	return Limits{
		String:  cmp.Or(l.String, 1<<20),
		Section: cmp.Or(l.Section, 16<<20),
		Table:   cmp.Or(l.Table, 64<<20),
		Waiting: cmp.Or(l.Waiting, 16<<20),
	}
}
