// Package api serves version 3 of the Groups Web Service, with groupsd's additions.
package api

import (
	"context"
	"crypto/x509"
	_ "embed" // the OpenAPI description
	"encoding/hex"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// basePath is the path under which the API stands.
const basePath = "/group_sws/v3"

//go:embed openapi.json
var description []byte

// Options hold what the API needs beside the directory.
type Options struct {
	VerifyClient func(chain []*x509.Certificate) (schema.Certificate, error)
	// PostEvents, if not nil, takes enrollment events as JSON Lines.
	PostEvents func(ctx context.Context, sender *directory.View, lines io.Reader) (*EventReceipt, error)
}

type service struct {
	Options
	directory *directory.Directory
}

// call is one authenticated request.
type call struct {
	*http.Request
	*service
	caller directory.Caller
	view   *directory.View
	site   *schema.Site
}

type handler func(*call) (*reply, error)

func routes() map[string]handler {
	return map[string]handler{
		"GET /group/{group}":                            (*call).getGroup,
		"PUT /group/{group}":                            (*call).putGroup,
		"DELETE /group/{group}":                         (*call).deleteGroup,
		"GET /group/{group}/member":                     at(directory.Direct, (*call).listMembers),
		"PUT /group/{group}/member":                     (*call).replaceMembers,
		"DELETE /group/{group}/member":                  (*call).clearMembers,
		"GET /group/{group}/member/{members}":           at(directory.Direct, (*call).findMembers),
		"PUT /group/{group}/member/{members}":           (*call).addMembers,
		"DELETE /group/{group}/member/{members}":        (*call).removeMembers,
		"GET /group/{group}/effective_member":           at(directory.Effective, (*call).listMembers),
		"GET /group/{group}/effective_member/{members}": at(directory.Effective, (*call).findMembers),
		"POST /group/{group}/list":                      (*call).postList,
		"GET /group/{group}/history":                    (*call).history,
		"GET /group/{group}/affiliate/{name}":           (*call).getAffiliate,
		"PUT /group/{group}/affiliate/{name}":           (*call).putAffiliate,
		"DELETE /group/{group}/affiliate/{name}":        (*call).deleteAffiliate,
		"GET /group/{group}/why/{member}":               (*call).why,
		"GET /group/{group}/review":                     (*call).getReview,
		"PUT /group/{group}/review":                     (*call).putReviewTerms,
		"POST /group/{group}/review":                    (*call).confirm,
		"GET /overdue":                                  (*call).listOverdue,
		"GET /attention":                                (*call).attention,
		"GET /person/{netid}/offboarding":               (*call).offboard,
		"POST /person/{netid}/offboarding":              (*call).offboard,
		"POST /undo/{change}":                           (*call).undo,
		"GET /deleted":                                  (*call).listDeleted,
		"GET /deleted/{group}/history":                  (*call).deletedHistory,
		"POST /deleted/{group}":                         (*call).undelete,
		"PUT /groupMove/{group}":                        (*call).moveGroup,
		"GET /request":                                  (*call).listRequests,
		"POST /request":                                 (*call).ask,
		"DELETE /request/{what}":                        (*call).withdraw,
		"PUT /request/{what}/{asker}":                   (*call).decide,
		"GET /search":                                   (*call).search,
		"GET /people":                                   (*call).findPeople,
		"GET /changes":                                  (*call).changes,
		"POST /events":                                  (*call).postEvents,
	}
}

func at(depth directory.Depth, h func(*call, directory.Depth) (*reply, error)) handler {
	return func(c *call) (*reply, error) { return h(c, depth) }
}

// Register adds the API's routes to mux.
func Register(mux *http.ServeMux, dir *directory.Directory, opts Options) {
	s := &service{opts, dir}
	for route, h := range routes() {
		pattern := strings.Replace(route, " ", " "+basePath, 1)
		mux.Handle(pattern, s.serve(h))
		// GWS allows a final slash. But to test or remove an empty name must not list or remove everyone.
		if strings.HasPrefix(route, "PUT") || !strings.HasSuffix(route, "member") {
			mux.Handle(pattern+"/{$}", s.serve(h))
		}
	}
	mux.HandleFunc("GET "+basePath+"/openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = w.Write(description) // only a client that has gone fails this
	})
	// Clients read every error as an envelope.
	mux.Handle(basePath+"/", s.serve(func(c *call) (*reply, error) {
		return nil, refusal.New(http.StatusNotFound, "there is no %s %.200s; see %s/openapi.json", c.Method, c.URL.Path, basePath)
	}))
}

