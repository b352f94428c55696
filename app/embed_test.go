package app_test

import (
	"testing"
	"time"
)

func TestShareEmbedsAStep(t *testing.T) {
	v := open(t, "#/learn/base?step=2")
	v.Click("Share")
	v.Click("Embed the lesson")
	if want := `<iframe src="#/learn/base?v=1&amp;embed=lesson&amp;step=base" title="QPACK Lab" width="100%" height="760"></iframe>`; v.host.Clipboard != want {
		t.Errorf("copied %s", v.host.Clipboard)
	}
}

func TestAnyStageStaysEmbedded(t *testing.T) {
	for fragment, want := range map[string]string{
		"#/learn/base?embed=lesson":                 "#/learn/base?v=1&embed=lesson&step=base",
		"#/inspect?example=appendix-b&embed&step=0": "#/inspect?v=1&embed=stage&example=appendix-b&step=1&view=tables",
	} {
		v := open(t, fragment)
		v.Press("ArrowRight")
		if v.Wait(time.Second); v.host.Fragment != want {
			t.Errorf("%s went on to %s", fragment, v.host.Fragment)
		}
		v.Sees("way-out", "QPACK Lab")
		v.follow("#/learn/base")
		v.lacks(t, "way-out")
	}
}
