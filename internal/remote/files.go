package remote

import (
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

func readFile(dir, path string) ([]byte, error) {
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	return os.ReadFile(path)
}

// Secret reads a password or a token from a file that is relative to dir.
func Secret(dir, path string) (string, error) {
	text, err := readFile(dir, path)
	secret := strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
	if err == nil && secret == "" {
		err = fmt.Errorf("%s is empty", path)
	}
	return secret, err
}

// Roots reads the authorities in a file that is relative to dir. With no path it
// returns nil, which stands for the system's.
func Roots(dir, path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	text, err := readFile(dir, path)
	if err != nil {
		return nil, err
	}
	pool := x509.NewCertPool()
	if !pool.AppendCertsFromPEM(text) {
		return nil, fmt.Errorf("%s holds no PEM certificate", path)
	}
	return pool, nil
}
