package recording

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestMarshal(t *testing.T) {
	build := func() *Recording {
		c := conversation()
		c.Assumed.MaxBlocked = true
		return &Recording{Form: "f", Notes: []string{"a", "b"}, Problem: "p", NeedsKeys: true, Connections: []Connection{
			{Name: "n", Detail: "d", Notes: []string{"c"}, Directions: []Direction{{"client", c, []string{"e"}}}},
		}}
	}
	data := build().Marshal()
	got, err := Unmarshal(data)
	if diff := cmp.Diff(build(), got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	for end := range data {
		if _, err := Unmarshal(data[:end]); err == nil {
			t.Errorf("%d of %d bytes are accepted", end, len(data))
		}
	}
}
