package app_test

import (
	"strings"
	"testing"
)

func TestThePlaygroundPricesEachInsertAndEviction(t *testing.T) {
	v := playing(t, "max-capacity 70\nsend\n a: 1\nsettle\ninsert b: 2\ninsert c: 3\nsettle\nsend\n a: 1")
	v.Click(costsFold)
	v.Sees("fold", "2 so far")
	v.Sees("price-list", "In all, inserting cost 10 bytes more than it saved. Evicted and missed: 4 bytes sent again 0 a: 1")
	v.Sees("priced gone", "0 a: 1 Sent again for stream 4, as entry 3: 4 more bytes. Its insert cost 1 byte more than it saved.")
	v.Sees("priced gone", "1 b: 2 Never needed again")
	v.Click("First step")
	v.Sees("fold", "0 so far")
	v.lacks(t, "priced gone")
}

func TestATableThatTakesNoInsertsSaysWhatHoldsIt(t *testing.T) {
	says := func(text, want string) {
		t.Helper()
		v := playing(t, text)
		v.Click(costsFold)
		v.Sees("room", want)
	}
	const full = "max-capacity 70\ninsert a: 1\ninsert b: 2\n"
	for text, want := range map[string]string{
		"hold encoder\n": "has not reached the decoder yet. The encoder stream is held.",
		"hold decoder\n": "no receipt for it has reached the encoder. The decoder stream is held.",
		"settle\nhold stream 0\ncompose\n [entry 0]": "No insert fits. Stream 0 needs entry 0, and its request has not arrived. Stream 0 is held.",
		"settle\nhold decoder\ncompose\n [entry 1]":  "No insert over 36 bytes fits. Stream 0 needs entry 1",
		"settle\ncapacity 0":                         "The capacity is too small for any entry.",
		"settle":                                     "Only 2 bytes free. A larger insert has to evict entry 0",
	} {
		says(full+text, want)
	}
	says("max-capacity 0\nrequest", "maximum capacity is too small")
	says("strategy static\nrequest", "The static strategy makes none")
}

func TestTheRoomLineAgreesWithTheForecast(t *testing.T) {
	v := afterRequests(t, 5)
	v.clickAll(costsFold, networkFold)
	v.Sees("send-forecast", "Sending this would evict entries 6 to 9.")
	v.Sees("hint", "The next one leaves at 500 ms.")
	v.Sees("room", "Full for now. Entry 6 may not be evicted yet")
	v.lacks(t, "row noted")
	v.Click("Hold the decoder stream")
	v.lacks(t, "forecast evicts")
	v.Sees("room blocked", "No insert fits. Stream 16 needs entry 6")
	v.Sees("row noted", "shop.test")
}

func TestATableThatStandsStillIsStuckAndNotThrashing(t *testing.T) {
	v := afterRequests(t, 3)
	v.playOut()
	v.dragCapacity("109")
	v.clickAll(costsFold, chartsFold)
	v.sendRequests(9)
	v.playOut()
	v.Sees("note costly", "The table is stuck. It has held entries 10 and 11 for the last 8 requests")
	v.Click("Lifetimes")
	if text := v.Texts("price-list")[0] + v.Texts("prices")[0]; strings.Contains(text, "thrash") {
		t.Errorf("a table that has stopped evicting is said to thrash: %s", text)
	}

	v = afterRequests(t, 12)
	v.Click(costsFold)
	if text := v.Texts("price-list")[0]; strings.Contains(text, "stuck") {
		t.Errorf("a table that goes on inserting is said to be stuck: %s", text)
	}
}
