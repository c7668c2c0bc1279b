// Package pages serves the Groups UI: HTML forms, with no script.
package pages

import (
	"cmp"
	"errors"
	"html/template"
	"math"
	"net/http"
	"net/url"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
	"github.com/groupsd/groupsd/server/web/internal/signin"
	"github.com/groupsd/groupsd/server/web/jobs"
)

// pageSize is the length of a list on one page.
const pageSize = 50

// Options hold what the pages need beside the directory. Only Sessions is required.
type Options struct {
	Sessions  *signin.Sessions
	Passwords bool
	Provider  *signin.Provider
	Location  *time.Location
	Jobs      jobs.Board
}

type service struct {
	Options
	directory *directory.Directory
	templates map[string]*template.Template
}

// visit is one request.
type visit struct {
	*http.Request
	*service
	w       http.ResponseWriter
	session *signin.Session // nil unless signed in
	view    *directory.View
	site    *schema.Site
	problem *refusal.Error // why a form was refused
}

type handler func(*visit) error

// Register adds the pages to mux.
func Register(mux *http.ServeMux, dir *directory.Directory, opts Options) {
	opts.Location = cmp.Or(opts.Location, time.UTC)
	s := &service{Options: opts, directory: dir, templates: parseTemplates(opts.Location)}
	for route, h := range map[string]handler{
		"GET /signin":                (*visit).signInPage,
		"POST /signin":               form((*visit).signIn, (*visit).signInPage),
		"GET /signin/oidc":           form((*visit).beginOIDC, (*visit).signInPage),
		"GET " + signin.CallbackPath: form((*visit).finishOIDC, (*visit).signInPage),
		"/":                          (*visit).notFound,
	} {
		mux.Handle(route, s.serve(h))
	}
	for route, h := range map[string]handler{
		"POST /signout": (*visit).signOut,
		"GET /{$}":      (*visit).home,
		"GET /groups":   (*visit).find,
		"GET /new":      (*visit).newGroupPage,
		"POST /new":     form((*visit).createGroup, (*visit).newGroupPage),

		"GET /groups/{group}":             (*visit).membersPage,
		"POST /groups/{group}":            form((*visit).changeMembers, (*visit).membersPage),
		"GET /groups/{group}/list":        (*visit).backToMembers,
		"POST /groups/{group}/list":       form((*visit).submitList, (*visit).membersPage),
		"GET /groups/{group}/members.csv": (*visit).exportMembers,
		"GET /groups/{group}/why":         (*visit).whyPage,
		"GET /groups/{group}/sources":     (*visit).sourcesPage,
		"POST /groups/{group}/sources":    form((*visit).changeSources, (*visit).sourcesPage),
		"GET /groups/{group}/access":      (*visit).accessPage,
		"POST /groups/{group}/access":     form((*visit).changeAccess, (*visit).accessPage),
		"GET /groups/{group}/history":     (*visit).historyPage,
		"POST /groups/{group}/history":    form((*visit).undo, (*visit).historyPage),
		"GET /groups/{group}/review":      (*visit).reviewPage,
		"POST /groups/{group}/review":     form((*visit).review, (*visit).reviewPage),
		"GET /groups/{group}/settings":    (*visit).settingsPage,
		"POST /groups/{group}/settings":   form((*visit).changeSettings, (*visit).settingsPage),

		"GET /people":         (*visit).peoplePage,
		"GET /people/{netid}": (*visit).personPage,

		"GET /apps":                 (*visit).appsPage,
		"POST /apps":                form((*visit).registerApp, (*visit).appsPage),
		"GET /apps/{app}":           (*visit).appPage,
		"POST /apps/{app}":          form((*visit).changeApp, (*visit).appPage),
		"GET /rules":                (*visit).rulesPage,
		"GET /rules/new":            (*visit).rulePage,
		"POST /rules/new":           form((*visit).saveRule, (*visit).rulePage),
		"GET /groups/{group}/rule":  (*visit).rulePage,
		"POST /groups/{group}/rule": form((*visit).saveRule, (*visit).rulePage),

		"GET /deleted":                   (*visit).deletedPage,
		"GET /deleted/{group}/{change}":  (*visit).undeletePage,
		"POST /deleted/{group}/{change}": form((*visit).undelete, (*visit).undeletePage),
		"GET /people/{netid}/offboard":   (*visit).offboardPage,
		"POST /people/{netid}/offboard":  form((*visit).offboard, (*visit).offboardPage),

		"GET /requests":                 (*visit).requestsPage,
		"POST /requests":                form((*visit).changeRequests, (*visit).requestsPage),
		"GET /groups/{group}/requests":  (*visit).groupRequestsPage,
		"POST /groups/{group}/requests": form((*visit).changeRequests, (*visit).groupRequestsPage),

		"GET /jobs":             (*visit).jobsPage,
		"GET /jobs/{job}/hold":  (*visit).holdPage,
		"POST /jobs/{job}/hold": (*visit).settleHold,

		"GET /reports":       (*visit).reportsPage,
		"POST /reports":      form((*visit).changeReports, (*visit).reportsPage),
		"GET /reports/run":   (*visit).runReport,
		"GET /reports/edit":  (*visit).reportForm,
		"POST /reports/edit": form((*visit).saveReport, (*visit).reportForm),
	} {
		mux.Handle(route, s.serve(signedIn(h)))
	}
	mux.HandleFunc("GET /static/{file}", serveStatic)
}

