package certs

import (
	"crypto/sha256"
	"crypto/x509"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/groupsd/groupsd/schema"
)

// VerifyClient checks that chain, the leaf first as TLS gives it, leads to a
// trusted authority and is valid now for client use. Whether the certificate has
// been revoked is for the directory to judge.
func (k *Keeper) VerifyClient(chain []*x509.Certificate) (schema.Certificate, error) {
	if len(chain) == 0 {
		return schema.Certificate{}, errors.New("no client certificate was presented")
	}
	leaf := chain[0]
	if leaf.IsCA {
		return schema.Certificate{}, errors.New("a CA certificate cannot name a client")
	}
	intermediates := x509.NewCertPool()
	for _, cert := range chain[1:] {
		intermediates.AddCert(cert)
	}
	if _, err := leaf.Verify(x509.VerifyOptions{
		Roots:         k.current.Load().clientRoots,
		Intermediates: intermediates,
		KeyUsages:     []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth},
	}); err != nil {
		return schema.Certificate{}, fmt.Errorf("the client certificate is not trusted: %w", err)
	}
	return describe(leaf)
}

func describe(leaf *x509.Certificate) (schema.Certificate, error) {
	name, err := schema.ParseAppName(leaf.Subject.CommonName)
	if err != nil {
		return schema.Certificate{}, fmt.Errorf("the certificate's common name: %w", err)
	}
	sum := sha256.Sum256(leaf.Raw)
	return schema.Certificate{
		Name: name, Fingerprint: hex.EncodeToString(sum[:]),
		NotBefore: leaf.NotBefore, NotAfter: leaf.NotAfter,
	}, nil
}
