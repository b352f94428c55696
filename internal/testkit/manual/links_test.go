package manual

import (
	"fmt"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/internal/testkit/fixture"
)

const markdownLink = `\]\(([^)\s]+)\)`

var notInAnchors = regexp.MustCompile(`[^\pL\pN _-]`)

// anchors returns the anchors that GitHub gives to a page's headings.
func anchors(page file) []string {
	var all []string
	for _, heading := range page.captures(`(?m)^#+ (.*)$`) {
		all = append(all, strings.ReplaceAll(notInAnchors.ReplaceAllString(strings.ToLower(heading), ""), " ", "-"))
	}
	return all
}

// follow reports why a path from the project's root, with or without an anchor, leads nowhere.
func follow(t *testing.T, target string) error {
	name, anchor, hasAnchor := strings.Cut(target, "#")
	if _, err := os.Stat(fixture.Path(t, name)); err != nil {
		return fmt.Errorf("there is no %s", name)
	}
	if hasAnchor && !slices.Contains(anchors(file{name, string(fixture.Read(t, name))}), anchor) {
		return fmt.Errorf("%s has no heading #%s", name, anchor)
	}
	return nil
}

// targets returns where a page's links lead within the project, from its root.
func targets(page file) []string {
	var all []string
	for _, link := range page.captures(markdownLink) {
		switch {
		case strings.HasPrefix(link, "https://"): // Tests stay off the network.
		case strings.HasPrefix(link, "#"):
			all = append(all, page.name+link)
		default:
			all = append(all, path.Join(path.Dir(page.name), link))
		}
	}
	return all
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	for _, page := range pages(t) {
		for _, target := range targets(page) {
			if err := follow(t, target); err != nil {
				t.Errorf("%s: %v", page.name, err)
			}
		}
	}
}

// This covers comments, and whatever the page or the command says.
func TestPointersToTheManualLeadSomewhere(t *testing.T) {
	count := 0
	for _, source := range files(t, ".go", ".js", ".css", ".c", ".py", ".yml", ".txt", ".known", ".cases", ".lesson", ".challenge") {
		for _, target := range source.captures(`\b((?:docs/[\w/-]+|CONTRIBUTING)\.md(?:#[\w-]+)?)`) {
			count++
			if err := follow(t, target); err != nil {
				t.Errorf("%s: %v", source.name, err)
			}
		}
	}
	if count == 0 {
		t.Error("no pointer was found")
	}
}

func TestABrokenLinkIsNoticed(t *testing.T) {
	page := file{"docs/guide/decode.md", "[a](none.md) [b](#none) [c](../reference/limits.md#none) [d](../reference/limits.md#limits)"}
	var broken []bool
	for _, target := range targets(page) {
		broken = append(broken, follow(t, target) != nil)
	}
	if want := []bool{true, true, true, false}; !slices.Equal(broken, want) {
		t.Errorf("broken: %v, want %v", broken, want)
	}
}

func TestTheReadmeListsEveryPageAndEveryPictureIsShown(t *testing.T) {
	listed := targets(file{"README.md", string(fixture.Read(t, "README.md"))})
	var linked []string
	for _, page := range pages(t) {
		linked = append(linked, targets(page)...)
		if strings.HasPrefix(page.name, "docs/") && !slices.Contains(listed, page.name) {
			t.Errorf("README.md does not list %s", page.name)
		}
	}
	for _, picture := range files(t, ".png") {
		if strings.HasPrefix(picture.name, "docs/") && !slices.Contains(linked, picture.name) {
			t.Errorf("no page shows %s", picture.name)
		}
	}
}
