package policy

import (
	"slices"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// Caller is who has authenticated. It holds no rights: those are judged for each
// operation. The zero Caller is anonymous.
type Caller struct {
	subject store.SubjectNum
	since   store.Stamp // the subject's, so that leaving ends the login for good

	secret      string // the hash that was matched, if one was
	certificate *schema.Certificate
	command     bool    // runs on the server's machine; with no subject, as a service administrator
	via         *Caller // the application that acts for subject
}

// CallerFor returns the caller who is s, for as long as s stays.
func CallerFor(s *store.Subject) Caller { return Caller{subject: s.Num, since: s.Since} }

// BySecret returns the caller who is s, for as long as its secret stays the same too.
func BySecret(s *store.Subject) Caller {
	return Caller{subject: s.Num, since: s.Since, secret: s.Login.Secret}
}

// ByCertificate returns the caller who is s, until the certificate ends or is revoked.
func ByCertificate(s *store.Subject, cert schema.Certificate) Caller {
	return Caller{subject: s.Num, since: s.Since, certificate: &cert}
}

// ByCommand returns the caller of a command that acts as one stay of a subject
// or, with zeros, as a service administrator.
func ByCommand(subject store.SubjectNum, since store.Stamp) Caller {
	return Caller{subject: subject, since: since, command: true}
}

// MayBind reports whether s, which may be nil, can be a caller.
func MayBind(s *store.Subject) bool { return s != nil && s.State == store.Active }

// holdsFor reports whether what c authenticated with is still good.
func (c Caller) holdsFor(s *store.Subject, now func() time.Time) bool {
	login := LoginOf(s)
	if !MayBind(s) || s.Since != c.since || c.secret != "" && c.secret != login.Secret {
		return false
	}
	cert := c.certificate
	return cert == nil || now().Before(cert.NotAfter) &&
		(login.RevokedAt < store.StampOf(cert.NotBefore) || slices.Contains(login.Issued, cert.Fingerprint))
}

// LoginOf returns what s, which may be nil, binds with.
func LoginOf(s *store.Subject) store.Login {
	if s == nil || s.Login == nil {
		return store.Login{}
	}
	return *s.Login
}

// MayActForOthers reports whether the caller may use [Viewer.ActingFor].
func (v *Viewer) MayActForOthers() bool { return v.has(actsAs) && v.caller.via == nil }

// ActingFor returns a caller with the rights of s, other than a service administrator's.
func (v *Viewer) ActingFor(s *store.Subject) Caller {
	return Caller{subject: s.Num, since: s.Since, via: new(v.caller)}
}

// Author returns whom history names for the caller's changes.
func (v *Viewer) Author() store.Author {
	author := store.Author{Subject: v.caller.subject}
	if v.caller.command {
		author.Process = "command"
	}
	if v.caller.via != nil {
		author.Via = v.caller.via.subject
	}
	return author
}
