// Command generate fills web/built, from which a release embeds its WebAssembly.
// Run it at the root of the checkout.
package main

import (
	"context"
	"log"
	"os"
	"path/filepath"

	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
)

func main() {
	// The whole folder is embedded, so programs left by an earlier build must go.
	stale, _ := filepath.Glob("web/built/*.wasm*") // The pattern is valid.
	for _, path := range stale {
		if err := os.Remove(path); err != nil {
			log.Fatal(err)
		}
	}
	if err := wasmbuild.Build(context.Background(), ".", "web/built"); err != nil {
		log.Fatal(err)
	}
}
