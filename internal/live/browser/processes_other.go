//go:build !unix

package browser

import "os/exec"

// manageProcesses leaves it to the browser's main process to take the others with it.
func manageProcesses(*exec.Cmd) (endAll func()) { return func() {} }
