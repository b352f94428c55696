package qpack

import (
	"fmt"
	"strings"
)

// A Strategy is how an Encoder chooses what to insert and what to refer to.
// Every strategy keeps every rule.
type Strategy uint8

// The strategies.
const (
	// StrategyDefault aims at the smallest output: it inserts the fields that it
	// expects to come again, and duplicates the entries worth keeping. Its choices
	// may change between releases.
	StrategyDefault Strategy = iota
	// StrategyStatic uses the static table and literals only.
	StrategyStatic
	// StrategyNeverBlock inserts at once, and refers to an entry only when it is
	// acknowledged.
	StrategyNeverBlock
	// StrategySinglePass is the algorithm of RFC 9204, appendix C, with a
	// draining index and Duplicate (2.1.1.1).
	StrategySinglePass
	strategyCount
)

var strategies = [strategyCount]struct {
	name string
	plan func(*Encoder, *sectionPlan)
}{
	StrategyDefault:    {"default", (*Encoder).planDefault},
	StrategyStatic:     {"static", (*Encoder).planStatic},
	StrategyNeverBlock: {"never-block", (*Encoder).planNeverBlock},
	StrategySinglePass: {"single-pass", (*Encoder).planSinglePass},
}

// Strategies lists every strategy.
func Strategies() []Strategy {
	return []Strategy{StrategyDefault, StrategyStatic, StrategyNeverBlock, StrategySinglePass}
}

// String returns the name that [ParseStrategy] reads.
func (s Strategy) String() string { return strategies[s].name }

// ParseStrategy reads a strategy's name, in any letter case.
func ParseStrategy(name string) (Strategy, error) {
	for _, s := range Strategies() {
		if strings.EqualFold(name, s.String()) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("unknown strategy %q: use default, static, never-block or single-pass", name)
}

// planFromStatic gives a line the best that the static table offers, and
// reports whether nothing better is allowed or possible.
func (line *plannedLine) planFromStatic() (settled bool) {
	line.key = keyOf(&line.Field)
	if line.key.match != noMatch {
		line.Source, line.Static = FromStaticName, line.key.static
	}
	switch {
	case line.Field.NeverIndexed:
		line.reason = "literal: the field is never-indexed"
	case line.key.match == fullMatch:
		line.Source, line.reason = FromStaticEntry, "indexed: the static table has the whole field"
	default:
		return false
	}
	return true
}

func (e *Encoder) planStatic(s *sectionPlan) {
	s.planWithoutTable("literal: this strategy does not use the dynamic table")
}

// planWithoutTable uses the static table only, and gives literal lines a reason.
func (s *sectionPlan) planWithoutTable(reason string) {
	for i := range s.lines {
		if line := &s.lines[i]; !line.planFromStatic() {
			line.reason = reason
		}
	}
}
