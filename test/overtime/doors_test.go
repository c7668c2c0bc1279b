package overtime

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// answer is all that a caller is sent.
type answer struct {
	ok   bool
	text string
}

// request is something that a caller asks or does at one door.
type request struct {
	door, caller, text string
	send               func(*site) answer
}

func (r request) String() string {
	return fmt.Sprintf("[%s, %s] %s", cmp.Or(r.caller, "operator"), r.door, r.text)
}

func command(caller, format string, args ...any) request {
	line := fmt.Sprintf(format, args...)
	words := strings.Fields(line)
	if caller != operator {
		words = append(words, "--as", caller)
	}
	return request{"command", caller, line, func(s *site) answer {
		status, stdout, stderr := s.command(words...)
		return answer{status == 0, fmt.Sprintf("%s%s\nexit status %d", stdout, stderr, status)}
	}}
}

// pushed lists what the push would copy under its widest settings, a group to a line.
func pushed() request {
	return request{"push", pusher, "the groups that may go out", func(s *site) answer {
		path := harness.WriteFile(s.t, s.Path("copy.db"), s.must("backup", "copy.db"))
		st, err := store.Open(path, store.Options{})
		s.check(err)
		defer st.Close()
		names, err := schema.NewSite(harness.Domain, "uw")
		s.check(err)
		all := []schema.GroupID{"u", "uw", "course"}
		outlet, err := directory.New(st, directory.Options{Site: names}).
			Outlet(st.Snapshot(), directory.OutletScope{App: "ad", Restricted: all, Confidential: all, Suppressed: true})
		s.check(err)
		text := ""
		for _, g := range outlet.Groups(func(uuid.UUID) bool { return true }) {
			text += fmt.Sprintf("%s %s %s\n", g.ID, strings.Trim(fmt.Sprint(outlet.People(g)), "[]"), g.Mail)
		}
		return answer{text != "", text}
	}}
}

func search(caller, base, filter string, attributes ...string) request {
	return searchWith(nil, caller, base, filter, attributes...)
}

func searchWith(controls []ldap.Control, caller, base, filter string, attributes ...string) request {
	return request{"LDAP", caller, fmt.Sprint("search ", base, " ", filter, " ", attributes), func(s *site) answer {
		result, err := s.conns[caller].Search(&ldap.SearchRequest{
			BaseDN: base, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: attributes, Controls: controls,
		})
		if err != nil {
			return s.refusal(err)
		}
		var text strings.Builder
		for _, entry := range result.Entries {
			fmt.Fprintln(&text, "dn:", entry.DN)
			name := harness.Names([]string{entry.DN})[0]
			for _, attribute := range entry.Attributes {
				for _, value := range attribute.Values {
					fmt.Fprintf(&text, "%s %s: %s\n", name, attribute.Name, value)
				}
			}
		}
		return answer{len(result.Entries) > 0, text.String()}
	}}
}

func compare(caller, dn, attribute, value string) request {
	return request{"LDAP", caller, fmt.Sprintf("compare %s %s:%s", dn, attribute, value), func(s *site) answer {
		same, err := s.conns[caller].Compare(dn, attribute, value)
		if err != nil {
			return s.refusal(err)
		}
		return answer{same, fmt.Sprint(same)}
	}}
}

func modify(caller, id, verb, netid string) request {
	return request{"LDAP", caller, fmt.Sprintf("modify %s: %s member %s", id, verb, netid), func(s *site) answer {
		change := ldap.NewModifyRequest(harness.GroupDN(id), nil)
		map[string]func(string, []string){"add": change.Add, "remove": change.Delete}[verb]("member", []string{harness.PersonDN(netid)})
		if err := s.conns[caller].Modify(change); err != nil {
			return s.refusal(err)
		}
		return answer{true, "success"}
	}}
}

// refusal returns the server's result, and ends the test for a fault of the client or the connection.
func (s *site) refusal(err error) answer {
	result, ok := errors.AsType[*ldap.Error](err)
	if !ok || result.ResultCode >= ldap.ErrorNetwork {
		s.t.Fatal(err)
	}
	return answer{false, fmt.Sprintf("%v; matched %q", err, result.MatchedDN)}
}

// mailLookup is a search of docs/mail.md's recipe.
func mailLookup(filter string, attributes ...string) request {
	r := search(mailer, harness.Groups, filter, attributes...)
	r.door = "mail"
	return r
}

// api calls as an application, or through the portal for a person.
func api(caller, method, format string, args ...any) request {
	path := fmt.Sprintf(format, args...)
	return request{"API", caller, method + " " + path, func(s *site) answer {
		r, err := http.NewRequest(method, "https://"+s.HTTPS+"/group_sws/v3"+path, nil)
		s.check(err)
		app, direct := strings.CutPrefix(caller, "app:")
		if !direct {
			app = "portal"
			r.Header.Set("X-UW-Act-as", caller)
		}
		r.SetBasicAuth(app, s.secrets[app])
		return s.fetch(s.api, caller, r)
	}}
}

// changes reads the change feed from where it stood after a step.
func changes(caller string, step int) request {
	return request{"change feed", caller, fmt.Sprint("changes since step ", step), func(s *site) answer {
		return api(caller, "GET", "/changes?after=%s", s.positions[step]).send(s)
	}}
}

func page(caller string, form url.Values, format string, args ...any) request {
	path := fmt.Sprintf(format, args...)
	return request{"pages", caller, strings.TrimSpace(path + " " + form.Encode()), func(s *site) answer {
		a := s.browse(caller, path, form)
		a.text = strings.ReplaceAll(a.text, s.tokens[caller], "TOKEN")
		return a
	}}
}

// browse gets a page or, with a form, posts to it.
func (s *site) browse(netid, path string, form url.Values) answer {
	method, body := http.MethodGet, ""
	if form != nil {
		method, body = http.MethodPost, form.Encode()+"&token="+url.QueryEscape(s.tokens[netid])
	}
	r, err := http.NewRequest(method, "https://"+s.HTTPS+path, strings.NewReader(body))
	s.check(err)
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	return s.fetch(s.browsers[netid], netid, r)
}

// fetch gives, for an ETag, whether it has changed: its value is a hash of things that are each site's own.
func (s *site) fetch(c *http.Client, caller string, r *http.Request) answer {
	reply, err := c.Do(r)
	s.check(err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	s.check(err)
	if reply.StatusCode >= http.StatusInternalServerError {
		s.t.Fatalf("%s asks for %s: %s\n%s", caller, r.URL, reply.Status, body)
	}
	text := reply.Status + "\n"
	if etag, key := reply.Header.Get("ETag"), caller+r.URL.RequestURI(); etag != "" {
		text += fmt.Sprintln("the ETag has changed:", etag != s.etags[key])
		s.etags[key] = etag
	}
	return answer{reply.StatusCode < http.StatusBadRequest, text + strings.ReplaceAll(string(body), s.HTTPS, "HOST")}
}