func (s *service) serve(h handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		c := &call{Request: r, service: s, site: s.directory.Site()}
		var answer *reply
		err := c.authenticate()
		if err == nil {
			answer, err = h(c)
		} else {
			w.Header().Set("WWW-Authenticate", `Basic realm="groupsd", charset="UTF-8"`)
		}
		if err != nil {
			answer = failure(refusal.Of(r, err))
		}
		answer.write(w, r)
	}
}

func (c *call) authenticate() (err error) {
	if c.caller, err = c.application(); err != nil {
		return err
	}
	c.refresh()
	person := c.Header.Get("X-UW-Act-as")
	if person == "" {
		return nil
	}
	id, err := schema.ParseNetID(c.unscoped(person))
	if err != nil {
		return refusal.New(http.StatusBadRequest, "X-UW-Act-as: %v", err)
	}
	c.caller, err = c.view.ActAs(id)
	c.refresh()
	return err
}

func (c *call) application() (directory.Caller, error) {
	if name, secret, ok := c.BasicAuth(); ok && secret != "" {
		return c.directory.AuthenticateMember(c.Context(), schema.AppName(strings.ToLower(name)).Member(), secret)
	}
	if c.TLS == nil || len(c.TLS.PeerCertificates) == 0 || c.VerifyClient == nil {
		return directory.Caller{}, refusal.New(http.StatusUnauthorized, "present an application's certificate, or its name and secret by HTTP Basic")
	}
	cert, err := c.VerifyClient(c.TLS.PeerCertificates)
	if err != nil {
		return directory.Caller{}, refusal.New(http.StatusUnauthorized, "%v", err)
	}
	return c.directory.AuthenticateCertificate(cert)
}

// refresh takes a view that holds the caller's own changes.
func (c *call) refresh() { c.view = c.directory.View(c.caller) }

// unscoped turns an eduPersonPrincipalName of this campus into its NetID.
func (c *call) unscoped(name string) string {
	return strings.TrimSuffix(strings.ToLower(name), c.site.Scope())
}

// groupID reads the ID, URN or regid in the path. An ID wins over a regid that is spelt alike.
func (c *call) groupID() (schema.GroupID, error) {
	id, err := c.site.ParseGroup(c.PathValue("group"))
	if err != nil {
		return "", refusal.BadInput(err)
	}
	if regid, ok := parseRegID(string(id)); ok {
		if _, err := c.view.Group(id); err != nil {
			return c.view.GroupWithUUID(regid)
		}
	}
	return id, nil
}

func (c *call) group() (*directory.GroupInfo, error) {
	id, err := c.groupID()
	if err != nil {
		return nil, err
	}
	return c.view.Group(id)
}

func regID(id uuid.UUID) string { return hex.EncodeToString(id[:]) }

func parseRegID(text string) (uuid.UUID, bool) {
	id, err := uuid.Parse(text)
	return id, err == nil && len(text) == 32
}

func (c *call) param(name string) string { return c.URL.Query().Get(name) }

// number reads a parameter that is a count or a time; 0 if it is absent.
func (c *call) number(name string) (int64, error) {
	text := c.param(name)
	if text == "" {
		return 0, nil
	}
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < 0 {
		return 0, refusal.New(http.StatusBadRequest, "%s: %.40q is not a whole number", name, text)
	}
	return n, nil
}

// choice reads a parameter that, unless it is absent, is one of a few words.
func (c *call) choice(name string, words ...string) (string, error) {
	text := strings.ToLower(c.param(name))
	for _, word := range append(words, "") {
		if text == word {
			return text, nil
		}
	}
	return "", refusal.New(http.StatusBadRequest, "%s: %.40q is not one of %s", name, text, strings.Join(words, ", "))
}

func (c *call) groupURL(id schema.GroupID) string {
	return "https://" + c.Host + basePath + "/group/" + string(id)
}
