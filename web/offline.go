package web

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"maps"
	"path"
	"slices"

	"github.com/qpacklab/qpacklab/app"
	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
)

//go:embed worker/sw.js
var workerScript string

// onDemand reports whether a static file is left out of the first visit: icons
// for installing, the test vectors, and the program that reads captures.
func onDemand(name string) bool {
	return path.Ext(name) == ".png" || path.Ext(name) == ".json" || (path.Ext(name) == ".wasm" && name != wasmbuild.App)
}

// serviceWorker returns worker/sw.js, preceded by the list of this version's files.
func serviceWorker(static files) []byte {
	site := struct {
		Folder   string   `json:"folder"`
		Pages    []string `json:"pages"`
		Places   []string `json:"places"`
		Needed   []string `json:"needed"`
		OnDemand []string `json:"onDemand"`
	}{Folder: unversioned, Pages: []string{"./", "manifest.webmanifest"}, Places: app.Places()}
	for _, name := range slices.Sorted(maps.Keys(static)) {
		list := &site.Needed
		if onDemand(name) {
			list = &site.OnDemand
		}
		*list = append(*list, unversioned+"/"+name)
	}
	list, _ := json.Marshal(site) // Strings can always be written.
	return fmt.Appendf(nil, "const site = %s;\n\n%s", list, workerScript)
}

// manifest lets a browser install the site as an app.
func manifest() []byte {
	return fmt.Appendf(nil, `{
  "name": "QPACK Lab",
  "short_name": "QPACK Lab",
  "description": %q,
  "start_url": "./",
  "scope": "./",
  "display": "standalone",
  "background_color": "#1b2030",
  "theme_color": "#1b2030",
  "icons": [
    {"src": "%[2]s/icon-192.png", "sizes": "192x192", "type": "image/png"},
    {"src": "%[2]s/icon-512.png", "sizes": "512x512", "type": "image/png"},
    {"src": "%[2]s/icon-512.png", "sizes": "512x512", "type": "image/png", "purpose": "maskable"}
  ]
}
`, description, unversioned)
}
