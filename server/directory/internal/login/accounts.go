package login

import (
	"context"
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/policy"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
	"github.com/groupsd/groupsd/store"
)

// removedApps holds when each name was last removed, so that certificates from
// before then do not work for a later application of that name.
var removedApps = store.NewTable[store.Stamp]("removed-apps")

// App describes a registered application.
type App struct {
	Name         schema.AppName `json:"name"`
	DN           string         `json:"dn"`
	Created      time.Time      `json:"created"`
	Certificates int            `json:"certificates"` // issued here and not revoked
	RevokedAt    time.Time      `json:"revokedAt,omitzero"`
}

// Apps lists the applications for a service administrator.
func (v Accounts) Apps() ([]App, error) {
	if err := v.NeedAdmin("list the applications' credentials"); err != nil {
		return nil, err
	}
	apps := []App{}
	for s := range v.Snap.Apps() {
		login := policy.LoginOf(s)
		apps = append(apps, App{schema.AppName(s.Name), v.Site.DN(s.Member()), s.Created.Time(), len(login.Issued), login.RevokedAt.Time()})
	}
	return apps, nil
}

// AddApp registers an application and returns its secret, which is stored only as a hash.
func (v Accounts) AddApp(ctx context.Context, name schema.AppName) (string, error) {
	secret, hash := newSecret()
	_, err := v.Update(ctx, func(d *view.Draft) error {
		if err := d.Start.NeedAdmin("register an application"); err != nil {
			return err
		}
		if d.Start.Snap.App(name) != nil {
			return refusal.New(refusal.AlreadyExists, "the application %s is already registered", name)
		}
		removed, _, err := removedApps.Get(d.Start.Snap, string(name))
		d.Change.Apps = []schema.AppName{name}
		d.Change.Logins = []store.LoginChange{{Subject: name.Member(), Login: store.Login{Secret: hash, RevokedAt: removed}}}
		return err
	})
	return secret, err
}

// RemoveApp ends an application, with its memberships, roles and certificates.
func (v Accounts) RemoveApp(ctx context.Context, name schema.AppName) error {
	return v.changeAccount(ctx, name.Member(), func(d *view.Draft) error {
		d.Change.Retire = []schema.Member{name.Member()}
		return removedApps.Put(&d.Change, string(name), store.StampOf(v.Store.Now()))
	})
}

// RotateSecret gives an application a new secret. Connections bound with the old one lose their rights.
func (v Accounts) RotateSecret(ctx context.Context, name schema.AppName) (string, error) {
	secret, hash := newSecret()
	return secret, v.changeLogin(ctx, name.Member(), func(l *store.Login) { l.Secret = hash })
}

// SetPassword sets a person's local password.
func (v Accounts) SetPassword(ctx context.Context, id schema.NetID, password string) error {
	if password == "" {
		return refusal.New(refusal.ConstraintViolation, "a password cannot be empty")
	}
	hash, err := v.gate.hashPassword(ctx, newPasswordHash(), password)
	if err != nil {
		return err
	}
	return v.changeLogin(ctx, id.Member(), func(l *store.Login) { l.Secret = hash })
}

// RecordCertificate notes a newly issued certificate, so that it works even if
// it is dated before the application's last revocation.
func (v Accounts) RecordCertificate(ctx context.Context, cert schema.Certificate) error {
	return v.changeLogin(ctx, cert.Name.Member(), func(l *store.Login) { l.Issued = append(slices.Clip(l.Issued), cert.Fingerprint) })
}

// RevokeCertificates revokes every certificate that an application has so far,
// whichever authority issued it. Connections bound with one lose their rights.
func (v Accounts) RevokeCertificates(ctx context.Context, name schema.AppName) error {
	return v.changeLogin(ctx, name.Member(), func(l *store.Login) { l.Issued, l.RevokedAt = nil, store.StampOf(v.Store.Now()) })
}

func (v Accounts) changeLogin(ctx context.Context, m schema.Member, change func(*store.Login)) error {
	return v.changeAccount(ctx, m, func(d *view.Draft) error {
		login := policy.LoginOf(d.Start.Snap.Named(m))
		change(&login)
		d.Change.Logins = []store.LoginChange{{Subject: m, Login: login}}
		return nil
	})
}

func (v Accounts) changeAccount(ctx context.Context, m schema.Member, plan func(*view.Draft) error) error {
	_, err := v.Update(ctx, func(d *view.Draft) error {
		if err := d.Start.NeedAdmin("change passwords, secrets and certificates"); err != nil {
			return err
		}
		if err := d.Start.NeedNamed(m); err != nil {
			return err
		}
		return plan(d)
	})
	return err
}
