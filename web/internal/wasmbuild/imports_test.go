package wasmbuild

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Each of these packages would add hundreds of kilobytes to the first visit.
func TestThePageDoesNotLinkLargePackages(t *testing.T) {
	linkedBy := func(program string) []string {
		list := exec.CommandContext(t.Context(), "go", "list", "-deps", program)
		list.Dir, list.Env, list.Stderr = "../../..", append(os.Environ(), "GOOS=js", "GOARCH=wasm"), os.Stderr
		output, err := list.Output()
		if err != nil {
			t.Fatal(err)
		}
		return strings.Fields(string(output))
	}
	const captureReader = "github.com/qpacklab/qpacklab/internal/read/capture"
	if !slices.Contains(linkedBy("./wasm/capture"), captureReader) {
		t.Fatalf("the capture reader is no longer %s", captureReader)
	}
	for _, linked := range linkedBy("./wasm") {
		for _, large := range []string{"net/http", "text/template", "html/template", captureReader, "github.com/qpacklab/qpacklab/internal/check"} {
			if linked == large || strings.HasPrefix(linked, large+"/") {
				t.Errorf("the page links %s", linked)
			}
		}
	}
}
