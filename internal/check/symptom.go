package check

import "github.com/qpacklab/qpacklab/qpack"

// A Symptom is a way in which a codec goes wrong. Its value is its name in JSON.
type Symptom string

// The symptoms of both roles, then those of a decoder, then those of an encoder.
const (
	Crashes        Symptom = "crashes"
	Hangs          Symptom = "hangs"
	RefusesLegal   Symptom = "refuses-legal-input"
	AcceptsIllegal Symptom = "accepts-illegal-input"
	WrongCode      Symptom = "wrong-error-code"
	WrongFields    Symptom = "wrong-fields"
	LosesNBit      Symptom = "loses-never-indexed"

	MissingSection        Symptom = "missing-section"
	UnexpectedSection     Symptom = "unexpected-section"
	IllegalFeedback       Symptom = "illegal-decoder-instruction"
	MissingAcknowledgment Symptom = "missing-acknowledgment"
	MissingCancellation   Symptom = "missing-cancellation"

	RefusesFeedback      Symptom = "refuses-legal-feedback"
	IllegalBytes         Symptom = "illegal-bytes"
	MissingInserts       Symptom = "missing-inserts"
	CountTooLarge        Symptom = "required-insert-count-too-large"
	NoTableAllowed       Symptom = "instruction-without-table"
	EvictsHeld           Symptom = "evicts-held-entry"
	EvictsUnacknowledged Symptom = "evicts-unacknowledged-entry"
	TooManyAtRisk        Symptom = "too-many-blocked-streams"
	InsertsSecret        Symptom = "inserts-never-indexed"
)

// wording is what is said of a symptom. A symptom without a rule or a mistake takes those of its case.
type wording struct{ title, section, rule, lesson, mistake string }

var symptoms = map[Symptom]wording{
	Crashes:        {title: "crashes"},
	Hangs:          {title: "does not answer"},
	RefusesLegal:   {title: "refuses legal input"},
	AcceptsIllegal: {title: "accepts illegal input"},
	WrongFields:    {title: "gets the fields wrong"},
	MissingSection: {title: "does not return a section that it can decode"},
	IllegalBytes:   {title: "writes bytes that a decoder must refuse"},

	IllegalFeedback: {title: "writes an instruction that an encoder must refuse", lesson: "acknowledgments"},
	WrongCode: {"names the wrong error code", "6",
		"The error code follows from where the bad bytes were: in a section, on the encoder stream " +
			"or on the decoder stream.", "",
		"Code that reads integers, strings or the table for several streams may choose the error code itself. " +
			"A section keeps its own code even when an insert wakes it."},
	LosesNBit: {"loses the N bit", "7.1.3",
		"A never-indexed field stays a literal with the N bit set, on every hop.", "secrets",
		"Each of the three literal lines has its N bit in another place. An encoder must also test the flag " +
			"before it searches a table."},
	UnexpectedSection: {"returns a section that it should not", "2.2.1",
		"A section is decoded once, when the inserts that it needs have arrived, and not if its stream was reset.",
		"blocked-streams",
		"The test for blocking may be off by one, a section may stay in the queue, or the adapter " +
			"may name the wrong stream."},
	MissingAcknowledgment: {"does not acknowledge a section", "2.2.2.1",
		"Each decoded section whose Required Insert Count is not 0 gets a Section Acknowledgment.", "acknowledgments",
		"One path through the decoder may skip the acknowledgment, or the adapter might not pass the decoder stream on."},
	MissingCancellation: {"does not cancel a stream that was reset", "2.2.2.2",
		"A stream that is reset gets a Stream Cancellation, unless the maximum capacity is 0.", "cancellation",
		"The decoder may cancel only streams that are blocked, or that it has seen."},
	RefusesFeedback: {"refuses legal feedback", "4.4",
		"A decoder may acknowledge each section that used the table, report any inserts sent, and cancel any stream.",
		"acknowledgments",
		"The encoder may have lost track of a section, or its Known Received Count may be too high: " +
			"an acknowledgment raises it only to its section's count, and a cancellation not at all."},
	MissingInserts: {"does not send all that its sections need", "2.1.2",
		"Every insert that a section's Required Insert Count covers is sent, whole, on the encoder stream.",
		"required-insert-count",
		"The count may be too large, an instruction may have the wrong length, or the adapter might not " +
			"pass the encoder stream on."},
	CountTooLarge: {"asks for more inserts than its lines need", "2.1.2",
		"The Required Insert Count is one more than the highest entry used, or 0. A decoder may refuse any other.",
		"required-insert-count",
		"The number of inserts so far may be sent in its place, or the count may be left over from another section."},
	NoTableAllowed: {"writes an instruction although no table is allowed", "3.2.3",
		"At a maximum capacity of 0, nothing is sent on the encoder stream.", "capacity",
		"The capacity may be sent at the start of every connection."},
	EvictsHeld: {"evicts an entry that a section still needs", "2.1.1", qpack.RuleEvictable.Statement(), "eviction",
		"Every reference of a section holds its entry, by name too, until that very section is acknowledged or cancelled. " +
			"An increment releases nothing. A wrong entry size has the same effect."},
	EvictsUnacknowledged: {"evicts an entry that is not acknowledged", "2.1.1", qpack.RuleEvictable.Statement(), "eviction",
		"The encoder may test only for references, or count entries as smaller than they are. Or " +
			"its Known Received Count is too high: an acknowledgment raises it only to " +
			"its section's count, and a cancellation not at all."},
	TooManyAtRisk: {"lets too many streams risk blocking", "2.1.2", qpack.RuleBlockedLimit.Statement(), "blocked-streams",
		"The limit may be off by one, or a kind of reference might not be counted. Or the Known Received Count is " +
			"too high: an acknowledgment raises it only to its section's count, and a cancellation not at all."},
	InsertsSecret: {"puts a never-indexed field into the table", "7.1.3",
		"A never-indexed value is not indexed, so that its size cannot give it away.", "secrets",
		"The flag may choose the line's representation, but not stop the insert."},
}

