package app_test

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func TestStageShowsPostBaseIndicesAndHolders(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b&step=7")
	if diff := cmp.Diff([]string{
		"0 :authority: www.example.com 57 stream 4", "1 :path: /sample/path 49 stream 4",
		"0 :authority: www.example.com 57", "1 :path: /sample/path 49",
	}, v.Texts("row")); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]string{"0", "1", "↓0", "↓1"}, v.Texts("index")); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]string{"Insert count 2", "Known Received Count 0", "Base 0", "Required Insert Count 2"}, v.Texts("count")); diff != "" {
		t.Error(diff)
	}
	v.Sees("sum", "Base 0 + index 1 = absolute 1")
	v.Sees("row target post-base", ":path")
}

func TestStageShowsWhatABlockedStreamWaitsFor(t *testing.T) {
	v := open(t, "#/inspect?example=appendix-b")
	v.Press("]")
	v.Sees("lane waiting", "needs 4 inserts, has 3")
	v.Sees("row missing", "3 not here yet: stream 8 waits")
	v.Sees("lane encoder", "Duplicate 0 as 3")
	v.Press("]")
	v.Sees("row evicted", "0 :authority")
}

func TestDraft03NumbersEntriesFromOne(t *testing.T) {
	v := open(t, "#/inspect")
	v.Type("Bytes", "dialect draft-03\nencoder: 41 61 01 31\nstream 4: 02 00 80")
	v.Click("Last step")
	v.Sees("row target", "1 a: 1")
	if got := v.Attribute("index relative", "aria-label"); got != "entry 1 is relative 0" {
		t.Errorf("the index is named %q", got)
	}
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
	if heard := strings.Join(v.Texts("unseen"), ""); heard != "" {
		t.Errorf("%q is announced at once", heard)
	}
	v.Wait(time.Second)
	v.Sees("unseen", "Step 3. ")
}

func TestAJumpIntoASectionShowsTheEncodersNewestRows(t *testing.T) {
	v := open(t, "#/inspect?example=chromium")
	v.Type("Step", "596")
	v.Sees("title", "Field Line")
	v.Sees("figures", "78 inserts")
	if rows := v.Texts("table encoder")[0]; !strings.Contains(rows, " 77 ") {
		t.Errorf("entry 77 is not in view: %s", rows)
	}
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
	v := open(t, "#/learn/cancellation")
	v.Click("Open in the playground")
	v.Click("This step")
	v.Sees("strip", "03 00 81 80")
}

// Much of the stage is kept from one drawing to the next, and none of that may go stale.
func TestAStepLooksTheSameHoweverItIsReached(t *testing.T) {
	look := func(v *visitor) map[string][]string {
		v.Wait(time.Second)
		texts := map[string][]string{}
		for _, classes := range strings.Fields("table wire detail verdict current target fresh evicted unacknowledged just-acknowledged waiting used") {
			texts[classes] = v.Texts(classes)
		}
		texts["ahead"] = slices.Concat(v.Texts("line ahead"), v.Texts("step ahead")[:min(2, len(v.Texts("step ahead")))])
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
