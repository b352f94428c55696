package app_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A step's time follows the HTML that it draws and what it allocates, and those do not depend on the machine.
func TestAStepDrawsAndAllocatesLittle(t *testing.T) {
	const steps = 644
	screen, visit := app.New(&ui.Headless{})
	visit("#/inspect?example=chromium")
	screen.Draw()
	var sizes, allocations []int
	for range steps {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		screen.Press("ArrowRight")
		sizes = append(sizes, len(screen.Draw()))
		runtime.ReadMemStats(&after)
		allocations = append(allocations, int(after.Mallocs-before.Mallocs))
	}
	for _, c := range []struct {
		what          string
		values        []int
		median, worst int
	}{{"bytes of HTML", sizes, 10_500, 36_000}, {"allocations", allocations, 1550, 5800}} {
		slices.Sort(c.values)
		median, worst := c.values[steps/2], c.values[steps-1]
		if t.Logf("%s: median %d, worst %d", c.what, median, worst); median > c.median || worst > c.worst {
			t.Errorf("a step takes more %s than a median of %d and at worst %d", c.what, c.median, c.worst)
		}
	}
}
