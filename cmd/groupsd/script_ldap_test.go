package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"path/filepath"

	"github.com/go-ldap/ldap/v3"
	"github.com/rogpeppe/go-internal/testscript"
)

// whoami NAME PASSWORD binds to $LDAPS and prints the identity. With only one
// argument, it binds by the certificate ARG.crt and the key ARG.key. With ! the
// credentials must be refused.
func scriptWhoAmI(ts *testscript.TestScript, negated bool, args []string) {
	expectArgs(ts, len(args) == 1 || len(args) == 2, "whoami NAME PASSWORD, or whoami CERTIFICATE")
	config := &tls.Config{RootCAs: x509.NewCertPool()}
	config.RootCAs.AppendCertsFromPEM([]byte(ts.ReadFile(filepath.Join(ts.Getenv("GROUPSD_DIR"), "certs", "ca.crt"))))
	if len(args) == 1 {
		pair, err := tls.LoadX509KeyPair(ts.MkAbs(args[0]+".crt"), ts.MkAbs(args[0]+".key"))
		ts.Check(err)
		config.Certificates = []tls.Certificate{pair}
	}
	conn, err := ldap.DialURL("ldaps://"+ts.Getenv("LDAPS"), ldap.DialWithTLSConfig(config))
	ts.Check(err)
	defer conn.Close()
	conn.SetTimeout(patience)
	if len(args) == 1 {
		err = conn.ExternalBind()
	} else {
		err = conn.Bind(args[0], args[1])
	}
	if negated {
		if !ldap.IsErrorWithCode(err, ldap.LDAPResultInvalidCredentials) {
			ts.Fatalf("the bind gave %v, want invalidCredentials", err)
		}
		return
	}
	ts.Check(err)
	identity, err := conn.WhoAmI(nil)
	ts.Check(err)
	fmt.Fprintln(ts.Stdout(), identity.AuthzID)
}
