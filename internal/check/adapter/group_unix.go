//go:build unix

package adapter

import (
	"os"
	"os/exec"
	"syscall"
)

// isolate gives the command a process group of its own, so that its children can be ended with it.
func isolate(command *exec.Cmd) {
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	endWithParent(command.SysProcAttr)
}

// kill ends the group of a process.
func kill(p *os.Process) error { return syscall.Kill(-p.Pid, syscall.SIGKILL) }
