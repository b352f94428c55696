package assets_test

import (
	"io/fs"
	"regexp"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/assets"
)

func sheets(t *testing.T) map[string]string {
	t.Helper()
	names, err := fs.Glob(assets.Styles, "styles/*.css")
	if err != nil || len(names) == 0 {
		t.Fatal("no sheets: ", err)
	}
	all := map[string]string{}
	for _, name := range names {
		data, err := fs.ReadFile(assets.Styles, name)
		if err != nil {
			t.Fatal(err)
		}
		all[strings.TrimPrefix(name, "styles/")] = regexp.MustCompile(`(?s)/\*.*?\*/`).ReplaceAllString(string(data), "")
	}
	return all
}

func TestTextHasFiveSizes(t *testing.T) {
	for name, css := range sheets(t) {
		for _, declaration := range regexp.MustCompile(`[ {]font(-size)?:[^;]+`).FindAllString(css, -1) {
			if name != "00-tokens.css" && !regexp.MustCompile(`: (\d+ )?var\(--text-(xs|s|m|l|title)\)|: inherit`).MatchString(declaration) {
				t.Errorf("%s:%s", name, declaration)
			}
		}
	}
}

// A :has() rule makes every step slower.
func TestPlacesLeaveTheStageAlone(t *testing.T) {
	stage := regexp.MustCompile(`\.(stage|table|row|wire|lane|track|packet|gate|caption|encoding|count|capacity|dial|cells)[^\w-]`)
	for name, css := range sheets(t) {
		if strings.Contains(css, ":has(") {
			t.Errorf("%s has a :has() rule", name)
		}
		if class := stage.FindString(css); class != "" && name[0] != '1' {
			t.Errorf("%s styles the stage's %s", name, class)
		}
	}
}
