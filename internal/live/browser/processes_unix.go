//go:build unix

package browser

import (
	"os/exec"
	"syscall"
)

// manageProcesses gives the browser a process group of its own, and returns a function that ends what is left of it.
func manageProcesses(command *exec.Cmd) (endAll func()) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error { return syscall.Kill(-command.Process.Pid, syscall.SIGTERM) }
	return func() { _ = syscall.Kill(-command.Process.Pid, syscall.SIGKILL) } // It fails if none is left.
}
