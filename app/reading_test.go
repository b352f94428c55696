package app_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

func TestTsharkOutputsInThePageBlameNobody(t *testing.T) {
	paths, _ := fixture.TsharkOutputs(t)
	for _, path := range paths {
		v := inspect(t, string(fixture.Read(t, path)))
		status, said := v.Attribute("headline", "data-status"), strings.Join(slices.Concat(v.Texts("headline"), v.Texts("findings")), " ")
		if status == "invalid" || strings.Contains(said, "at fault") || status == "unreadable" && !strings.Contains(said, "key log") {
			t.Errorf("%s is %s: %s", path, status, said)
		}
	}
}

func TestAGuessBlamesNobody(t *testing.T) {
	v := inspect(t, "00:1a:2b:3c:4d:5e")
	v.Sees("headline", "This may not be QPACK")
	v.Sees("findings", "I may have misread it")
	inspect(t, "stream 0: 00 00 ff 7f").Sees("findings", "The encoder is at fault")
}

func TestHPACKShowsItsFields(t *testing.T) {
	v := inspect(t, "82 87 84 41 03 61 2e 62")
	v.Sees("headline", "Not QPACK")
	v.Sees("foreign-fields", ":authority: a.b")
}

func TestTextWithoutBytesIsToldHowToGetThem(t *testing.T) {
	v := inspect(t, "[debug] 410#410: *3 free: 000055D1A2C04F10")
	v.Sees("headline", "No bytes in this text")
	v.Sees("ways", "Wireshark")
	v.lacks(t, "excerpt")
}

func TestFieldLinesAreOfferedAsAReading(t *testing.T) {
	v := inspect(t, "d1 d7 c1")
	v.Sees("headline", "without the prefix")
	v.Click("Or as field lines without a prefix")
	v.Sees("decoded-row", ":scheme: https")
}

func TestTheDirectionsOfAFollowedStreamAreApart(t *testing.T) {
	v := inspect(t, string(fixture.Read(t, "testdata/reports/tshark-follow-raw.txt")))
	v.Click("Or as what the server sent")
	v.seesOnly(t, "decoded-heading", "Response 200 7 bytes")
	v.Click("Or as what the client sent")
	v.seesOnly(t, "decoded-heading", "GET https://shop.test/cart 22 bytes")
}
