package daemon

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"sync"
)

// inBackground runs work at a low priority, so that it does not keep a server's
// clients waiting. A panic in it is passed on to the caller.
func inBackground(work func()) {
	spareProcessor.take()
	defer spareProcessor.give()
	fault := make(chan string, 1)
	go func() {
		defer close(fault)
		defer func() {
			if cause := recover(); cause != nil {
				fault <- fmt.Sprintf("%v\n%s", cause, debug.Stack())
			}
		}()
		lowerPriority()
		work()
	}()
	if cause, failed := <-fault; failed {
		panic(cause)
	}
}

// spareProcessor lets Go run one more thread while there is background work. A
// thread that the kernel keeps waiting still counts as one of Go's processors.
var spareProcessor processorLoan

type processorLoan struct {
	mu           sync.Mutex
	users, usual int
}

func (l *processorLoan) take() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.users++; l.users == 1 {
		l.usual = runtime.GOMAXPROCS(0)
		runtime.GOMAXPROCS(l.usual + 1)
	}
}

func (l *processorLoan) give() {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch l.users--; {
	case l.users > 0:
	case os.Getenv("GOMAXPROCS") == "":
		runtime.SetDefaultGOMAXPROCS() // which follows a container's limit again
	default:
		runtime.GOMAXPROCS(l.usual)
	}
}
