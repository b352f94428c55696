package playground

import (
	"cmp"
	"slices"

	g "maragu.dev/gomponents"
	. "maragu.dev/gomponents/html"

	"github.com/qpacklab/qpacklab/app/internal/place"
	"github.com/qpacklab/qpacklab/app/internal/playground/driver"
	"github.com/qpacklab/qpacklab/app/internal/playground/run"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/simulate"
	"github.com/qpacklab/qpacklab/internal/simulate/scenario"
	"github.com/qpacklab/qpacklab/internal/ui"
	"github.com/qpacklab/qpacklab/qpack"
)

// maxChoices bounds the names, streams and lines that a form offers.
const maxChoices = 40

// A sender is the Send button, with all that decides what it sends.
type sender struct {
	env    place.Env
	driver *driver.Driver
	shown  *shown

	headers  headersBox
	composer composer
	secret   map[string]bool // the names that are never indexed
	trailers *qpack.StreamID // the stream to send on, or nil for a new one
	overlap  bool            // requests go at once, and not a round trip apart
}

func newSender(env place.Env, d *driver.Driver, s *shown) *sender {
	return &sender{
		env: env, driver: d, shown: s, headers: loadHeaders(env),
		composer: composer{lines: map[int]qpack.Line{}}, secret: map[string]bool{"authorization": true},
	}
}

// A request is what Send would do.
type request struct {
	lists [][]qpack.Field
	// fields are those of the first list, with the never-indexed ones marked. move sends them at a moment.
	fields []qpack.Field
	move   scenario.Move
	at     simulate.Moment
}

func (r *request) composed() bool { return r.move.Verb == scenario.Compose }

// next returns nil if the box holds nothing to send.
func (s *sender) next(now run.State) *request {
	lists := s.headers.content(now).lists
	if len(lists) == 0 {
		return nil
	}
	r := &request{lists: lists, fields: s.withSecrets(lists[0]), at: now.At}
	if s.shown.handTool() == composeTool && len(lists) == 1 && len(r.fields) > 0 && len(r.fields) <= maxChoices {
		// Its choices are made for the present table, so it goes at once.
		r.move = s.composer.move(now, r.fields)
		r.move.Stream = s.stream(now)
	} else if r.move = s.sending(now, lists[0]); !s.overlap {
		r.at = departure(now)
	}
	return r
}

// departure returns the moment at which the next request leaves.
//
// Only acknowledged entries can be evicted, so requests that leave together evict nothing. A request at
// the end of a run therefore waits until a round trip after the one before, however fast the user clicks.
func departure(now run.State) simulate.Moment {
	if now.LastMove() >= now.At.Moves {
		return now.At
	}
	for i, earlier := range slices.Backward(now.Made()) {
		if !run.Sends(earlier) {
			continue
		}
		if due := now.Outcomes[i].Start + 2*(now.Scenario.Latency+now.Scenario.Jitter); due >= now.At.Time {
			return now.MomentAt(due)
		}
		break
	}
	return now.At
}

func (s *sender) withSecrets(fields []qpack.Field) []qpack.Field {
	fields = slices.Clone(fields)
	for i := range fields {
		fields[i].NeverIndexed = s.secret[fields[i].Name]
	}
	return fields
}

// sending returns the move that sends a list. That is the short "request" where it means the same.
func (s *sender) sending(now run.State, fields []qpack.Field) scenario.Move {
	fields, stream := s.withSecrets(fields), s.stream(now)
	if _, requests := now.Sent(); s.headers.fromShop() && stream == nil && slices.Equal(fields, simulate.ShopRequest(requests)) {
		return scenario.Move{Verb: scenario.Request}
	}
	m := scenario.Sending(fields)
	m.Stream = stream
	return m
}

// spaced returns the moves that send lists, each a latency after the last.
func (s *sender) spaced(lists [][]qpack.Field, stream *qpack.StreamID) (moves []scenario.Move) {
	for i, fields := range lists {
		if i > 0 {
			moves = append(moves, scenario.Move{Verb: scenario.Wait, Time: s.driver.Config().Latency})
		}
		m := scenario.Sending(s.withSecrets(fields))
		m.Stream = stream
		moves = append(moves, m)
	}
	return moves
}

// send sends what the Headers box shows.
func (s *sender) send() {
	switch r := s.next(s.driver.Now()); {
	case r == nil:
		s.env.Notify(cmp.Or(s.headers.typed.problem, "There are no headers to send."))
	case len(r.lists) > 1:
		s.driver.AddAt(r.at, s.spaced(r.lists, r.move.Stream)...)
	default:
		s.driver.AddAt(r.at, r.move)
	}
}

func (s *sender) view(now *present) g.Node {
	return g.Group{
		s.headers.view(now.State, s.driver.Swap),
		Div(ui.Key("send"), Class("send"),
			ui.Button("button primary", "Send a request", s.send, ui.Named("Send a request"), Title("Send these headers (R)"))),
		P(ui.Key("forecast"), Class("send-forecast folds"), g.Iff(now.next != nil, func() g.Node { return now.next.forecast(now) })),
	}
}

// forecast names each choice that the box does not show, and says what the request would evict.
func (r *request) forecast(now *present) g.Node {
	var choices string
	if n := len(r.lists); n > 1 {
		choices = "Sends " + explain.Count(n, "list") + ", a latency apart. The first: "
	}
	if r.move.Stream != nil {
		choices += "As trailers of stream " + ui.Number(*r.move.Stream) + ". "
	}
	if r.composed() {
		choices += "As composed below. "
	}
	if slices.ContainsFunc(r.fields, func(f qpack.Field) bool { return f.NeverIndexed }) {
		choices += "With never-indexed fields. "
	}
	if choices != "" {
		return g.Group{g.Text(choices), now.forecast("It", r.move, r.at)}
	}
	if now.byHand && now.evictedBy(r.move, r.at).Len() > 0 {
		return now.forecast("Sending this", r.move, r.at)
	}
	return nil
}
