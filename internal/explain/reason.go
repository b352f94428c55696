package explain

import "strings"

// WhyLiteral makes a sentence of the encoder's reason for a line that is known to be a literal.
func WhyLiteral(reason string) string {
	return Sentence(Printable(strings.TrimPrefix(reason, "literal: ")))
}

// Why gives the encoder's reason for a step, after a sentence that has named the representation.
func Why(reason string) string {
	reason = strings.TrimPrefix(strings.TrimPrefix(reason, "indexed: "), "literal: ")
	return "The encoder's reason: " + Printable(reason) + "."
}
