//go:build unix

package adapter

import (
	"strings"
	"testing"
	"time"
)

func TestASecondHangSaysWhyItGotLessTime(t *testing.T) {
	p := New(t.Context(), []string{"sh", "-c", "read -r line; echo {}; sleep 600"}, 2*time.Second)
	for _, want := range []string{"within 2s: it hangs", "within 400ms (a fifth of --timeout"} {
		if _, err := p.Ask(Request{Op: Start}); err != nil {
			t.Fatal(err)
		}
		if _, err := p.Ask(Request{Op: Section}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
