//go:build !unix

package adapter

import (
	"os"
	"os/exec"
)

// isolate does nothing without process groups. An adapter's children end when their input does.
func isolate(*exec.Cmd) {}

func kill(p *os.Process) error { return p.Kill() }
