package login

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
func (g *Gate) Authenticate(ctx context.Context, name, password string) (policy.Caller, error) {
	if name == "" && password == "" {
		return policy.Caller{}, nil
	}
	if local, domain, found := strings.Cut(name, "@"); found && strings.EqualFold(strings.TrimSpace(domain), g.Site.Domain()) {
		if id, err := schema.ParseNetID(local); err == nil {
			if c, ok := g.checkSecret(schema.AppName(id), password); ok {
				return c, nil
			}
			return g.AuthenticateMember(ctx, id.Member(), password)
		}
	}
	dn, err := g.Site.ParseDN(name)
	if err != nil {
		return policy.Caller{}, refusal.New(refusal.InvalidDN, "the bind name is neither a DN nor NETID@%s", g.Site.Domain())
	}
	m, ok := dn.Member()
	if !ok {
		m = schema.Member{Kind: schema.GroupMember}
	}
	return g.AuthenticateMember(ctx, m, password)
}

// AuthenticateMember checks a person's password or an application's secret.
func (g *Gate) AuthenticateMember(ctx context.Context, m schema.Member, password string) (policy.Caller, error) {
	if password == "" {
		return policy.Caller{}, refusal.New(refusal.Unwilling, "a name with an empty password is refused")
	}
	if m.Kind == schema.AppMember {
		if c, ok := g.checkSecret(schema.AppName(m.Name), password); ok {
			return c, nil
		}
	}
	id, err := schema.ParseNetID(m.Name)
	if err != nil {
		return policy.Caller{}, errCredentials
	}
	if m.Name = string(id); m.Kind != schema.PersonMember {
		// Only failures wait, so a stranger cannot lock an application out.
		g.failures.await(ctx, m)
		return policy.Caller{}, errCredentials
	}
	if !g.failures.await(ctx, m) {
		return policy.Caller{}, refusal.New(refusal.Busy, "too many binds to this name have failed; try again shortly")
	}
	c, err := g.checkPassword(ctx, id, password)
	if err == nil {
		g.failures.forgive(m)
	}
	return c, err
}

func (g *Gate) checkSecret(name schema.AppName, secret string) (policy.Caller, bool) {
	app := g.Store.Snapshot().App(name)
	return secretCaller(app, hashSecret(secret))
}

func (g *Gate) checkPassword(ctx context.Context, id schema.NetID, password string) (policy.Caller, error) {
	if g.upstream != nil {
		return g.checkUpstream(ctx, id, password)
	}
	person := g.Store.Snapshot().Person(id)
	hash, err := g.hashPassword(ctx, parsePasswordHash(policy.LoginOf(person).Secret), password)
	if err != nil {
		return policy.Caller{}, err
	}
	if c, ok := secretCaller(person, hash); ok {
		return c, nil
	}
	return policy.Caller{}, errCredentials
}

// secretCaller returns the caller for s, which may be nil, if hash is its stored one.
func secretCaller(s *store.Subject, hash string) (policy.Caller, bool) {
	if !sameHash(hash, policy.LoginOf(s).Secret) {
		return policy.Caller{}, false
	}
	return policy.BySecret(s), true
}

// AuthenticateCertificate accepts a verified certificate, if its common name is
// a registered application and it has not been revoked.
func (g *Gate) AuthenticateCertificate(cert schema.Certificate) (policy.Caller, error) {
	if app := g.Store.Snapshot().App(cert.Name); app != nil {
		if c := policy.ByCertificate(app, cert); new(g.ViewOf(c)).Bound() {
			return c, nil
		}
	}
	return policy.Caller{}, refusal.New(refusal.InvalidCredentials, "the certificate is revoked, or its common name is not a registered application")
}
