package adapter

import "syscall"

// endWithParent has the kernel end the adapter even if this program is killed outright.
func endWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGKILL }
