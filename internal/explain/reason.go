package explain

import "strings"

// WhyLiteral makes a sentence of the encoder's reason for a line that is known to be a literal.
func WhyLiteral(reason string) string {
	return Sentence(Printable(strings.TrimPrefix(reason, "literal: ")))
}
