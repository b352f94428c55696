package qpack

// A Rule is a requirement that bytes, or an encoder's move, can break.
type Rule uint8

// The rules.
const (
	RuleInteger Rule = iota + 1
	RuleHuffman
	RuleTruncatedSection
	RuleStaticIndex
	RuleNoSuchEntry
	RuleEvictedEntry
	RuleBeyondRequiredCount
	RuleRequiredCount
	RuleBase
	RuleBlockedLimit
	RuleCapacity
	RuleEntryTooLarge
	RuleAcknowledgment
	RuleIncrement
	RuleEvictable
	RuleNeverIndexed
	RuleFlowControl
	RuleSecondStream
	RuleClosedStream
	RuleRememberedSettings
	RuleLimit
	ruleCount
)

var (
	invalidReferences = perDialect{"2.2.3", "2.2.3", "3.2.8", "2.2.5"}
	fieldSections     = perDialect{"4.5", "4.5", "4.5", "5.4"}
)

var rules = [ruleCount]struct {
	name, statement string
	sections        perDialect
}{
	RuleInteger:             {"integer", "An integer has at most 62 bits.", perDialect{"4.1.1", "4.1.1", "4.1.1", "5.1.1"}},
	RuleHuffman:             {"huffman", "A Huffman string ends in at most seven 1 bits, and never holds the end-of-string code.", perDialect{"4.1.2", "4.1.2", "4.1.2", "5.1.2"}},
	RuleTruncatedSection:    {"truncated-section", "A section is a whole prefix followed by whole field lines.", fieldSections},
	RuleStaticIndex:         {"static-index", "A static index lies between 0 and 98.", perDialect{"3.1", "3.1", "3.1", "2.1"}},
	RuleNoSuchEntry:         {"no-such-entry", "A reference must lead to an entry that was inserted.", invalidReferences},
	RuleEvictedEntry:        {"evicted-entry", "A reference must not lead to an evicted entry.", invalidReferences},
	RuleBeyondRequiredCount: {"beyond-required-count", "A section may refer only to entries that the count in its prefix covers.", invalidReferences},
	RuleRequiredCount:       {"required-count", "The encoded count must be one that an encoder could have produced.", perDialect{"4.5.1.1", "4.5.1.1", "4.5.1.1", "5.4.1"}},
	RuleBase:                {"base", "With a sign of 1, Base lies below the count and not below 0.", perDialect{"4.5.1.2", "4.5.1.2", "4.5.1.2", "5.4.1"}},
	RuleBlockedLimit:        {"blocked-limit", "No more streams may risk blocking than the decoder allows.", perDialect{"2.1.2", "2.1.3", "2.1.3", "2.3"}},
	RuleCapacity:            {"capacity", "The capacity must not exceed the decoder's maximum.", perDialect{"3.2.3", "3.2.3", "3.2.3", "2.2.1"}},
	RuleEntryTooLarge:       {"entry-too-large", "An entry must fit in the table's capacity.", perDialect{"3.2.2", "3.2.2", "3.2.2", "2.2"}},
	RuleAcknowledgment:      {"acknowledgment", "Only a section that used the dynamic table is acknowledged, and only once.", perDialect{"4.4.1", "4.4.1", "4.4.2", "5.3.2"}},
	RuleIncrement:           {"increment", "An increment is above 0, and counts only inserts that were sent and not yet acknowledged.", perDialect{"4.4.3", "4.4.3", "4.4.1", "5.3.1"}},
	RuleEvictable:           {"evictable", "An entry may be evicted only once it is acknowledged and no unacknowledged section refers to it.", perDialect{"2.1.1", "2.1.2", "2.1.2", "7.3.1"}},
	RuleNeverIndexed:        {"never-indexed", "A never-indexed field is always sent as a literal.", perDialect{"4.5.4", "4.5.4", "4.5.4", "5.4.2.3"}},
	RuleFlowControl:         {"flow-control", "An instruction should not be written without flow-control credit for all of it.", perDialect{"2.1.3", "2.2.1", "2.2.2", "2.3"}},
	RuleSecondStream:        {"second-stream", "An endpoint opens at most one encoder stream and one decoder stream.", kinds[NoKind].sections},
	RuleClosedStream:        {"closed-stream", "The encoder and decoder streams are never closed.", kinds[NoKind].sections},
	RuleRememberedSettings:  {"remembered-settings", "A server must honour the maximum capacity that a 0-RTT client remembered.", perDialect{"3.2.3", "3.2.3", "3.2.4", "2.2"}},
	RuleLimit:               {"limit", "An implementation limits the sizes that it accepts.", perDialect{"7.4", "7", "7", "8"}},
}

// String returns a short, stable name such as "evicted-entry".
func (r Rule) String() string { return rules[r].name }

// Statement returns the rule as one sentence.
func (r Rule) Statement() string { return rules[r].statement }

// Citation returns where the specification of d states the rule, or comes nearest to it.
func (r Rule) Citation(d Dialect) Citation { return Citation{d, rules[r].sections[d]} }
