//go:build !js

package browsertest

import (
	"bytes"
	"cmp"
	"flag"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/go-rod/rod/lib/input"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/check"
	"github.com/qpacklab/qpacklab/internal/check/adapter"
	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

var writePictures = flag.Bool("pictures", false, "write the manual's pictures into docs/pictures")

// A picture is a file of docs/pictures. Its pose brings the app to what the picture shows.
type picture struct {
	name string
	part string // a selector of what is shown
	pose func(*testing.T) *tab
}

var pictures = []picture{
	{"stage", "body", func(t *testing.T) *tab {
		p := open(t, "#/inspect?v=1&example=appendix-b&step=12")
		p.sees(".lane.closed", "Waits for entry 3")
		return p
	}},
	{"learn", "body", func(t *testing.T) *tab {
		p := open(t, "#/learn/base?v=1&step=post-base")
		p.sees("[data-task]", "Base")
		p.click("Show me")
		p.sees(".base-handle", "Base 3")
		return p
	}},
	{"decode", "body", func(t *testing.T) *tab {
		p := open(t, "#/inspect")
		p.fill("Bytes", "12:01:07 h3 recv stream=0 len=19 data=0000d1d7c1508cf1e3c2e5f23a6ba0ab90f4ff")
		p.click(":authority")
		return p
	}},
	{"eviction", "body", func(t *testing.T) *tab {
		p := open(t, "#/playground")
		for range 3 {
			p.click("Send a request")
			p.click("Last step")
		}
		p.hasEvictions(4)
		p.Keyboard.MustType(input.BracketLeft) // back to the eviction
		p.sees("[data-sentence]", "evict")
		return p
	}},
	{"captures", "body", func(t *testing.T) *tab {
		p := open(t, "#/inspect?v=1&capture=loss")
		p.sees(".totals", "14 requests, 16 responses")
		return p
	}},
	{"live", "body", func(t *testing.T) *tab {
		server, p, shop := liveTabs(t)
		shop.MustNavigate(server.URL()).MustWaitLoad()
		p.sees(".exchange", "GET /")
		p.click("Hold encoder stream")
		p.sees(".hold", "Release")
		shop.MustEval(`() => void fetch("/fruit/plum")`)
		p.sees(`[data-status="blocked"]`, "From the server")
		return p
	}},
	{"check", "body", func(t *testing.T) *tab {
		p := open(t, failureOfQuicGo(t, "negative-base"))
		p.sees(".checked", "The right answer")
		return p
	}},
	{"library", ".sequence", func(t *testing.T) *tab {
		p := open(t, "#/playground/late-encoder-stream")
		p.click("Last step")
		p.click("Charts and what-if")
		p.click("Sequence")
		return p
	}},
}

// failureOfQuicGo returns the address that check --open gives for a case that the example adapter fails.
func failureOfQuicGo(t *testing.T, name string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "adapter")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", program, fixture.Path(t, "examples/adapters/quic-go"))
	if output, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	result, err := check.Run(adapter.New(t.Context(), []string{program}, patience), check.Options{Role: adapter.Decoder, Only: []string{name}})
	if err != nil || len(result.Broken()) != 1 {
		t.Fatalf("want one failure, got %+v, %v", result, err)
	}
	f := result.Broken()[0]
	return app.FailureFragment(f.Transcript(), f.Step, result.Headline(f), f.Expected, f.Got)
}

// Without -pictures this only poses, so that make pictures cannot go stale unnoticed.
func TestPictures(t *testing.T) {
	for _, picture := range pictures {
		t.Run(picture.name, func(t *testing.T) {
			p := picture.pose(t)
			part := p.MustElement(picture.part)
			if !*writePictures {
				return
			}
			p.Mouse.MustMoveTo(0, 0)
			p.MustEval(`() => document.activeElement.blur()`)
			p.MustWaitDOMStable()
			p.MustEval(`() => document.getAnimations().forEach(a => a.effect.getTiming().iterations === Infinity || a.finish())`)
			shot, err := png.Decode(bytes.NewReader(part.MustScreenshot()))
			if err != nil {
				t.Fatal(err)
			}
			small := image.NewPaletted(shot.Bounds(), paletteOf(shot))
			draw.Draw(small, small.Rect, shot, shot.Bounds().Min, draw.Src)
			var file bytes.Buffer
			if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, small); err != nil {
				t.Fatal(err)
			}
			if err := os.WriteFile(fixture.Path(t, "docs/pictures/"+picture.name+".png"), file.Bytes(), 0o644); err != nil {
				t.Fatal(err)
			}
		})
	}
}

// paletteOf picks at most 256 colours, which makes a screenshot's file a third of the size. The colours of surfaces
// stay exact. Those of the edges of letters are dropped if a near one is taken.
func paletteOf(shot image.Image) color.Palette {
	const surface, near = 1000, 24 // in pixels; in the sum of the differences of red, green and blue
	counts := map[color.RGBA]int{}
	for y := range shot.Bounds().Dy() {
		for x := range shot.Bounds().Dx() {
			counts[color.RGBAModel.Convert(shot.At(x, y)).(color.RGBA)]++
		}
	}
	commonestFirst := func(a, b color.RGBA) int {
		return cmp.Or(counts[b]-counts[a], bytes.Compare([]byte{a.R, a.G, a.B}, []byte{b.R, b.G, b.B}))
	}
	apart := func(a, b uint8) int { return int(max(a, b) - min(a, b)) }
	var palette color.Palette
	for _, c := range slices.SortedFunc(maps.Keys(counts), commonestFirst) {
		if len(palette) == 256 {
			break
		}
		if counts[c] < surface && len(palette) > 0 {
			if taken := palette.Convert(c).(color.RGBA); apart(c.R, taken.R)+apart(c.G, taken.G)+apart(c.B, taken.B) < near {
				continue
			}
		}
		palette = append(palette, c)
	}
	return palette
}
