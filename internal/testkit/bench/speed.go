package main

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// fieldsPerTurn makes a turn long enough to include its share of garbage collection.
const fieldsPerTurn = 1_000_000

// A runner is a pass, and the count that it must return.
type runner struct {
	name string
	pass pass // nil if the peer is missing
	want int
}

// A race is one task, done by us and by a peer.
type race struct {
	ours, peer runner
	goal       float64 // for our time over the peer's
}

// races prepares the races on one workload; free releases their C memory.
func races(w workload) (all []race, free func(), err error) {
	usual := link{Settings: qpack.Settings{MaxCapacity: 4096, MaxBlocked: 100}}
	byDefault, err1 := recordOurs(w, usual, qpack.StrategyDefault)
	singlePass, err2 := recordOurs(w, usual, qpack.StrategySinglePass)
	static, err3 := recordOurs(w, link{}, qpack.StrategySinglePass)
	byPeer, err4 := recordPeer(w, usual)
	staticByPeer, err5 := recordPeer(w, link{})
	hpackSize, err6 := hpackEncodePass(w)()
	if err := errors.Join(err1, err2, err3, err4, err5, err6); err != nil {
		return nil, nil, err
	}
	_, text := w.extent()
	var frees []func()
	peer := func(r recording) (encode, decode runner) {
		encodes, decodes, free := peerPasses(r)
		frees = append(frees, free)
		return runner{"libnghttp3", encodes, r.size}, runner{"libnghttp3", decodes, text}
	}
	peerEncodes, peerDecodes := peer(byPeer)
	peerEncodesStatic, _ := peer(staticByPeer)
	_, peerDecodesOurs := peer(byDefault)
	_, peerDecodesStatic := peer(static)
	decodeStatic := runner{"decode, static only", decodePass(static), text}
	all = []race{
		{runner{"decode libnghttp3's bytes, 4096", decodePass(byPeer), text}, peerDecodes, 1},
		{runner{"decode our bytes, 4096", decodePass(byDefault), text}, peerDecodesOurs, 1},
		{decodeStatic, peerDecodesStatic, 1},
		{decodeStatic, runner{"quic-go/qpack", quicGoDecodePass(static), text}, 0.5},
		{runner{"encode single-pass, 4096", encodePass(singlePass, qpack.StrategySinglePass), singlePass.size}, peerEncodes, 1},
		{runner{"encode single-pass, static only", encodePass(static, qpack.StrategySinglePass), static.size}, peerEncodesStatic, 1},
		{runner{"encode default, 4096", encodePass(byDefault, qpack.StrategyDefault), byDefault.size}, runner{"x/net HPACK", hpackEncodePass(w), hpackSize}, 1},
	}
	all = append(all, roundTrips(w)...)
	return slices.DeleteFunc(all, func(r race) bool { return r.peer.pass == nil }), func() {
		for _, free := range frees {
			free()
		}
	}, nil
}

// once runs the pass, and checks its count.
func (r runner) once() error {
	if got, err := r.pass(); err != nil {
		return fmt.Errorf("%s: %w", r.name, err)
	} else if got != r.want {
		return fmt.Errorf("%s: %d bytes came out, not %d", r.name, got, r.want)
	}
	return nil
}

// turn repeats a pass over so many fields, and returns nanoseconds a field.
func (r runner) turn(fields int) (float64, error) {
	passes := max(1, fieldsPerTurn/fields)
	start := clock()
	for range passes {
		if err := r.once(); err != nil {
			return 0, err
		}
	}
	return float64(clock()-start) / float64(passes*fields), nil
}

// run lets the two sides take turns, so that both meet the same noise. It returns
// each side's times and the rounds' ratios, sorted.
func (r race) run(fields, rounds int) (ours, peer, ratios []float64, err error) {
	for range rounds {
		a, err1 := r.ours.turn(fields)
		b, err2 := r.peer.turn(fields)
		if err := errors.Join(err1, err2); err != nil {
			return nil, nil, nil, err
		}
		ours, peer, ratios = append(ours, a), append(peer, b), append(ratios, a/b)
	}
	slices.Sort(ours)
	slices.Sort(peer)
	slices.Sort(ratios)
	return ours, peer, ratios, nil
}

func reportSpeed(w io.Writer, workloads []workload, o options) error {
	// With one processor the collector takes its time from the codec, not from idle cores.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	table := startTable(w, fmt.Sprintf("Nanoseconds a field: %s, median of %d rounds, %s %s/%s", clockName, o.rounds, runtime.Version(), runtime.GOOS, runtime.GOARCH),
		"input\ttask\tours\tpeer\t\tratio\tmiddle half")
	for _, input := range workloads {
		if err := reportRaces(table, input, o); err != nil {
			return fmt.Errorf("%s: %w", input.name, err)
		}
	}
	return table.Flush()
}

func reportRaces(table io.Writer, input workload, o options) error {
	all, free, err := races(input)
	if err != nil {
		return err
	}
	defer free()
	fields, _ := input.extent()
	for _, r := range all {
		if !strings.Contains(r.ours.name, o.task) {
			continue
		}
		ours, peer, ratios, err := r.run(fields, o.rounds)
		if err != nil {
			return err
		}
		middle := o.rounds / 2
		fmt.Fprintf(table, "%s\t%s\t%.0f\t%.0f\t%s\t%s\t%.2f to %.2f\n", input.name, r.ours.name, ours[middle], peer[middle], r.peer.name,
			against(ratios[middle], r.goal), ratios[o.rounds/4], ratios[3*o.rounds/4])
	}
	return nil
}
