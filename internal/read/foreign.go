package read

import "github.com/qpacklab/qpacklab/qpack"

// A ForeignError refuses bytes that belong to another protocol, and holds what they say there.
type ForeignError struct {
	// Form completes the sentence "These bytes are …": "an HPACK header block", "an HTTP/2 HEADERS frame".
	Form string
	// Lists has the fields of each header block, as far as HPACK decodes them.
	Lists [][]qpack.Field
	// Notes are whole sentences on what could not be shown.
	Notes []string
}

// Summary is the error without its fields.
func (e *ForeignError) Summary() string {
	return "these bytes are " + e.Form + ", not QPACK: HTTP/2 compresses fields with HPACK, and only HTTP/3 uses QPACK"
}

func (e *ForeignError) Error() string { return e.Summary() }
