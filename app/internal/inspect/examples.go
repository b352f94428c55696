package inspect

import (
	"errors"
	"io/fs"
	"strings"
	"sync"

	g "maragu.dev/gomponents"

	"github.com/qpacklab/qpacklab/app/internal/link"
	"github.com/qpacklab/qpacklab/assets"
	"github.com/qpacklab/qpacklab/internal/explain"
	"github.com/qpacklab/qpacklab/internal/ui"
)

// An example is a built-in input. Links name it, so a name never changes.
type example struct{ name, title, description, text string }

var examples = sync.OnceValue(func() []example {
	files, _ := fs.ReadDir(assets.Examples, "examples") // Embedded files are always there.
	var all []example
	for _, file := range files {
		data, _ := fs.ReadFile(assets.Examples, "examples/"+file.Name())
		_, name, _ := strings.Cut(strings.TrimSuffix(file.Name(), ".txt"), "-")
		lines := strings.SplitN(string(data), "\n", 3)
		all = append(all, example{name, strings.TrimPrefix(lines[0], "# "), strings.TrimPrefix(lines[1], "# "), string(data)})
	}
	return all
})

// exampleNamed falls back on the first example.
func exampleNamed(name string) (example, error) {
	for _, e := range examples() {
		if e.name == name || name == "" {
			return e, nil
		}
	}
	return examples()[0], errors.New("there is no example called “" + explain.Clip(name, 40) + "”")
}

func (in *inspector) examplesMenu() g.Node {
	return ui.Dropdown("Examples", g.Map(examples(), func(e example) g.Node {
		return ui.MenuItem(e.title, e.description, func() {
			in.env.Go(link.Route{Place: "inspect", Params: map[string]string{"example": e.name}})
		})
	}), in.traffic.MenuItems())
}
