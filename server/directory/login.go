package directory

import (
	"context"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/login"
)

type (
	// PasswordCheck asks the campus's own directory whether a password is a person's.
	PasswordCheck = login.PasswordCheck
	// App describes a registered application.
	App = login.App
)

// Authenticate checks a simple bind.
func (d *Directory) Authenticate(ctx context.Context, name, password string) (Caller, error) {
	return d.gate.Authenticate(ctx, name, password)
}

// AuthenticateMember checks a person's password or an application's secret.
func (d *Directory) AuthenticateMember(ctx context.Context, m schema.Member, password string) (Caller, error) {
	return d.gate.AuthenticateMember(ctx, m, password)
}

// AuthenticateCertificate accepts a verified certificate, if its common name is a registered
// application and it has not been revoked.
func (d *Directory) AuthenticateCertificate(cert schema.Certificate) (Caller, error) {
	return d.gate.AuthenticateCertificate(cert)
}

// Vouched returns the caller for a person whom a trusted identity provider has authenticated.
func (d *Directory) Vouched(id schema.NetID) (Caller, error) { return d.gate.Vouched(id) }

// Operator returns the service administrator that commands act as.
func (d *Directory) Operator() Caller { return d.gate.Operator() }

// OperatorAs returns a caller with the rights of a person or an application, for a command.
func (d *Directory) OperatorAs(m schema.Member) (Caller, error) { return d.gate.OperatorAs(m) }

func (v *View) accounts() login.Accounts { return v.d.gate.Accounts(&v.seen) }

// ActAs returns a caller with a person's rights, other than those of a service administrator, for a
// member of u_groups_act-as.
func (v *View) ActAs(id schema.NetID) (Caller, error) { return v.accounts().ActAs(id) }

// Apps lists the applications for a service administrator.
func (v *View) Apps() ([]App, error) { return v.accounts().Apps() }

// AddApp registers an application and returns its secret, which is stored only as a hash.
func (v *View) AddApp(ctx context.Context, name schema.AppName) (string, error) {
	return v.accounts().AddApp(ctx, name)
}

// RemoveApp ends an application, with its memberships, roles and certificates.
func (v *View) RemoveApp(ctx context.Context, name schema.AppName) error {
	return v.accounts().RemoveApp(ctx, name)
}

// RotateSecret gives an application a new secret.
func (v *View) RotateSecret(ctx context.Context, name schema.AppName) (string, error) {
	return v.accounts().RotateSecret(ctx, name)
}

// SetPassword sets a person's local password.
func (v *View) SetPassword(ctx context.Context, id schema.NetID, password string) error {
	return v.accounts().SetPassword(ctx, id, password)
}

// RecordCertificate notes a newly issued certificate, so that it works even if it is dated before the
// application's last revocation.
func (v *View) RecordCertificate(ctx context.Context, cert schema.Certificate) error {
	return v.accounts().RecordCertificate(ctx, cert)
}

// RevokeCertificates revokes every certificate that an application has so far, whichever authority
// issued it.
func (v *View) RevokeCertificates(ctx context.Context, name schema.AppName) error {
	return v.accounts().RevokeCertificates(ctx, name)
}
