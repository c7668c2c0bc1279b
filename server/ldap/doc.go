// Package ldap serves a directory over LDAP version 3 (RFC 4511). It knows the
// protocol and no policy: every answer comes from one caller's view.
//
// Each connection has one goroutine, which reads a request, carries it out and
// writes the reply. So requests take effect in the order sent, and an ordinary
// one costs no goroutine, timer or deadline. One sweeper for the whole server
// enforces time limits and notices long searches.
package ldap
