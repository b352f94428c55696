package web

import (
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/qpacklab/qpacklab/assets"
)

// addStyles adds the sheets, joined in the order of their names, and the images that they use.
func (f files) addStyles() error {
	styles, err := readFolder(assets.Styles, "styles")
	if err != nil {
		return err
	}
	var sheet strings.Builder
	for _, name := range slices.Sorted(maps.Keys(styles)) {
		if path.Ext(name) == ".css" {
			sheet.Write(styles[name])
		} else {
			f[name] = styles[name]
		}
	}
	f["style.css"] = []byte(sheet.String())
	return nil
}
