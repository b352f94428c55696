package ui

import g "maragu.dev/gomponents"

// Percent formats a fraction for CSS or SVG.
func Percent(fraction float64) string { return Decimal(100*fraction) + "%" }

// Shape is an SVG element, with attributes as names and values in turn. Its content may be nil.
func Shape(name string, content g.Node, attributes ...string) g.Node {
	nodes := g.Group{content}
	for i := 0; i < len(attributes); i += 2 {
		nodes = append(nodes, g.Attr(attributes[i], attributes[i+1]))
	}
	return g.El(name, nodes)
}

// RoundUp returns a round, even number that is n or a little more, for the end of an axis.
func RoundUp(n uint64) uint64 {
	for power := uint64(1); ; power *= 10 {
		for _, digits := range [...]uint64{10, 12, 16, 20, 30, 40, 50, 60, 80} {
			if digits*power >= n {
				return digits * power
			}
		}
	}
}