// ruleAdvice has the lesson on each rule that bytes can break, and the likely mistake of a codec that writes such bytes.
var ruleAdvice = map[qpack.Rule]struct{ lesson, written string }{
	qpack.RuleInteger: {"static-table", "A negative number may have been written, or an integer's last byte may be missing."},
	qpack.RuleHuffman: {"static-table", "The padding may be wrong, a code mistyped, or the H bit set on a plain string."},
	qpack.RuleTruncatedSection: {"static-table",
		"A length may be that of the plain string, or an integer may be wrong where its prefix is just full."},
	qpack.RuleStaticIndex: {"static-table", "The index may have the wrong prefix, or the T bit may be wrong."},
	qpack.RuleNoSuchEntry: {"indices",
		"One kind of index may stand for another, or Base or the encoded count may be wrong."},
	qpack.RuleEvictedEntry: {"eviction", "A lookup may outlive its entry, entries may count as smaller than they " +
		"are, or this section's own inserts may evict it."},
	qpack.RuleBeyondRequiredCount: {"required-insert-count",
		"The count is one more than the highest entry used. It may lack that 1, or leave out references to names."},
	qpack.RuleRequiredCount: {"required-insert-count",
		"The count is sent modulo twice MaxEntries, plus 1, and MaxEntries is the decoder's maximum capacity over 32."},
	qpack.RuleBase:     {"base", "With a sign of 1, the Delta Base is the count less Base, less 1."},
	qpack.RuleCapacity: {"capacity", "The encoder may set a capacity of its own without a look at the decoder's maximum."},
	qpack.RuleEntryTooLarge: {"capacity",
		"The capacity is 0 until it is set. An entry takes its name, its value and 32 bytes, counted before Huffman coding."},
	qpack.RuleAcknowledgment: {"acknowledgments",
		"A section may be acknowledged twice, early, after its cancellation or without need, or its " +
			"stream ID written wrongly."},
	qpack.RuleIncrement: {"acknowledgments",
		"The decoder may send its total, or count inserts that are not whole or that an acknowledgment has covered."},
}
