//go:build !linux

package ldap

import "net"

func quicken(socket net.Conn) net.Conn { return socket }
