package manual

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

var namedStep = regexp.MustCompile(`&step=[a-z][\w-]*`)

// open shows an address in the app, and requires that it leads to what it names. From says where the address stands.
func open(t *testing.T, from, address string) *uitest.User {
	t.Helper()
	host := &ui.Headless{}
	screen, visit := app.New(host)
	visit(address)
	user := uitest.New(t, host, screen)
	if problems := user.Texts("banner"); problems != nil {
		t.Errorf("%s: %s gives %q", from, address, problems)
	}
	// An unknown step of a lesson brings no message, so look at where the app says that it is.
	if step := namedStep.FindString(address); !strings.Contains(host.Kept("learn"), step) {
		t.Errorf("%s: %s leads to %s", from, address, host.Kept("learn"))
	}
	return user
}

func TestAddressesInTheManualOpen(t *testing.T) {
	for _, page := range pages(t) {
		for _, address := range page.captures("`(#/[a-z][^`A-Z]*)`") { // A capital marks a placeholder.
			open(t, page.name, address)
		}
	}
}

func TestLinksInTheAppOpen(t *testing.T) {
	type link struct{ from, address string }
	links := []link{{"the root", "#/"}}
	for i := 0; i < len(links); i++ {
		for _, address := range open(t, links[i].from, links[i].address).Attributes("", "href") {
			if strings.HasPrefix(address, "#/") && !slices.ContainsFunc(links, func(l link) bool { return l.address == address }) {
				links = append(links, link{links[i].address, address})
			}
		}
	}
	if len(links) < 50 {
		t.Errorf("only %d links were found", len(links))
	}
}
