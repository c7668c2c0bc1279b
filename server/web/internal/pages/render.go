package pages

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/web/internal/signin"
)

//go:embed templates static
var files embed.FS

// page is what every template is given.
type page struct {
	Title, Name string
	Data        any

	Domain string
	Me     schema.Member
	Token  string // empty unless signed in
	// Jobs and Reports tell which links the caller has a use for.
	Jobs, Reports bool
	Administers   bool
	Flash         *signin.Flash
	Problem       string
	// Form holds what was typed into a form that was refused.
	Form, Query url.Values
}

// With returns the page's query with one parameter set, as a link.
func (p *page) With(name string, value any) template.URL {
	query := url.Values{name: {fmt.Sprint(value)}}
	for other, values := range p.Query {
		if other != name {
			query[other] = values
		}
	}
	return template.URL("?" + query.Encode())
}

// Typed returns what a refused form held in a field, or else its stored value.
func (p *page) Typed(name string, stored any) string {
	if p.Form.Has(name) {
		return p.Form.Get(name)
	}
	return fmt.Sprint(stored)
}

func parseTemplates(zone *time.Location) map[string]*template.Template {
	css, _ := files.ReadFile("static/style.css") // embedded
	stylesheet := fmt.Sprintf("/static/style.css?%.6x", sha256.Sum256(css))
	numbers := message.NewPrinter(language.English)
	shared := template.Must(template.New("").Funcs(template.FuncMap{
		"stylesheet": func() string { return stylesheet },
		"number":     func(n int) string { return numbers.Sprint(n) },
		"count":      count,
		"add":        func(a, b int) int { return a + b },
		"when":       func(t time.Time) string { return t.In(zone).Format("2 Jan 2006, 15:04") },
		"until":      func(t time.Time) string { return untilText(t.In(zone)) },
		"from":       func(t time.Time) string { return fromText(t.In(zone)) },
		"lastDay":    func(t time.Time) string { return lastDay(t, zone) },
		"grace":      graceText,
		"graceDays":  graceDays,
		"age":        age,
		"days":       func(length string) string { return strings.TrimSuffix(length, "d") },
		"settledAt":  AttentionPath,
		"stems":      stems,
		"wrappable":  wrappable,
		"sentence":   sentence,
		"among":      slices.Contains[[]schema.Member],
		"isGroup":    func(m schema.Member) bool { return m.Kind == schema.GroupMember },
		"isAnyone":   func(m schema.Member) bool { return m.Kind == schema.AnyoneMember },
	}).ParseFS(files, "templates/shared/*.html"))
	names, _ := fs.Glob(files, "templates/*.html") // the pattern is sound
	templates := map[string]*template.Template{}
	for _, name := range names {
		templates[strings.TrimSuffix(path.Base(name), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, name))
	}
	return templates
}

func (v *visit) render(name, title string, data any) {
	p, status := &page{Title: title, Name: name, Data: data, Domain: v.site.Domain(), Form: v.PostForm, Query: v.URL.Query()}, http.StatusOK
	if v.session != nil {
		p.Me, _ = v.view.Self()
		p.Token, p.Flash, p.Jobs = v.session.Token, v.session.Flash.Swap(nil), v.mayReviewJobs() == nil
		_, err := v.view.ReportFolders()
		p.Reports, p.Administers = err == nil, v.view.MayAdminister() == nil
	}
	if v.problem != nil {
		p.Problem, status = v.problem.Message, v.problem.Status
	}
	var html bytes.Buffer
	if err := v.templates[name].ExecuteTemplate(&html, "layout", p); err != nil {
		zerolog.Ctx(v.Context()).Error().Err(err).Str("page", name).Msg("cannot render a page")
		http.Error(v.w, "this page cannot be shown; the server's log has the cause", http.StatusInternalServerError)
		return
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.Header().Set("Content-Length", strconv.Itoa(html.Len()))
	v.w.WriteHeader(status)
	_, _ = html.WriteTo(v.w) // only a client that has gone fails this
}

func serveStatic(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "max-age=86400")
	http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
}

// count returns such as "1 member" or "170,000 members".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return message.NewPrinter(language.English).Sprintf("%d %s", n, noun)
}

// untilText gives an end at midnight as the last day before it, as it was typed.
func untilText(t time.Time) string {
	if before := t.Add(-time.Nanosecond); before.Day() != t.Day() {
		return "through " + before.Format("2 Jan 2006")
	}
	return "until " + t.Format("2 Jan 2006, 15:04")
}

// sentence capitalises a message, unless it starts with a name.
func sentence(text string) string {
	first, _, _ := strings.Cut(text, " ")
	switch first {
	case "the", "a", "an", "you", "only", "there", "this", "too", "to", "type", "it", "at", "not", "none", "give":
		return strings.ToUpper(text[:1]) + text[1:]
	}
	return text
}

// wrappable lets a long ID break after each _.
func wrappable(id schema.GroupID) template.HTML {
	return template.HTML(strings.ReplaceAll(template.HTMLEscapeString(string(id)), "_", "_<wbr>"))
}

type crumb struct {
	ID   schema.GroupID
	Leaf string
}

// stems returns the way from the top level down to id.
func stems(id schema.GroupID) []crumb {
	if id == "" {
		return nil
	}
	return append(stems(id.Parent()), crumb{id, strings.TrimPrefix(string(id[len(id.Parent()):]), "_")})
}
