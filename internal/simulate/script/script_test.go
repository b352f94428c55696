package script_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/internal/simulate/script"
)

func TestAFaultInAPieceHasItsColumnInTheWholeLine(t *testing.T) {
	w := script.Line(7, "é\u00a0Wait x | a label\r\n")
	piece, found := w.Until(" | ")
	if piece.Next(); !found || !piece.Accept("wait") {
		t.Fatal("the words before the separator are not read")
	}
	piece.Number("a time")
	piece.Fail("a later fault")
	const want = `line 7, column 8: expected a time (a whole number below 2^62), found "x"`
	if rest := w.Rest(); rest != "a label" || w.Err() == nil || w.Err().Error() != want {
		t.Errorf("got %q and %v, want %q", rest, w.Err(), want)
	}
}

func TestAcceptTakesAllOfItsWordsOrNone(t *testing.T) {
	w := script.Line(1, "for the encoder # why")
	if w.Accept("for", "the", "decoder") || !w.Accept("for", "the", "encoder") || !w.Done() {
		t.Errorf("%q is left", w.Rest())
	}
}
