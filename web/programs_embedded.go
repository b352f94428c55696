//go:build embedded

package web

import (
	"context"
	"embed"
)

//go:embed built
var built embed.FS

// programs returns the WebAssembly that make build embedded.
func programs(context.Context, func(string)) (files, error) {
	found, err := readFolder(built, "built")
	delete(found, "README.md")
	return found, err
}
