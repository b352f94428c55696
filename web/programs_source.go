//go:build !embedded

package web

import (
	"context"
	"os"

	"github.com/qpacklab/qpacklab/internal/wasmbuild"
)

// programs compiles the WebAssembly from the module's source.
func programs(ctx context.Context) (files, error) {
	source, err := wasmbuild.Checkout()
	if err != nil {
		return nil, err
	}
	out, err := os.MkdirTemp("", "qpacklab")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(out)
	if err := wasmbuild.Build(ctx, source, out); err != nil {
		return nil, err
	}
	return readFolder(os.DirFS(out), ".")
}
