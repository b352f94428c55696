package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/qpacklab/qpacklab/qpack"
)

// moveFlags ask for encoder instructions beside those that the strategy chooses.
type moveFlags struct {
	Capacity []string `placeholder:"[LIST@]N" help:"Set the table's capacity before a list, by default the first. May be repeated."`
	Insert   []string `sep:"none" placeholder:"'[LIST@]NAME: VALUE'" help:"Insert a field speculatively before a list, by default the first. May be repeated."`
}

type encoderMove func(*qpack.Encoder) error

// moves returns a function that makes the moves due before list n: capacities,
// then inserts.
func (f moveFlags) moves(lists int) (func(n int, e *qpack.Encoder) error, error) {
	due := map[int][]encoderMove{}
	for _, flag := range []struct {
		name   string
		values []string
		parse  func(string) (encoderMove, error)
	}{{"--capacity", f.Capacity, parseCapacityMove}, {"--insert", f.Insert, parseInsertMove}} {
		for _, value := range flag.values {
			n, rest := cutListNumber(value)
			move, err := flag.parse(rest)
			if n < 1 || n > lists {
				err = fmt.Errorf("the input has lists 1 to %d", lists)
			}
			if err != nil {
				return nil, fmt.Errorf("%s %q: %w", flag.name, value, err)
			}
			due[n] = append(due[n], move)
		}
	}
	return func(n int, e *qpack.Encoder) error {
		for _, move := range due[n] {
			if err := move(e); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

// cutListNumber takes "LIST@" off the front of a value. No field name holds an @.
func cutListNumber(value string) (int, string) {
	before, after, found := strings.Cut(value, "@")
	if n, err := strconv.Atoi(before); found && err == nil {
		return n, after
	}
	return 1, value
}

func parseCapacityMove(text string) (encoderMove, error) {
	capacity, err := strconv.ParseUint(text, 10, 64)
	if err != nil {
		return nil, fmt.Errorf("%q is not a number of bytes", text)
	}
	return func(e *qpack.Encoder) error { return e.SetCapacity(capacity) }, nil
}

func parseInsertMove(text string) (encoderMove, error) {
	skip := min(1, len(text)) // a pseudo-field's own colon
	name, value, found := strings.Cut(text[skip:], ":")
	if !found {
		return nil, fmt.Errorf("%q has no colon between a name and a value", text)
	}
	f := qpack.Field{Name: text[:skip] + name, Value: strings.TrimPrefix(value, " ")}
	return func(e *qpack.Encoder) error { return e.Insert(f) }, nil
}
