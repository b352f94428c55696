package web

import (
	"maps"
	"path"
	"regexp"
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
	f["style.css"] = []byte(inlineConstants(sheet.String()))
	return nil
}

var (
	rootRule       = regexp.MustCompile(`:root \{[^}]*\}`)
	customProperty = regexp.MustCompile(`(--[\w-]+): *([^;}]+)`)
)

// inlineConstants writes out the custom properties that the first :root rule sets and
// no other does. A browser parses a declaration with var() again for each element
// that it styles, and any other only once.
func inlineConstants(sheet string) string {
	// A property may use those before it, so the last goes first.
	for _, set := range slices.Backward(customProperty.FindAllStringSubmatch(rootRule.FindString(sheet), -1)) {
		if name, value := set[1], strings.TrimSpace(set[2]); strings.Count(sheet, name+":") == 1 {
			sheet = strings.ReplaceAll(sheet, "var("+name+")", value)
		}
	}
	return sheet
}
