package explain

import "math"

// Grouped writes a number that is not negative with commas between its thousands.
func Grouped[N integer](n N) string {
	digits := number(n)
	for end := len(digits) - 3; end > 0; end -= 3 {
		digits = digits[:end] + "," + digits[end:]
	}
	return digits
}

// Rounded writes a mean that is not negative as a whole number.
func Rounded(x float64) string { return Grouped(uint64(math.Round(x))) }
