//go:build !js

package browsertest

import "testing"

// failDrawing makes the browser throw whenever it is to show a text, which Go takes as a panic.
const failDrawing = `(text, times) => {
	const indexOf = window.indexOf ??= String.prototype.indexOf;
	window.failures = 0;
	String.prototype.indexOf = function (sought, from) {
		if (sought === "<" && this.includes(text) && failures < times) throw new Error("failure " + ++failures);
		return indexOf.call(this, sought, from);
	};
}`

func TestCrashesLoseNothingAndDoNotLoop(t *testing.T) {
	p := open(t, "#/inspect")
	dismiss := func(button string) {
		p.ready()
		p.click(button)
		p.lacks("#crash")
	}
	p.fill("Bytes", lateInsert)
	p.click("Last step")

	// A fault inside the Go runtime cannot be recovered in Go.
	p.MustEval(`() => { performance.now = () => { delete performance.now; throw new Error("fatal") } }`)
	p.MustEval(`() => document.querySelector("[aria-label='Previous step']").click()`)
	p.sees("#crash", "started again with your input")
	dismiss("OK")
	p.sees(".steps", "waits for entry")
	p.click("First step")
	p.atStep(0)

	p.MustEval(failDrawing, ":method: POST", 1)
	p.fill("Bytes", "stream 0: 00 00 d4")
	p.sees("#crash", "failure 1")
	dismiss("OK")
	p.sees(".decoded-list", ":method: POST")

	// This drawing fails halfway, after the box has been patched.
	p.MustEval(`() => {
		const { setAttribute } = Element.prototype;
		Element.prototype.setAttribute = function (name, value) {
			if (name !== "data-steps") return setAttribute.call(this, name, value);
			Element.prototype.setAttribute = setAttribute;
			throw new Error("halfway");
		};
	}`)
	p.fill("Bytes", "stream 0: 00 00 d4 d7")
	p.sees("#crash", "halfway")
	dismiss("OK")
	p.sees(".decoded-list", ":scheme: https")

	p.MustEval(failDrawing, ":method: PUT", 100)
	p.fill("Bytes", "stream 0: 00 00 d5")
	p.sees("#crash", "from just before it")
	p.ready()
	p.sees(".decoded-list", ":method: POST")
	p.MustEval(`() => { URL.createObjectURL = blob => (window.saved = blob, "#"); HTMLAnchorElement.prototype.click = () => {} }`)
	dismiss("Save my input")
	p.until(`async () => await saved.text() === "stream 0: 00 00 d5"`)

	p.MustEval(failDrawing, "QPACK Lab", 100)
	p.click("Next step")
	p.sees("#crash", "cannot start again")
	if failures := p.MustEval(`() => failures`).Int(); failures != 4 {
		t.Errorf("the program failed %d times, want 4", failures)
	}
}
