package qpack_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/qpack"
)

func TestNeverIndexSeesEachCrumbAndEachInsert(t *testing.T) {
	settings := qpack.Settings{MaxCapacity: 4096, MaxBlocked: 1}
	for _, strategy := range qpack.Strategies() {
		encoder, _ := qpack.NewEncoder(qpack.EncoderConfig{
			Settings: settings, Strategy: strategy, CookieCrumbs: true,
			NeverIndex: func(f qpack.Field) bool { return strings.HasPrefix(f.Value, "session=") },
		})
		decoder, _ := qpack.NewDecoder(qpack.DecoderConfig{Settings: settings})
		cookie := qpack.Field{Name: "cookie", Value: "theme=dark; session=1234"}
		section := encoder.AppendSection(nil, 0, []qpack.Field{cookie})
		if _, err := decoder.ReadEncoderStream(encoder.AppendEncoderStream(nil)); err != nil {
			t.Fatal(err)
		}
		want := []qpack.Field{{Name: "cookie", Value: "theme=dark"}, {Name: "cookie", Value: "session=1234", NeverIndexed: true}}
		if got, err := decoder.ReadSection(nil, 0, section, true); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", strategy, got, err)
		}
		for _, f := range []qpack.Field{cookie, {Name: "x", Value: "session=1234"}} {
			if refusal, ok := errors.AsType[*qpack.Refusal](encoder.Insert(f)); !ok || refusal.Rule != qpack.RuleNeverIndexed {
				t.Errorf("%s: inserting %v gave %v", strategy, f, refusal)
			}
		}
		if err := encoder.Insert(want[0]); err != nil {
			t.Errorf("%s: %v", strategy, err)
		}
	}
}
