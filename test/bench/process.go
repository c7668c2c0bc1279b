package main

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// usage is what a finished command took. Linux counts this process's own peak
// memory towards it, so commands whose peak matters run before the dump.
type usage struct {
	elapsed time.Duration
	peak    int64 // bytes
}

func runCommand(cmd *exec.Cmd) (stdout string, u usage, err error) {
	var out, diagnostics bytes.Buffer
	cmd.Stdout, cmd.Stderr = &out, &diagnostics
	began := time.Now()
	if err := cmd.Run(); err != nil {
		return "", u, fmt.Errorf("%s: %w\n%s%s", cmd, err, &out, &diagnostics)
	}
	return out.String(), usage{time.Since(began), cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss << 10}, nil
}

// server is a running LDAP server.
type server struct {
	address string
	bind    []byte // as the reader
	// suppresses tells that its answers follow the suppression codes.
	suppresses bool

	cmd    *exec.Cmd
	exited chan struct{}
}

// start runs cmd, and returns once the reader can bind.
func (s *server) start(cmd *exec.Cmd) error {
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	if err := cmd.Start(); err != nil {
		return err
	}
	s.cmd, s.exited = cmd, make(chan struct{})
	go func() {
		_ = cmd.Wait()
		close(s.exited)
	}()
	var c client
	for giveUp := time.Now().Add(time.Minute); ; {
		err := c.dial(s.address, s.bind)
		if err == nil {
			c.close()
			return nil
		}
		select {
		case <-s.exited:
		case <-time.After(5 * time.Millisecond):
			if time.Now().Before(giveUp) {
				continue
			}
		}
		s.stop()
		return fmt.Errorf("%s does not answer: %w\n%s", cmd, err, &output)
	}
}

func (s *server) stop() {
	_ = s.cmd.Process.Signal(syscall.SIGTERM)
	select {
	case <-s.exited:
	case <-time.After(30 * time.Second):
		_ = s.cmd.Process.Kill()
		<-s.exited
	}
}

// cpu returns the user and system time of all the server's threads.
func (s *server) cpu() (time.Duration, error) {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	// The fields after the command's name start with the third; utime is the 14th.
	fields := strings.Fields(string(stat[bytes.LastIndexByte(stat, ')')+1:]))
	var user, system time.Duration
	_, err = fmt.Sscan(strings.Join(fields[11:13], " "), &user, &system)
	const tick = 10 * time.Millisecond // USER_HZ
	return (user + system) * tick, err
}

// resident returns the server's resident memory in bytes, mapped files included.
func (s *server) resident() (int64, error) {
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", s.cmd.Process.Pid))
	if err != nil {
		return 0, err
	}
	pages, err := strconv.ParseInt(strings.Fields(string(statm))[1], 10, 64)
	return pages * int64(os.Getpagesize()), err
}

// diskUsed counts the blocks under dir, leaving out its feeds.
func diskUsed(dir string) (total int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, d fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if d.Name() == "feeds" {
			return fs.SkipDir
		}
		info, err := d.Info()
		if err == nil {
			total += info.Sys().(*syscall.Stat_t).Blocks * 512
		}
		return err
	})
	return total, err
}

func freeAddress(ctx context.Context) (string, error) {
	l, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	defer l.Close()
	return l.Addr().String(), nil
}
