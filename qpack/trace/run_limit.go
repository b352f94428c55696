package trace

import (
	"errors"

	"github.com/qpacklab/qpacklab/qpack"
)

// glimpse is how many steps are recorded of a conversation that is known to be past MaxSteps.
const glimpse = 10_000

// stepBudget returns how many steps to record. Counting instructions takes next
// to no memory, whereas recording a million only to refuse them takes a gigabyte.
func (r *runner) stepBudget() int {
	size := 0
	for i := range r.Chunks {
		size += len(r.Chunks[i].Data)
	}
	if size <= MaxSteps {
		return MaxSteps
	}
	count, fieldBytes := 0, uint64(0)
	observe := func(e *qpack.Event) {
		count++
		fieldBytes += e.Field.Size() - qpack.EntryOverhead
	}
	decoder, _ := r.newDecoder(observe) // The runner's own Decoder has accepted this configuration.
	ledger := qpack.NewLedger(r.Dialect, observe)
	ledger.Unchecked = true
	var fields []qpack.Field
	for i := 0; i < len(r.Chunks) && count <= MaxSteps && fieldBytes <= MaxFieldBytes; i++ {
		var err error
		switch c := &r.Chunks[i]; {
		case c.Action == Reset:
			decoder.CancelStream(c.Stream)
		case c.Action != Arrive:
		case c.Channel == qpack.FieldSection:
			fields, err = decoder.ReadSection(fields[:0], c.Stream, c.Data, true)
		case c.Channel == qpack.EncoderStream:
			_, err = decoder.ReadEncoderStream(c.Data)
		default:
			err = ledger.ReadDecoderStream(c.Data)
		}
		if fault, ok := errors.AsType[*qpack.Error](err); ok && !fault.StreamOnly {
			break
		}
	}
	if count > MaxSteps {
		return glimpse
	}
	return MaxSteps
}
