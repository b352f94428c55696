package home

import (
	"slices"

	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/qpack"
	"github.com/qpacklab/qpacklab/qpack/trace"
)

// A connection is the moves made so far, and what the simulator made of them.
// Its methods return a longer one, and leave it as it was.
type connection struct {
	moves    []scenario.Move
	run      *simulate.Traced
	requests []request
}

// A request is one sending of the fields.
type request struct {
	fields  []qpack.Field
	section *trace.Section
	inserts []*trace.Step // that the encoder wrote for it
	size    int           // of the section and all that the encoder stream carried for it, in bytes
}

func (c connection) last() request { return c.requests[len(c.requests)-1] }

func (c connection) send(fields []qpack.Field) connection {
	return c.after(scenario.Sending(fields))
}

func (c connection) sendWithInsertsHeld(fields []qpack.Field) connection {
	return c.after(scenario.Move{Verb: scenario.Hold, Lane: scenario.EncoderLane}, scenario.Sending(fields))
}

func (c connection) releaseInserts() connection {
	return c.after(scenario.Move{Verb: scenario.Release, Lane: scenario.EncoderLane})
}

// after makes more moves, and lets everything arrive that can.
func (c connection) after(moves ...scenario.Move) connection {
	s := &scenario.Scenario{Config: scenario.Defaults()}
	s.Settings, s.Strategy = qpack.Settings{MaxCapacity: 4096, MaxBlocked: 16}, qpack.StrategySinglePass
	s.Moves = slices.Concat(c.moves, moves, []scenario.Move{{Verb: scenario.Settle}})
	run, _ := simulate.Trace(s) // The settings are valid, and no one clicks their way to a limit.

	next := connection{moves: s.Moves, run: run}
	var r request
	// The encoder writes a request's instructions before its section.
	for _, chunk := range run.Chunks {
		if chunk.Lane == scenario.DecoderLane {
			continue
		}
		r.size += len(chunk.Data)
		for _, step := range chunk.DepartureSteps {
			if step.Kind.Inserts() {
				r.inserts = append(r.inserts, step)
			}
		}
		if r.section = chunk.Section; r.section != nil {
			for _, line := range s.Moves[chunk.Move].Lines {
				r.fields = append(r.fields, line.Field)
			}
			next.requests, r = append(next.requests, r), request{}
		}
	}
	return next
}

// textSize is the size of the request's fields as HTTP/1.1 writes headers.
func (r request) textSize() (size int) {
	for _, f := range r.fields {
		size += len(f.Name + ": " + f.Value + "\r\n")
	}
	return size
}

// named returns the steps that carry a field of this name. A cookie can take several.
func named(name string, steps []*trace.Step) (found []*trace.Step) {
	for _, step := range steps {
		if step.Field.Name == name {
			found = append(found, step)
		}
	}
	return found
}

func bytesOf(steps []*trace.Step) (data []byte) {
	for _, step := range steps {
		data = append(data, step.Bytes...)
	}
	return data
}
