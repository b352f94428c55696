package web

import "testing"

func TestOnlyConstantsAreInlined(t *testing.T) {
	const root = ":root { --ink: #123; --ink-2: red; --text: var(--ink); --gap: 1px; }\n.wide { --gap: 2px; --own: 3px }\n"
	got := inlineConstants(root + "p { color: var(--text); border: var(--gap) var(--ink-2); top: var(--own); left: var(--at) }")
	want := ":root { --ink: #123; --ink-2: red; --text: #123; --gap: 1px; }\n.wide { --gap: 2px; --own: 3px }\n" +
		"p { color: #123; border: var(--gap) red; top: var(--own); left: var(--at) }"
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}
