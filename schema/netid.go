package schema

import (
	"fmt"
	"strings"
)

const maxAccountName = 64

// NetID names a person. A parsed one is lower-case and needs no escaping in a
// DN, a filter or a URL.
type NetID string

// AppName names a registered application. It has the syntax of a NetID.
type AppName string

// ParseNetID trims and lower-cases s, and checks its syntax.
func ParseNetID(s string) (NetID, error) {
	name, err := parseAccountName(s, "a NetID")
	return NetID(name), err
}

// ParseAppName trims and lower-cases s, and checks its syntax.
func ParseAppName(s string) (AppName, error) {
	name, err := parseAccountName(s, "an application name")
	return AppName(name), err
}

func parseAccountName(s, what string) (string, error) {
	name := lowerASCII(strings.TrimSpace(s))
	if !isAccountName(name) {
		return "", fmt.Errorf("%.80q is not %s: use 1 to %d of a-z 0-9 - . _, starting with a letter or digit", s, what, maxAccountName)
	}
	return name, nil
}

func isAccountName(s string) bool {
	return s != "" && len(s) <= maxAccountName && isAlphanumeric(s[0]) && isNameText(s)
}

func isNameText(s string) bool {
	for i := range len(s) {
		if c := s[i]; !isAlphanumeric(c) && c != '-' && c != '.' && c != '_' {
			return false
		}
	}
	return true
}

func isAlphanumeric(c byte) bool { return 'a' <= c && c <= 'z' || '0' <= c && c <= '9' }

// lowerASCII leaves other scripts alone, so that the Kelvin sign cannot pass for k.
func lowerASCII(s string) string {
	for i := range len(s) {
		if 'A' <= s[i] && s[i] <= 'Z' {
			b := []byte(s)
			for ; i < len(b); i++ {
				if 'A' <= b[i] && b[i] <= 'Z' {
					b[i] += 'a' - 'A'
				}
			}
			return string(b)
		}
	}
	return s
}
