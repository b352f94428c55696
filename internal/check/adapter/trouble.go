package adapter

// A TroubleKind is a way in which an adapter fails to answer.
type TroubleKind uint8

// The kinds. The first two may be faults of the codec, and the rest are faults of the adapter.
const (
	Crashed     TroubleKind = iota // it ended without an answer
	Hung                           // it did not answer in time
	Unstartable                    // the command could not be run
	Unflushed                      // its answer came only once its input was closed
	Flooded                        // it wrote too much
	Garbled                        // its answer is not one of the protocol
	OutOfStep                      // it wrote more answers than there were requests
)

// A Trouble is a request that got no usable answer. The process has been ended.
type Trouble struct {
	Kind TroubleKind
	// Message is printable, and completes the sentence "The adapter …".
	Message string
}

func (t *Trouble) Error() string { return "the adapter " + t.Message }

// Notes are what a process wrote beside its answers.
type Notes struct {
	// Stderr is the end of its standard error.
	Stderr string
	// LogLine is the first line on its standard output that was no answer, and was passed over.
	LogLine string
	// UnknownMember is a member of one of its first answers that the protocol lacks, made printable.
	UnknownMember string
}

// lastBytes keeps the end of what is written to it.
type lastBytes []byte

func (b *lastBytes) Write(p []byte) (int, error) {
	const kept = 4096
	*b = append(*b, p[max(0, len(p)-kept):]...)
	*b = (*b)[max(0, len(*b)-kept):]
	return len(p), nil
}
