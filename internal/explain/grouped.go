package explain

// Grouped writes a number that is not negative with commas between its thousands.
func Grouped[N integer](n N) string {
	digits := number(n)
	for end := len(digits) - 3; end > 0; end -= 3 {
		digits = digits[:end] + "," + digits[end:]
	}
	return digits
}