func (s *service) serve(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		v := &visit{Request: r, service: s, w: w, site: s.directory.Site()}
		if session := s.Sessions.Of(r); session != nil {
			// A new password, or leaving, ends the session.
			if view := s.directory.View(session.Caller); view.Bound() {
				v.session, v.view = session, view
			}
		}
		if err := h(v); err != nil {
			v.problem = refusal.Of(r, err)
			v.render("error", http.StatusText(v.problem.Status), nil)
		}
	}
}

// signedIn reads a form only once it knows from whom, and checks its token.
func signedIn(h handler) handler {
	return func(v *visit) error {
		if v.session == nil {
			return v.redirect("/signin?" + url.Values{"next": {v.URL.RequestURI()}}.Encode())
		}
		if v.Method == http.MethodPost {
			// The body is bounded already, so no upload goes to disk. A plain form's fault comes only from ParseForm.
			if err := cmp.Or(v.ParseForm(), v.ParseMultipartForm(math.MaxInt32)); err != nil && !errors.Is(err, http.ErrNotMultipart) {
				return refusal.BadInput(err)
			}
			if !signin.Same(v.session.Token, v.field("token")) {
				return refusal.New(http.StatusForbidden, "this form is from an earlier sign-in or another site; load the page again")
			}
		}
		return h(v)
	}
}

// form shows a refusal on the form's own page, with what was typed.
func form(submit, show handler) handler {
	return func(v *visit) error {
		err := submit(v)
		if err == nil {
			return nil
		}
		v.problem = refusal.Of(v.Request, err)
		return show(v)
	}
}

func (v *visit) notFound() error { return refusal.New(http.StatusNotFound, "there is no such page") }

func (v *visit) param(name string) string { return v.URL.Query().Get(name) }

func (v *visit) field(name string) string { return v.PostForm.Get(name) }

func (v *visit) redirect(to string) error {
	http.Redirect(v.w, v.Request, to, http.StatusSeeOther)
	return nil
}

// done goes on to a page, which says what was done.
func (v *visit) done(to, message string, receipt directory.Receipt) error {
	v.session.Flash.Store(&signin.Flash{Message: message, Warnings: receipt.Warnings[:min(len(receipt.Warnings), pageSize)]})
	return v.redirect(to)
}

func unknownAction() error {
	return refusal.New(http.StatusBadRequest, "the form asks for nothing that this page does")
}
