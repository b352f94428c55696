package check

import (
	"errors"

	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/qpack"
)

// A Codec is the one being checked. An [adapter.Program] is one, and says what the methods do.
type Codec interface {
	Ask(adapter.Request) (adapter.Answer, error)
	Stop() (adapter.Notes, error)
}

// A trial is one connection that can be played again and again.
type trial interface {
	play(*session) outcome
	// shrink offers ever smaller trials to the shrinker. played is that of the outcome that failed.
	shrink(s *shrinker, played int)
}

// A session is a codec, and what its answers have shown of it so far.
type session struct {
	codec Codec
	role  adapter.Role
	// cost measures the time spent without a clock, so that a run does not depend on the machine's speed.
	cost int

	endedBetween        bool // whether the adapter has ended between two connections
	reportsNeverIndexed bool // whether the decoder has ever marked a field so
	waitedInVain        bool // whether a pause has failed to bring a late acknowledgment
	// acknowledged and incremented are whether the decoder has ever sent such an instruction.
	acknowledged, incremented bool
	// accepted are the fields that HTTP forbids, and that the decoder has returned all the same.
	accepted map[qpack.Field]bool
}

// The costs of what takes longer than a request.
const (
	restartCost = 1000
	hangCost    = 15_000
)

func newSession(codec Codec, role adapter.Role) *session {
	return &session{codec: codec, role: role, accepted: map[qpack.Field]bool{}}
}

func (s *session) ask(request adapter.Request) (adapter.Answer, error) {
	answer, err := s.codec.Ask(request)
	s.cost += 1 + len(request.Fields)/2 + len(request.Data)/100
	switch {
	case isTrouble(err, adapter.Hung):
		s.cost += hangCost
	case err != nil:
		s.cost += restartCost
	}
	return answer, err
}

// start begins a connection. An adapter that has ended since the last one gets a second try.
func (s *session) start(settings qpack.Settings) (adapter.Answer, error) {
	request := adapter.Request{Op: adapter.Start, Role: s.role, Settings: settings}
	answer, err := s.ask(request)
	if isTrouble(err, adapter.Crashed) {
		answer, err = s.ask(request)
		s.endedBetween = s.endedBetween || err == nil
	}
	return answer, err
}

func isTrouble(err error, kind adapter.TroubleKind) bool {
	trouble, ok := errors.AsType[*adapter.Trouble](err)
	return ok && trouble.Kind == kind
}
