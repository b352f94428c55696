package app_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// tablesAtLastStep opens a transcript on the stage.
func tablesAtLastStep(t *testing.T, transcript string) *visitor {
	t.Helper()
	v := open(t, "#/inspect?view=tables")
	v.Type("Bytes", "max-capacity 4096\nmax-blocked 1\n"+transcript)
	v.Click("Last step")
	return v
}

func TestABaseAboveTheInsertCountLiesAtItsTrueDistance(t *testing.T) {
	v := tablesAtLastStep(t, "encoder: 3f e1 01 41 61 01 31\nstream 0: 02 03 83")
	if diff := cmp.Diff([]string{"1 ↑2 no entry yet", "2 ↑1 no entry yet", "3 ↑0 no entry yet"}, v.Texts("row ghost")); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]string{"↑2", "↑1", "↑0"}, v.Texts("index passed")); diff != "" {
		t.Error(diff)
	}
	if got := v.Attribute("row target", "data-entry"); got != "0" {
		t.Errorf("the field line leads to entry %q", got)
	}
}

func TestMissingEntriesLeaveNoHiddenGap(t *testing.T) {
	var entries []string
	for _, row := range tablesAtLastStep(t, "stream 0: 06 00 80").Texts("row missing") {
		entries = append(entries, strings.Fields(row)[0])
	}
	if got := strings.Join(entries, " "); got != "0 1 2 3 4" {
		t.Errorf("the rows are %s", got)
	}
	tablesAtLastStep(t, "stream 0: 29 00 80").Sees("gap", "3 to 38: 36 entries, not here")
}

func TestABaseAmongEvictedEntriesLiesAtItsTrueDistance(t *testing.T) {
	v := tablesAtLastStep(t, "encoder: 3f 09"+strings.Repeat(" 41 61 01 31", 10)+"\nstream 0: 0b 89 19")
	v.Sees("gap", "1 to 7: 7 entries, evicted")
	v.Sees("count", "Base 0")
}
