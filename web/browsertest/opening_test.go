//go:build !js

package browsertest

import (
	"os"
	"path/filepath"
	"testing"
)

// watchOpening gives the page a promise, opened, of how long it takes from the next paste or choice of a file until
// the steps are painted, and of the tasks in that time. A browser reports only tasks of 50 ms or more.
const watchOpening = `() => {
	const tasks = [];
	new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({type: "longtask"});
	window.opened = (async () => {
		const start = await new Promise((resolve) => {
			for (const type of ["input", "paste"]) addEventListener(type, (event) => resolve(event.timeStamp), true);
		});
		while (steps() < 1000) await frameCost(() => {});
		const whole = performance.now() - start;
		await new Promise((resolve) => setTimeout(resolve, 1000)); // What follows the opening may be long too.
		return {whole, tasks: tasks.filter((task) => task.startTime + task.duration > start).map((task) => [task.startTime - start, task.duration])};
	})();
}`

// openingWays bring a text to Inspect.
var openingWays = []struct {
	name  string
	bring func(p *tab, text string)
}{
	{"file", func(p *tab, text string) {
		path := filepath.Join(p.t.TempDir(), "long.txt")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			p.t.Fatal(err)
		}
		p.MustElement(".source input[type=file]").MustSetFiles(path)
	}},
	{"paste", pasteIntoBox},
}

// pasteIntoBox sends the event of a paste, in a task of its own. Only a long text gets further than that event.
func pasteIntoBox(p *tab, text string) {
	p.MustEval(`text => {
		const clipboardData = new DataTransfer();
		clipboardData.setData("text/plain", text);
		const box = document.querySelector("[aria-label=Bytes]");
		box.select();
		setTimeout(() => box.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true, cancelable: true})), 100);
	}`, text)
}

// The goal is that the longest task takes at most a tenth of the whole.
func BenchmarkOpening100000Steps(b *testing.B) {
	for _, way := range openingWays {
		b.Run(way.name, func(b *testing.B) {
			p := timedTab(b, "#/inspect")
			p.MustEval(watchOpening)
			way.bring(p, longTranscript(100_000))
			opened := p.MustEval(`() => opened`)
			p.sees("[data-status=ok]", "10000 sections decoded")
			whole, longest := opened.Get("whole").Num(), 50.0
			for _, task := range opened.Get("tasks").Arr() {
				longest = max(longest, task.Arr()[1].Num())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(whole, "ms-to-open")
			b.ReportMetric(longest, "ms-longest-task")
			b.ReportMetric(longest/whole, "longest/whole")
		})
	}
}
