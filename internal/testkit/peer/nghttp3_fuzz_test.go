//go:build nghttp3

package peer

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/peer/nghttp3"
	"github.com/qpacklab/qpacklab/qpack"
)

// FuzzAgainstNghttp3 wants both decoders to accept the same bytes, as the same fields.
func FuzzAgainstNghttp3(f *testing.F) {
	f.Add([]byte("\x3f\xe1\x01\x41a\x011\xc1\x82\x08\x43\x01\x80\x012"), []byte("\x05\x81\x10\x80\xd1\x08\x01x\x60\x01y\x29\x1f\x00"))
	f.Add([]byte("\x3f\x21\x41a\x011\x00"), []byte("\x02\x00\x80"))
	f.Fuzz(func(t *testing.T, instructions, section []byte) {
		s := qpack.Settings{MaxCapacity: 256, MaxBlocked: 1}
		ours, err := qpack.NewDecoder(qpack.DecoderConfig{Settings: s})
		must(t, err)
		theirs, err := nghttp3.NewDecoder(s)
		must(t, err)
		defer theirs.Close()

		_, ourErr := ours.ReadEncoderStream(instructions)
		_, theirErr := theirs.ReadEncoderStream(instructions)
		if errors.Is(ours.Finish(), qpack.ErrIncomplete) {
			return // Either may find a fault before its instruction is whole.
		}
		var got, want []qpack.Field
		if ourErr == nil && theirErr == nil {
			got, ourErr = ours.ReadSection(nil, 0, section, true)
			want, theirErr = theirs.ReadSection(0, section)
		}
		if theirErr != nil && strings.Contains(theirErr.Error(), "TOO_LARGE") {
			return // The peer's limits on strings are lower.
		}
		if verdict(ourErr) != verdict(theirErr) || !slices.Equal(got, want) {
			t.Fatalf("% x, then % x:\n ours: %+v, %v\ntheirs: %+v, %v", instructions, section, got, ourErr, want, theirErr)
		}
	})
}

func verdict(err error) string {
	switch {
	case err == nil:
		return "ok"
	case errors.Is(err, qpack.ErrBlocked):
		return "blocked"
	}
	return "invalid"
}
