package qpack

import (
	"fmt"
	"strings"
)

// A Strategy is how an Encoder chooses what to insert and what to refer to.
// No strategy breaks a rule of QPACK.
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

var strategyNames = [strategyCount]string{
	StrategyDefault:    "default",
	StrategyStatic:     "static",
	StrategyNeverBlock: "never-block",
	StrategySinglePass: "single-pass",
}

// Strategies lists every strategy.
func Strategies() []Strategy {
	return []Strategy{StrategyDefault, StrategyStatic, StrategyNeverBlock, StrategySinglePass}
}

// String returns the name that [ParseStrategy] reads.
func (s Strategy) String() string { return strategyNames[s] }

// ParseStrategy reads a strategy's name, in any letter case.
func ParseStrategy(name string) (Strategy, error) {
	for _, s := range Strategies() {
		if strings.EqualFold(name, s.String()) {
			return s, nil
		}
	}
	return 0, fmt.Errorf("unknown strategy %q: use default, static, never-block or single-pass", name)
}

// planFromStatic makes a line refer to the static table for its field or its name,
// if it can. It reports whether the line is settled: either the static table has the
// whole field, or the field is never-indexed and must stay a literal.
func (line *plannedLine) planFromStatic() (settled bool) {
	line.key.searchStatic(&line.Field)
	if line.key.match != noMatch {
		line.Source, line.Static = FromStaticName, StaticIndex(line.key.static)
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

// prepare calls planFromStatic, and computes the hashes with which the dynamic table is searched.
func (line *plannedLine) prepare() (settled bool) {
	settled = line.planFromStatic()
	if line.Source != FromStaticEntry {
		line.key.hash(&line.Field)
	}
	return settled
}

// plan chooses the section's lines and Base.
func (e *Encoder) plan(s *sectionPlan) {
	switch {
	case e.config.Strategy == StrategyStatic:
		s.planWithoutTable("literal: this strategy does not use the dynamic table")
	case e.capacity() < EntryOverhead:
		s.planWithoutTable("literal: the dynamic table's capacity is too small for any entry")
	case !s.mayRefer:
		s.planWithoutTable("literal: too many sections are unacknowledged")
	case e.config.Strategy == StrategyDefault:
		e.planDefault(s)
	default:
		s.mayBlock = s.mayBlock && e.config.Strategy != StrategyNeverBlock
		e.planSinglePass(s)
	}
}

// planWithoutTable uses the static table only, and gives literal lines a reason.
func (s *sectionPlan) planWithoutTable(reason string) {
	for i := range s.lines {
		if line := &s.lines[i]; !line.planFromStatic() {
			line.reason = reason
		}
	}
}
