package app_test

import (
	"testing"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/internal/testkit/uitest"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// A visitor has the whole app open.
type visitor struct {
	*uitest.User
	host  *ui.Headless
	visit func(fragment string)
}

func open(t *testing.T, fragment string) *visitor {
	t.Helper()
	host := &ui.Headless{}
	screen, visit := app.New(host)
	visit(fragment)
	return &visitor{uitest.New(t, host, screen), host, visit}
}

// follow does what a click on a link does.
func (v *visitor) follow(fragment string) {
	v.visit(fragment)
	v.Look()
}

func (v *visitor) step() string  { return v.position("data-step") }
func (v *visitor) steps() string { return v.position("data-steps") }

// position reads an attribute of the stage, or of the view of Inspect that stands in its place.
func (v *visitor) position(name string) string {
	if v.Texts("stage") == nil {
		return v.Attribute("view", name)
	}
	return v.Attribute("stage", name)
}
