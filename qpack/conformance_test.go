package qpack_test

import (
	"regexp"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

// Package internal/testkit/manual checks that the tests which the page names exist.
func TestEveryMustHasARowOnTheConformancePage(t *testing.T) {
	page := string(fixture.Read(t, "docs/reference/conformance.md"))
	const musts = 39 // in RFC 9204, sections 2 to 7
	rows := regexp.MustCompile(`(?m)^\| \d[\d.]* \|.*\| (.Test|The caller's).*\|$`).FindAllString(page, -1)
	if len(rows) != musts {
		t.Errorf("%d requirements have a test or are left to the caller, want %d", len(rows), musts)
	}
}
