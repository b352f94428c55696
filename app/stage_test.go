package app_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/internal/ui"
)

func TestStageShowsPostBaseIndicesAndHolders(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b&step=7")
	v.seesOnly(t, "row", "0 1 :authority: www.example.com stream 4", "1 0 :path: /sample/path stream 4",
		"0 ↓0 :authority: www.example.com", "1 ↓1 :path: /sample/path")
	v.seesOnly(t, "count", "Known Received Count 0", "Base 0", "Required Insert Count 2")
	v.seesOnly(t, "columns", "absolute relative to the newest field needed by", "absolute ↑ relative to Base ↓ post-base field")
	v.Sees("sum", "Base 0 + index 1 = entry 1")
	v.Sees("row target post-base", ":path")
}

func TestStageShowsWhatABlockedStreamWaitsFor(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b")
	v.Press("]")
	v.Sees("lane closed", "blocked: 1 of 1 allowed Waits for entry 3")
	v.Sees("row missing", "3 ↑0 not here yet: stream 8 waits")
	v.Sees("lane encoder", "Duplicate 0 as 3")
	v.Press("]")
	v.Sees("row evicted", "0 :authority")
}

func TestDraft03NumbersEntriesFromOne(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "dialect draft-03\nencoder: 41 61 01 31\nstream 4: 02 00 80")
	v.Click("Last step")
	v.Sees("row target", "1 ↑0 a: 1")
	v.Sees("count", "Largest Reference 1")
}

func TestBitsAreWorkedOut(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "encoder: 3f bd 01 61 1f 01 31")
	v.Sees("part", "31 + 61 + 1×128 = 220")
	v.Click("Next step")
	v.Sees("symbols", "a 00011 pad 111")
}

// Each input is drawn at every step, and no drawing grows with it.
func TestEveryStepDrawsFewRows(t *testing.T) {
	var crowd strings.Builder
	crowd.WriteString("max-capacity 65536\nmax-blocked 100\n")
	for stream := range 100 {
		fmt.Fprintf(&crowd, "stream %d: 81 00 80\n", 4*stream)
	}
	crowd.WriteString("encoder: 3f e1 ff 03" + strings.Repeat(" 41 61 01 31", 128))
	for _, text := range []string{
		crowd.String(),
		"max-capacity 4611686018427387903\nstream 0: ff ff ff ff ff ff 0f ff ff ff 0f 80 10 1f ff 7f",
		"dialect draft-09\nencoder: 3f 45 41 61 01 31\nstream 0: 02 85 15 16",
		"encoder: 3f 25 41 61 01 31 00 00 00\nstream 0: 05 00 83",
		"encoder: 3f 25 05", "encoder: 3f 25 41", "stream 0: 00", "stream 0:", "stream 0: 00 00 51 82 ff ff", "decoder: 84 00",
		"max-capacity 64\nremembered-capacity 32\nstream 0: 00 00", "stream 0: 03 81 10\nreset 0\nclose encoder",
	} {
		v := open(t, "#/inspect")
		v.Type("Bytes", text)
		v.Click("Tables")
		steps, _ := strconv.Atoi(v.Attribute("stage", "data-steps"))
		if steps == 0 {
			t.Errorf("%.40q has no steps", text)
		}
		for step := 0; step < steps; step += 1 + steps/40 {
			v.Type("Step", strconv.Itoa(step))
			if rows, lanes := len(v.Texts("row")), len(v.Texts("lane")); rows > 60 || lanes > 30 {
				t.Fatalf("%.40q, step %d: %d rows and %d lanes", text, step, rows, lanes)
			}
		}
	}
}

func TestAStepIsAnnouncedOnceTheUserStaysOnIt(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b")
	v.Click("Next step")
	v.Click("Next step")
	if heard := strings.Join(v.Texts("unseen"), ""); strings.Contains(heard, "Step") {
		t.Errorf("%q is announced at once", heard)
	}
	v.Wait(time.Second)
	v.Sees("unseen", "Step 3. ")
}

