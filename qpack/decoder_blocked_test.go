package qpack_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

var roomy = qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256, MaxBlocked: 9}}

func TestBlockedSectionsResume(t *testing.T) {
	runScripts(t, map[string]script{
		"each at its own insert": {roomy, `
			0 0300 80 > blocked
			8 0200 80 > blocked
			4 0200 80 > blocked
			12 0000 d1 > :method=GET
			encoder 3fe101 41610131 41620132 > 8: a=1; 4: a=1; 0: b=2; ok
			feedback > 888480
			finish`},
		"before the next insert evicts": {small, "4 0200 80 > blocked\nencoder 3f03 41610131 41620132 > 4: a=1; ok"},
		"a stream keeps its order": {small, `
			4 0300 80 > blocked
			4 0000 d1 > blocked
			4 0200 80 > blocked
			encoder 3fe101 41610131
			encoder 41620132 > 4: b=2; 4: :method=GET; 4: a=1; ok
			feedback > 8484`},
		"a fault shows late": {roomy, `
			0 0200 80 > blocked
			4 0200 81 > blocked
			encoder 3fe101 41610131 > 0: a=1; ` + badSection + `no-such-entry at 2`},
	})
}

func TestDecoderEnforcesTheBlockedLimit(t *testing.T) {
	runScripts(t, map[string]script{
		"none allowed":       {qpack.DecoderConfig{Settings: qpack.Settings{MaxCapacity: 256}}, `0 0200 80 > ` + badSection + `blocked-limit at 0`},
		"one too many":       {small, "0 0200 80 > blocked\n4 0200 80 > " + badSection + `blocked-limit at 0`},
		"freed by an insert": {small, "0 0200 80 > blocked\nencoder 3fe101 41610131 > 0: a=1; ok\n4 0300 80 > blocked"},
		"freed by a reset":   {small, "0 0200 80 > blocked\ncancel 0\n4 0200 80 > blocked\nencoder 3fe101 41610131 > 4: a=1; ok\nfeedback > 4084"},
	})
}

func TestDecoderAcknowledgesSections(t *testing.T) {
	runScripts(t, map[string]script{
		"each dynamic one":     {small, twoEntries + "4 0300 80 > b=2\n4 0200 80 > a=1\n200 0200 80 > a=1\nfeedback > 8484ff49"},
		"no static one":        {small, "4 0000 d1 > :method=GET\nfeedback >"},
		"no blocked one":       {small, "4 0200 80 > blocked\nfeedback >"},
		"cancellation":         {small, "cancel 4\ncancel 64\nfeedback > 447f01"},
		"none without a table": {noTable, "cancel 4\nfeedback >"},
	})
}

func TestIncrementModes(t *testing.T) {
	scripts := map[string]script{}
	for name, c := range map[string]struct {
		mode        qpack.IncrementMode
		first, then string
	}{
		"coalesced": {qpack.IncrementCoalesced, "8401", "02"},
		"immediate": {qpack.IncrementImmediate, "010184", "0101"},
		"withheld":  {qpack.IncrementWithheld, "84", ""},
	} {
		config := small
		config.Increments = c.mode
		scripts[name] = script{config, twoEntries + "4 0200 80 > a=1\nfeedback > " + c.first + "\nencoder 00 00\nfeedback > " + c.then + "\nfeedback >"}
	}
	runScripts(t, scripts)
}
