//go:build !linux

package main

import (
	"fmt"
	"io"
)

func reportMemory(w io.Writer, _ string) error {
	_, err := fmt.Fprintln(w, "Peak memory is measured only on Linux.")
	return err
}