func TestPlaybackAtTopSpeedIsNotAnimated(t *testing.T) {
	for speed, want := range map[string]int{"4×": 0, "16×": 1} {
		v := open(t, "#/inspect?example=chromium")
		v.Choose("Speed", speed)
		v.Click("Play")
		if got := len(v.Texts("stage still")); got != want {
			t.Errorf("at %s, %d stages are still", speed, got)
		}
	}
}

func TestASectionThatIsNeverReadShowsAllItsBytes(t *testing.T) {
	v := open(t, "#/inspect?view=tables")
	v.Type("Bytes", "stream 0: 00 00 ff 7f d1 d7")
	v.Sees("strip", "00 00 ff 7f d1 d7")
}

// Both tables have a row at the same height for each entry that either draws, and one size of row for the whole run.
func TestRowsAreLevelAndKeepTheirSize(t *testing.T) {
	for _, example := range []string{"appendix-b", "chromium", "encoder-bug"} {
		v := open(t, "#/inspect?view=tables&example="+example)
		steps, _ := strconv.Atoi(v.steps())
		sizes, compared := map[string]bool{}, 0
		for step := 0; step < steps; step += 1 + steps/60 {
			v.Type("Step", strconv.Itoa(step))
			tops := map[string]string{}
			for i, entry := range v.Attributes("row", "data-entry") {
				top, _, _ := strings.Cut(v.Attributes("row", "style")[i], ";")
				if other, both := tops[entry]; both {
					if compared++; other != top {
						t.Fatalf("%s, step %d: entry %s is at %s and at %s", example, step, entry, other, top)
					}
				}
				tops[entry] = top
			}
			for _, style := range v.Attributes("table", "style") {
				size, _, _ := strings.Cut(style, ";")
				sizes[size] = true
			}
			if len(v.Texts("meaning")) != 1 {
				t.Fatalf("%s: step %d is not explained in one place", example, step)
			}
		}
		if len(sizes) != 1 || compared == 0 {
			t.Errorf("%s has rows of %v, and %d were compared", example, sizes, compared)
		}
	}
}

func TestADuplicateNamesItsOriginal(t *testing.T) {
	v := open(t, "#/inspect?view=tables")
	v.Type("Bytes", "encoder: 3f e1 01 41 61 01 31 41 62 01 32 01 41 63 01 33")
	v.Type("Step", "3")
	v.seesOnly(t, "row copying", "2 0 a: 1 copy of 0", "2 0 a: 1 copy of 0")
	v.Click("Next step")
	v.Sees("table decoder", "2 1 a: 1 copy of 0")
}

func TestAnInstructionHasOneNameOnTheWireAndInTheList(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b")
	named := 0
	for range 15 {
		v.Click("Next step")
		if lane := v.Texts("lane encoder")[0] + v.Texts("lane decoder")[0]; len(v.Texts("packet current")) == 1 && strings.Contains(lane, v.Texts("packet current")[0]) {
			named++
			v.Sees("step current", v.Texts("packet current")[0])
		}
	}
	if named < 7 {
		t.Errorf("only %d instructions were on the wire", named)
	}
}

// Much of the stage is kept from one drawing to the next, and none of that may go stale.
func TestAStepLooksTheSameHoweverItIsReached(t *testing.T) {
	look := func(v *visitor) map[string][]string {
		v.Wait(time.Second)
		texts := map[string][]string{}
		for _, classes := range strings.Fields("table wire caption verdict current target fresh evicted closed open") {
			texts[classes] = v.Texts(classes)
		}
		texts["ahead"] = v.Texts("step ahead")[:min(2, len(v.Texts("step ahead")))]
		return texts
	}
	v := open(t, "#/inspect?example=appendix-b")
	for _, key := range slices.Concat(slices.Repeat([]string{"ArrowRight"}, 15), slices.Repeat([]string{"ArrowLeft"}, 15), []string{"End", "Home", "]"}) {
		v.Press(key)
		if diff := cmp.Diff(look(open(t, "#/inspect?example=appendix-b&step="+v.step())), look(v)); diff != "" {
			t.Fatalf("step %s, after %s:\n%s", v.step(), key, diff)
		}
	}
}

func TestOnlyALeapIsNotAnimated(t *testing.T) {
	v := open(t, "#/inspect?example=chromium")
	v.Click("Last step")
	leaps := len(v.Texts("stage still"))
	v.Click("Previous step")
	if steps := len(v.Texts("stage still")); leaps != 1 || steps != 0 {
		t.Errorf("still after the leap: %d, after the step: %d", leaps, steps)
	}
}

