package pages

import (
	"net/http"
	"strings"
	"unicode"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// maxSignInBytes bounds the one body that is read from a stranger.
const maxSignInBytes = 16 << 10

func (v *visit) signInPage() error {
	v.session = nil
	v.render("signin", "Sign in", struct {
		Passwords, OIDC bool
		Next            string
	}{v.Passwords, v.Provider != nil, localPath(v.param("next"))})
	return nil
}

func (v *visit) signIn() error {
	if !v.Passwords {
		return refusal.New(http.StatusForbidden, "this site takes no passwords; use single sign-on")
	}
	v.Body = http.MaxBytesReader(v.w, v.Body, maxSignInBytes)
	if err := v.ParseForm(); err != nil {
		return refusal.BadInput(err)
	}
	id, err := schema.ParseNetID(strings.TrimSuffix(strings.ToLower(strings.TrimSpace(v.field("netid"))), v.site.Scope()))
	if err != nil {
		return refusal.BadInput(err)
	}
	caller, err := v.directory.AuthenticateMember(v.Context(), id.Member(), v.field("password"))
	if err != nil {
		return err
	}
	return v.admit(id, caller, v.param("next"))
}

func (v *visit) beginOIDC() error {
	if v.Provider == nil {
		return v.notFound()
	}
	return v.Provider.Begin(v.w, v.Request, localPath(v.param("next")))
}

func (v *visit) finishOIDC() error {
	if v.Provider == nil {
		return v.notFound()
	}
	id, next, err := v.Provider.Finish(v.w, v.Request)
	if err != nil {
		return err
	}
	caller, err := v.directory.Vouched(id)
	if err != nil {
		return err
	}
	return v.admit(id, caller, next)
}

func (v *visit) admit(id schema.NetID, caller directory.Caller, next string) error {
	if err := v.Sessions.Begin(v.w, v.Request, id, caller); err != nil {
		return err
	}
	return v.redirect(localPath(next))
}

func (v *visit) signOut() error {
	v.Sessions.End(v.w, v.Request)
	return v.redirect("/signin")
}

// localPath returns next if no browser would take it for another site, and otherwise "/".
func localPath(next string) string {
	odd := func(r rune) bool { return r == '\\' || unicode.IsControl(r) }
	if !strings.HasPrefix(next, "/") || strings.HasPrefix(next, "//") || strings.ContainsFunc(next, odd) || next == "/signout" {
		return "/"
	}
	return next
}
