// Command generate fills web/built, from which a release embeds its WebAssembly.
// Run it at the root of the checkout.
package main

import (
	"context"
	"log"

	"github.com/qpacklab/qpacklab/web/internal/wasmbuild"
)

func main() {
	if err := wasmbuild.Build(context.Background(), ".", "web/built"); err != nil {
		log.Fatal(err)
	}
}
