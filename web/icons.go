package web

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"strings"
)

// The measures of icon.svg, and the margin that keeps its bars clear of any mask.
const iconSide, barRadius, iconMargin = 32, 1.75, 3

// A bar is one of the icon's level strokes.
type bar struct {
	x, y, length float64
	colour       color.RGBA
}

// addIcons draws icon.svg as the bitmaps that installing an app calls for.
func addIcons(static files) error {
	ground, strokes, _ := strings.Cut(string(static["icon.svg"]), "<path ")
	_, ground, _ = strings.Cut(ground, "fill=")
	var back color.RGBA
	_, err := fmt.Sscanf(ground, `"#%02x%02x%02x"`, &back.R, &back.G, &back.B)
	var bars []bar
	for stroke := range strings.SplitSeq(strokes, "<path ") {
		var b bar
		_, bad := fmt.Sscanf(stroke, `d="M%f %fh%f" stroke="#%02x%02x%02x"`, &b.x, &b.y, &b.length, &b.colour.R, &b.colour.G, &b.colour.B)
		bars, err = append(bars, b), errors.Join(err, bad)
	}
	if err != nil {
		return fmt.Errorf("icon.svg is not level strokes on a plain ground: %w", err)
	}
	for _, size := range []int{192, 512} {
		var file bytes.Buffer
		if err := png.Encode(&file, drawIcon(size, back, bars)); err != nil {
			return err
		}
		static[fmt.Sprintf("icon-%d.png", size)] = file.Bytes()
	}
	return nil
}

func drawIcon(size int, back color.RGBA, bars []bar) image.Image {
	picture := image.NewRGBA(image.Rect(0, 0, size, size))
	scale := float64(size) / (iconSide + 2*iconMargin)
	for i := range size * size {
		x, y := (float64(i%size)+0.5)/scale-iconMargin, (float64(i/size)+0.5)/scale-iconMargin
		c := back
		for _, b := range bars {
			distance := math.Hypot(max(b.x-x, x-b.x-b.length, 0), y-b.y)
			cover := min(max((barRadius-distance)*scale+0.5, 0), 1)
			mix := func(under, over uint8) uint8 { return uint8(float64(under)*(1-cover) + float64(over)*cover) }
			c = color.RGBA{mix(c.R, b.colour.R), mix(c.G, b.colour.G), mix(c.B, b.colour.B), 0xff}
		}
		picture.SetRGBA(i%size, i/size, c)
	}
	return picture
}
