package assets

import (
	"strings"
)

// Records splits one of the texts of the reference into its lines, and each line into its columns.
func Records(text string) [][]string {
	var all [][]string
	for line := range strings.Lines(text) {
		if line[0] != '#' {
			all = append(all, strings.Split(strings.TrimSpace(line), " | "))
		}
	}
	return all
}
