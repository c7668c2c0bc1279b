package directory

import (
	"context"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

// errCredentials serves an unknown name and a wrong password alike.
var errCredentials = refusal.New(refusal.InvalidCredentials, "the name or the password is wrong")

// Authenticate checks a simple bind. The name is a DN, or NAME@DOMAIN for a
// person or else an application. An empty name and password are the anonymous caller.
func (d *Directory) Authenticate(ctx context.Context, name, password string) (Caller, error) {
	if name == "" && password == "" {
		return Caller{}, nil
	}
	if local, domain, found := strings.Cut(name, "@"); found && strings.EqualFold(strings.TrimSpace(domain), d.site.Domain()) {
		if id, err := schema.ParseNetID(local); err == nil {
			if c, ok := d.checkSecret(schema.AppName(id), password); ok {
				return c, nil
			}
			return d.AuthenticateMember(ctx, id.Member(), password)
		}
	}
	dn, err := d.site.ParseDN(name)
	if err != nil {
		return Caller{}, refusal.New(refusal.InvalidDN, "the bind name is neither a DN nor NETID@%s", d.site.Domain())
	}
	m, ok := dn.Member()
	if !ok {
		m = schema.Member{Kind: schema.GroupMember}
	}
	return d.AuthenticateMember(ctx, m, password)
}

// AuthenticateMember checks a person's password or an application's secret.
func (d *Directory) AuthenticateMember(ctx context.Context, m schema.Member, password string) (Caller, error) {
	if password == "" {
		return Caller{}, refusal.New(refusal.Unwilling, "a name with an empty password is refused")
	}
	if m.Kind == schema.AppMember {
		if c, ok := d.checkSecret(schema.AppName(m.Name), password); ok {
			return c, nil
		}
	}
	id, err := schema.ParseNetID(m.Name)
	if err != nil {
		return Caller{}, errCredentials
	}
	if m.Name = string(id); m.Kind != schema.PersonMember {
		// Only failures wait, so a stranger cannot lock an application out.
		d.failures.await(ctx, m)
		return Caller{}, errCredentials
	}
	if !d.failures.await(ctx, m) {
		return Caller{}, refusal.New(refusal.Busy, "too many binds to this name have failed; try again shortly")
	}
	c, err := d.checkPassword(ctx, id, password)
	if err == nil {
		d.failures.forgive(m)
	}
	return c, err
}

func (d *Directory) checkSecret(name schema.AppName, secret string) (Caller, bool) {
	app := d.store.Snapshot().App(name)
	return secretCaller(app, hashSecret(secret))
}

func (d *Directory) checkPassword(ctx context.Context, id schema.NetID, password string) (Caller, error) {
	if d.upstream != nil {
		return d.checkUpstream(ctx, id, password)
	}
	person := d.store.Snapshot().Person(id)
	hash, err := d.hashPassword(ctx, parsePasswordHash(policy.LoginOf(person).Secret), password)
	if err != nil {
		return Caller{}, err
	}
	if c, ok := secretCaller(person, hash); ok {
		return c, nil
	}
	return Caller{}, errCredentials
}

// secretCaller returns the caller for s, which may be nil, if hash is its stored one.
func secretCaller(s *store.Subject, hash string) (Caller, bool) {
	if !sameHash(hash, policy.LoginOf(s).Secret) {
		return Caller{}, false
	}
	return policy.BySecret(s), true
}

// AuthenticateCertificate accepts a verified certificate, if its common name is
// a registered application and it has not been revoked.
func (d *Directory) AuthenticateCertificate(cert schema.Certificate) (Caller, error) {
	if app := d.store.Snapshot().App(cert.Name); app != nil {
		if c := policy.ByCertificate(app, cert); d.View(c).Bound() {
			return c, nil
		}
	}
	return Caller{}, refusal.New(refusal.InvalidCredentials, "the certificate is revoked, or its common name is not a registered application")
}
