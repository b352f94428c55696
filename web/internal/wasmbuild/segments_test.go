package wasmbuild

import (
	"bytes"
	"errors"
	"testing"
)

func TestJoinSegments(t *testing.T) {
	const before, after = "\x00asm\x01\x00\x00\x00" + "\x05\x03\x01\x00\x01", "\x00\x02\x01n"
	module := []byte(before + "\x0b\x8e\x00\x02" + "\x00\x41\x06\x0b\x01c" + "\x00\x41\x01\x0b\x02ab" + after)
	want := []byte(before + "\x0b\x0d\x01" + "\x00\x41\x00\x0b\x07\x00ab\x00\x00\x00c" + after)
	if got, err := joinSegments(module); err != nil || !bytes.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	if _, err := joinSegments(module[:len(before)+6]); !errors.Is(err, errLayout) {
		t.Errorf("a module cut short gives %v", err)
	}
}
