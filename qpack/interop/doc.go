// Package interop reads and writes the two file formats with which QPACK
// implementations test one another without a network.
//
// A QIF file is text: lists of fields. An Offline Interop file is binary: what
// an encoder made of those lists. Its settings are only in its name.
package interop

import "fmt"

// An Error is a fault in the format of a file, not in the QPACK bytes within.
type Error struct {
	Line   int // in a QIF file, from 1; 0 in an Offline Interop file
	Offset int // of the record in an Offline Interop file, from 0
	Cause  string
}

func (e *Error) Error() string {
	if e.Line > 0 {
		return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
	}
	return fmt.Sprintf("byte %d: %s", e.Offset, e.Cause)
}
