//go:build unix

package main

import (
	"time"

	"golang.org/x/sys/unix"
)

const clockName = "processor time"

// clock reads the time that all threads have run, so it counts the garbage
// collector and leaves out other processes.
func clock() time.Duration {
	var usage unix.Rusage
	_ = unix.Getrusage(unix.RUSAGE_SELF, &usage) // Only bad arguments fail.
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
