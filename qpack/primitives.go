package qpack

// The functions here do a Decoder's and an Encoder's arithmetic without a
// connection, for tools that show it.

// ReadInteger reads what [AppendInteger] writes, and returns its value and its
// length in bytes. The error is [ErrIncomplete], or an [*Error] of [RuleInteger].
func ReadInteger(data []byte, prefixBits int) (v uint64, length int, err error) {
	r := reader{buf: data}
	if v = r.integer(RoleIndex, prefixBits); r.need > 0 {
		return 0, 0, ErrIncomplete
	}
	return v, r.pos, r.fault.orNil()
}

// AppendPrefix appends p as a decoder with these settings expects it.
func (d Dialect) AppendPrefix(dst []byte, p Prefix, s Settings) []byte {
	return d.appendPrefix(dst, p, s)
}

// ReadPrefix reads a section's prefix as a decoder with these settings does after
// the given number of inserts. The Event is what its [Observer] would be told.
func (d Dialect) ReadPrefix(data []byte, inserts Count, s Settings) Event {
	r := reader{dialect: d, buf: data, observer: func(*Event) {}}
	r.prefix(inserts, s)
	r.emit()
	return r.event
}
