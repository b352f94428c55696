//go:build !js

package browsertest

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/go-rod/rod/lib/proto"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
	"github.com/qpacklab/qpacklab/qpack"
)

// stopwatch gives the page frameCost(act): the milliseconds from the start of a
// frame in which act runs to the end of its style, layout and paint.
const stopwatch = `() => {
	window.frameCost = (act) => new Promise((resolve) => requestAnimationFrame(() => {
		const start = performance.now(), after = new MessageChannel();
		act();
		after.port1.onmessage = () => resolve(performance.now() - start);
		after.port2.postMessage(0);
	}));
	window.set = (label, value) => {
		const control = document.querySelector("[aria-label='" + label + "']:is(input, textarea)");
		control.value = value;
		control.dispatchEvent(new Event("input", {bubbles: true}));
	};
	window.steps = () => Number(document.querySelector("[data-steps]").dataset.steps);
}`

func timedTab(b *testing.B, address string) *tab {
	b.Helper()
	p := blankTab(b)
	p.MustEvalOnNewDocument(`{
		const instantiate = WebAssembly.instantiate;
		WebAssembly.instantiate = async (...args) => window.instance = await instantiate(...args);
	}`)
	p.MustNavigate(siteURL() + address)
	p.ready()
	p.MustEval(stopwatch)
	return p
}

// reportTimes reports the spread of the milliseconds that a script returns.
func (p *tab) reportTimes(b *testing.B, script string) {
	var times []float64
	for _, time := range p.MustEval(script).Arr() {
		times = append(times, time.Num())
	}
	slices.Sort(times)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(times[len(times)/2], "ms-median")
	b.ReportMetric(times[len(times)*95/100], "ms-p95")
	b.ReportMetric(times[len(times)-1], "ms-worst")
}

// reportMemory reports the WebAssembly's memory, which never shrinks, and the script heap.
func (p *tab) reportMemory(b *testing.B) {
	heap, err := proto.RuntimeGetHeapUsage{}.Call(p)
	if err != nil {
		b.Fatal(err)
	}
	b.ReportMetric((p.MustEval(`() => instance.exports.mem.buffer.byteLength`).Num()+heap.TotalSize)/1e6, "MB")
}

func BenchmarkStep(b *testing.B) {
	timedTab(b, "#/inspect?example=chromium").reportTimes(b, `async () => {
		const times = [];
		for (let i = 1; i < steps(); i++) {
			times.push(await frameCost(() => document.querySelector("[aria-label='Next step']").click()));
			await new Promise((resolve) => setTimeout(resolve, 50));
		}
		return times;
	}`)
}

// The times are those between frames, which are 16.7 ms apart when none is missed.
func BenchmarkPlayback(b *testing.B) {
	p := timedTab(b, "#/inspect?example=chromium&step=100")
	p.fill("Speed", "4×")
	p.click("Play")
	p.reportTimes(b, `async () => {
		const frame = () => new Promise(requestAnimationFrame), times = [];
		for (let last = await frame(); times.length < 900; ) {
			const now = await frame();
			times.push(now - last);
			last = now;
		}
		return times;
	}`)
}

func BenchmarkOpenCorpusFile(b *testing.B) {
	files := fixture.CorpusFiles(b)
	i := slices.IndexFunc(files, func(f fixture.CorpusFile) bool { return filepath.Base(f.Path) == "fb-resp.out.4096.100.1" })
	p := timedTab(b, "#/inspect")
	p.MustEval(`() => addEventListener("change", () => window.chosen = performance.now(), true)`)
	p.MustEval(`() => { window.opened = (async () => { while (steps() < 1000) await frameCost(() => {}); return performance.now() - chosen })() }`)
	p.MustElement(".source input[type=file]").MustSetFiles(files[i].Path)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(p.MustEval(`() => opened`).Num(), "ms")
}

// longTranscript has ten steps for each request: an insert that evicts, a
// section of seven lines, and its acknowledgment.
func longTranscript(steps int) string {
	var text strings.Builder
	text.WriteString("max-capacity 4096\nmax-blocked 100\nencoder: 3f e1 1f\n")
	for n := range steps / 10 {
		fmt.Fprintf(&text, "encoder: 41 61 06 %x\n", fmt.Sprintf("%06d", n))
		fmt.Fprintf(&text, "stream %d: %x 00 d1 d7 c1 80 dd 51 02 2f 61 df\n", 4*n, qpack.AppendInteger(nil, 0, 8, uint64((n+1)%256+1)))
		fmt.Fprintf(&text, "decoder: %x\n", qpack.AppendInteger(nil, 0x80, 7, uint64(4*n)))
	}
	return text.String()
}

func BenchmarkLongTrace(b *testing.B) {
	for _, steps := range []int{10_000, 100_000} {
		b.Run(fmt.Sprint(steps), func(b *testing.B) {
			p := timedTab(b, "#/inspect")
			opening := p.MustEval(`async text => {
				const start = performance.now();
				set("Bytes", text);
				while (steps() < 1000) await frameCost(() => {});
				return performance.now() - start;
			}`, longTranscript(steps)).Num()
			p.sees("[data-status=ok]", "sections decoded")
			p.reportTimes(b, `async () => {
				const times = [];
				for (let i = 1; i <= 100; i++) {
					await new Promise((resolve) => setTimeout(resolve, 100));
					times.push(await frameCost(() => set("Step", Math.floor(i * 0.618 % 1 * steps()))));
				}
				return times;
			}`)
			b.ReportMetric(opening, "ms-to-open")
			p.reportMemory(b)
		})
	}
}
