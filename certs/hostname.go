package certs

import (
	"os"
	"slices"
	"strings"
)

// machineNames returns the names under which this machine knows itself. OpenLDAP's
// clients, told to reach "localhost", look in the certificate for the machine's
// full name instead.
func machineNames() []string {
	name, _ := os.Hostname()              // without it there is nothing to add
	hosts, _ := os.ReadFile("/etc/hosts") // DNS is not asked, since it can stall a start
	return namesIn(string(hosts), name)
}

// namesIn returns name and the canonical name that a hosts file gives it, leaving
// out what a certificate cannot hold.
func namesIn(hosts, name string) []string {
	names := []string{name}
	for line := range strings.Lines(hosts) {
		line, _, _ = strings.Cut(line, "#")
		if fields := strings.Fields(line); len(fields) > 2 && slices.Contains(fields[2:], name) {
			names = append(names, fields[1])
			break
		}
	}
	return slices.DeleteFunc(names, func(n string) bool { return n == "localhost" || !hostPattern.MatchString(n) })
}
