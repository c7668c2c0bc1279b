package daemon

import (
	"runtime"
	"syscall"
)

// niceness gives about a tenth of a processor that others want, and all of an idle one.
const niceness = 10

// lowerPriority applies to the calling goroutine. A thread cannot raise its
// priority again, so the goroutine keeps its thread, which ends with it.
func lowerPriority() {
	runtime.LockOSThread()
	_ = syscall.Setpriority(syscall.PRIO_PROCESS, syscall.Gettid(), niceness) // only advice
}

// This keeps the first thread, whose priority is shown as the process's, for main.
func init() { runtime.LockOSThread() }
