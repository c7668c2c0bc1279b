// Package control carries a command to a running server and its output back,
// over a Unix socket that only the data folder's owner can reach.
package control

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"time"
)

const (
	socketName = "control.sock"
	// maxSocketPath fits sun_path on Linux (108 bytes) and the BSDs (104).
	maxSocketPath = 103
	// setupTimeout bounds connecting and sending a request.
	setupTimeout = 10 * time.Second
)

// ErrNoServer reports that nothing listens on the socket.
var ErrNoServer = errors.New("no server is running")

// Listen opens the socket in dir, which it makes and closes to other users. The
// caller must hold the store's lock, which proves an existing socket stale.
func Listen(dir string) (net.Listener, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	if err := os.Chmod(dir, 0o700); err != nil {
		return nil, err
	}
	path := filepath.Join(dir, socketName)
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	address, release, err := shortPath(dir)
	if err != nil {
		return nil, err
	}
	defer release()
	inner, err := net.ListenUnix("unix", &net.UnixAddr{Name: address, Net: "unix"})
	if err != nil {
		return nil, fmt.Errorf("control socket %s: %w", path, err)
	}
	inner.SetUnlinkOnClose(false) // address may no longer lead to it
	l := listener{inner, path}
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, errors.Join(err, l.Close())
	}
	return l, nil
}

type listener struct {
	net.Listener
	path string
}

func (l listener) Close() error {
	if err := l.Listener.Close(); err != nil {
		return err
	}
	return os.Remove(l.path)
}

// Dial connects to the socket in dir. A missing or stale one gives [ErrNoServer].
func Dial(dir string) (*Conn, error) {
	address, release, err := shortPath(dir)
	var conn net.Conn
	if err == nil {
		defer release()
		conn, err = net.DialTimeout("unix", address, setupTimeout)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ECONNREFUSED):
		return nil, ErrNoServer
	case err != nil:
		return nil, fmt.Errorf("control socket %s: %w", filepath.Join(dir, socketName), err)
	}
	return &Conn{newWire(conn)}, nil
}

// shortPath returns a path to the socket that fits in a socket address, valid
// until release is called.
func shortPath(dir string) (path string, release func(), err error) {
	if path = filepath.Join(dir, socketName); len(path) <= maxSocketPath {
		return path, func() {}, nil
	}
	if runtime.GOOS == "linux" {
		f, err := os.Open(dir)
		if err != nil {
			return "", nil, err
		}
		return fmt.Sprintf("/proc/self/fd/%d/%s", f.Fd(), socketName), func() { f.Close() }, nil
	}
	temp, err := os.MkdirTemp("/tmp", "groupsd")
	if err != nil {
		return "", nil, err
	}
	release = func() { os.RemoveAll(temp) }
	if err := os.Symlink(dir, filepath.Join(temp, "d")); err != nil {
		release()
		return "", nil, err
	}
	return filepath.Join(temp, "d", socketName), release, nil
}
