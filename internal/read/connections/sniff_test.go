package connections

import "testing"

func TestPastesAreNoCaptures(t *testing.T) {
	for _, paste := range []string{"", "00 00 d1", "{0x00, 0x00}", "\n\r\r\n0000d1 0000d1", "I00000001 0x00 0x00 0xd1", "my_secret 00 00"} {
		if kind := Sniff([]byte(paste)); kind != Unknown {
			t.Errorf("%q is taken for %s", paste, kind)
		}
	}
}
