//go:build unix && !linux

package adapter

import "syscall"

// endWithParent does nothing here. If this program is killed outright, the adapter still sees its input end.
func endWithParent(*syscall.SysProcAttr) {}
