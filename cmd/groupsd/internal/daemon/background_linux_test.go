package daemon

import (
	"fmt"
	"runtime"
	"strings"
	"syscall"
	"testing"
)

func threadNiceness(t *testing.T) int {
	priority, err := syscall.Getpriority(syscall.PRIO_PROCESS, 0)
	if err != nil {
		t.Error(err)
	}
	return 20 - priority
}

func TestBackgroundWorkLeavesNothingBehind(t *testing.T) {
	processors, usual := runtime.GOMAXPROCS(0), threadNiceness(t)
	defer func() {
		if cause := fmt.Sprint(recover()); !strings.Contains(cause, "broken") || !strings.Contains(cause, "background_linux_test.go") {
			t.Errorf("the panic lacks its cause or its place: %s", cause)
		}
		if got, nice := runtime.GOMAXPROCS(0), threadNiceness(t); got != processors || nice != usual {
			t.Errorf("afterwards there are %d processors and niceness %d, not %d and %d", got, nice, processors, usual)
		}
	}()
	inBackground(func() {
		inBackground(func() {})
		if got, nice := runtime.GOMAXPROCS(0), threadNiceness(t); got != processors+1 || nice < niceness {
			t.Errorf("the work has %d processors and niceness %d", got, nice)
		}
		panic("broken")
	})
}