func TestAFaultIsShownAtItsBit(t *testing.T) {
	v := open(t, "#/inspect?view=tables")
	v.Type("Bytes", "stream 0: 00 00 d1 ff 24")
	v.Sees("meaning", "QPACK_DECOMPRESSION_FAILED")
	v.Sees("encoding", "Stream 0, byte 3")
	v.seesOnly(t, "culprit", "1")
	v.Click("Previous step")
	v.Sees("step current", ":method: GET")
}

func TestChromiumsRequestsDecodeInThePage(t *testing.T) {
	v := open(t, "#/inspect?example=chromium")
	var got, want []string
	for steps, _ := strconv.Atoi(v.steps()); steps > 1; steps-- {
		if v.Press("ArrowRight"); strings.Contains(v.Texts("title")[0], "Field Line") {
			stream, _, _ := strings.Cut(v.Texts("encoding")[0], ",")
			got = append(got, stream+" "+v.Texts("label")[slices.Index(v.Attributes("step", "aria-current"), "step")])
		}
	}
	for _, section := range fixture.Sections(fixture.Read(t, "testdata/captures/b-chromium.headers.txt"), "client") {
		for _, f := range section.Fields {
			want = append(want, "Stream "+section.Stream+" "+explain.Clip(f.Name, 80)+": "+explain.Clip(f.Value, 80))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" || len(want) == 0 {
		t.Error(diff)
	}
}

func TestATableThatTheInputDoesNotShowIsCalledUnknown(t *testing.T) {
	v := open(t, "#/inspect?view=tables&example=lone-section")
	v.Sees("table encoder", "what the table holds is unknown")
	v.Sees("lane encoder", "not in this input")
	v.lacks(t, "figures")
}

func TestAnEvictionOutOfSightIsNamedAtTheTablesEdge(t *testing.T) {
	v := open(t, "#/inspect?example=chromium")
	v.Click("Next eviction")
	v.Sees("edge above", "Evicts entry 0")
	v.Sees("pinning", "0 :authority: example.test")
	v.Type("Step", "560") // A Duplicate, whose source is pinned.
	v.Sees("pinning", "Also evicts entry 3")
}

func TestAnIllegalEvictionIsShownAsOne(t *testing.T) {
	v := open(t, "#/playground/illegal-eviction?step=9")
	v.Sees("meaning", "That breaks a rule: stream 0 still needs entry 0.")
	v.Sees("row evicted fault", "stream 0")
}

func TestAnEmptySectionIsInTheStripOnce(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "stream 0:")
	v.Click("Tables")
	if strip := v.Texts("strip"); len(strip) != 1 || strip[0] != "∅" {
		t.Errorf("the strip has %q", strip)
	}
}

func TestAFarEntryIsPinnedWhileTheTablesStayAtTheBaseLine(t *testing.T) {
	v := open(t, "#/inspect?example=chromium&step=321")
	v.Sees("sum", "Base 41 − index 29 − 1 = entry 11")
	v.seesOnly(t, "edge above pinning", "11 29 accept-language: en-US,en;q=0.9 2 streams", "11 ↑29 accept-language: en-US,en;q=0.9")
	v.Sees("table decoder", "40 ↑0")

	v.Press("ArrowRight")
	if v.Sees("listed", "33 ↑7"); len(v.Texts("pinning")) > 0 {
		t.Errorf("an entry that is in view is pinned: %q", v.Texts("pinning"))
	}

	v.Press("ArrowLeft")
	for range 2 { // The first report gives the height, and the tables follow the step anew.
		v.Send(ui.Scroll, "Entries of the decoder's table", ui.Event{Top: 200, Height: 300})
	}
	v.seesOnly(t, "edge below", "↓ Known 39", "↓ Base 41 ↓ Required 41")
	v.seesOnly(t, "row target", "11 ↑29 accept-language: en-US,en;q=0.9")
	if len(v.Texts("pinning")) > 0 {
		t.Error("it is still pinned although the user has scrolled to it")
	}
}
