package audit_test

import (
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/internal/analyze/audit"
)

func TestMessagesAndSettings(t *testing.T) {
	const (
		client, server = "version 2;sender client;", "version 2;sender server;"
		get            = "stream 0: 00 00 d1 d7 c1 50 01 61;"
		ok, hints      = "stream 0: 00 00 d9;", "stream 0: 00 00 d8;"
		regular        = "stream 0: 00 00 dd;"
		insert         = "max-capacity 256;encoder: 3f e1 01 41 61 01 31;"
	)
	for kind, texts := range map[audit.Kind][]string{
		audit.MissingPseudoField: {
			"stream 0: 00 00 d1 d7", client + regular, client + "stream 0: 00 00 d1 d7 c1", client + "stream 0: 00 00 cf",
			server + regular, server + hints + regular, client + regular + "gap 0",
		},
		audit.MisplacedPseudoField: {
			ok + ok, client + ok, client + get + get, get + "stream 0: 00 00 c1", server + hints + ok + hints,
			client + "stream 0: 00 00 cf d7 c1 50 01 61",
		},
		audit.SectionTooLarge: {"version 2;max-field-section-size 41;" + ok, "version 2;max-field-section-size 0;settings arrive;" + ok},
		audit.BeforeSettings:  {"version 2;" + insert + "settings arrive"},
		"": {
			// These are fragments, or have a part that cannot be read.
			regular, "stream 0: 00 00", "stream 0: 00 00 d1", "stream 0: 00 00 c1", "stream 0: 00 00 d1 d7 c1", "stream 0: 00 00 d1 d7 ...",
			"stream 0: 02 00 d1 d7 80", get + ok, get + get, ok + get, "stream 0: 00 00 cf",
			server + "gap 0;" + regular, server + "max-capacity 256;stream 0: 02 00 80;" + regular,
			// These are whole and right.
			client + get + regular, server + hints + hints + ok + regular, server + get + ok + get, client + "stream 0: 00 00 cf 50 01 61",
			"version 2;max-field-section-size 42;" + ok, "version 2;max-field-section-size 0;" + ok + "settings arrive",
			"version 2;settings arrive;" + insert, "version 2;remembered-capacity 256;" + insert + "settings arrive",
		},
	} {
		for _, text := range texts {
			if got := kinds(warnings(t, text)); kind == "" && got != nil || kind != "" && !slices.Equal(got, []audit.Kind{kind}) {
				t.Errorf("%s: got %v, want %q", text, got, kind)
			}
		}
	}
}
