package web

import (
	"crypto/tls"
	"errors"
	"fmt"
	"html"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
)

// browser keeps cookies and follows redirects.
type browser struct {
	*fixture
	client *http.Client
	token  string
}

func (f *fixture) browser() *browser {
	jar, err := cookiejar.New(nil)
	check(f.t, err)
	return &browser{fixture: f, client: &http.Client{Transport: f.transport, Jar: jar}}
}

func (f *fixture) signedIn(netid schema.NetID) *browser {
	check(f.t, f.operator().SetPassword(f.t.Context(), netid, "sesame"))
	b := f.browser()
	home := b.post("/signin", "netid="+string(netid)+"@example.edu&password=sesame").want(200, "My groups")
	b.token = regexp.MustCompile(`name="token" value="(\w+)"`).FindStringSubmatch(home.body)[1]
	return b
}

func (b *browser) get(path string) *answer {
	b.t.Helper()
	return b.send(b.client, "GET", path, "")
}

func (b *browser) post(path, form string, headers ...string) *answer {
	b.t.Helper()
	return b.send(b.client, "POST", path, form+"&token="+b.token, append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

func (b *browser) stayPut() {
	b.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
}

const signInPage = "<h1>Sign in"

func TestSessions(t *testing.T) {
	f := start(t, nil)
	stranger := f.browser()
	stranger.get("/groups/uw_employee").want(200, signInPage)
	stranger.post("/signin", "netid=ann&password=guess").want(401, "wrong")
	stranger.post("/signin", "netid=ann&password="+strings.Repeat("x", 20_000)).want(413)

	ann := f.signedIn("ann")
	stranger.stayPut()
	for next, want := range map[string]string{"/new": "/new", "//elsewhere.example": "/", `/\elsewhere.example`: "/", "https://elsewhere.example": "/"} {
		h := stranger.post("/signin?next="+url.QueryEscape(next), "netid=ann&password=sesame").want(303).header
		cookie, err := http.ParseSetCookie(h.Get("Set-Cookie"))
		check(t, err)
		if h.Get("Location") != want || !cookie.Secure || !cookie.HttpOnly || cookie.SameSite != http.SameSiteLaxMode {
			t.Errorf("next %q gave %v", next, h)
		}
	}
	const create = "stem=u_ann&name=a&classification=public"
	stranger.post("/new", create).want(403)
	ann.post("/new", create, "Sec-Fetch-Site", "same-site").want(403)
	ann.get("/groups/u_ann_a").want(404)

	ann.post("/signout", "").want(200, signInPage)
	ann.get("/").want(200, signInPage)
	stranger.get("/").want(200, "My groups")
	check(t, f.operator().SetPassword(t.Context(), "ann", "changed"))
	stranger.get("/").want(303)
}

func TestSessionsEnd(t *testing.T) {
	for _, adjust := range []func(*Options){func(o *Options) { o.Config.SessionIdle = 1 }, func(o *Options) { o.Config.SessionLifetime = 1 }} {
		f := start(t, adjust)
		check(t, f.operator().SetPassword(t.Context(), "ann", "sesame"))
		f.browser().post("/signin", "netid=ann&password=sesame").want(200, signInPage)
	}
}

func TestOpenIDConnect(t *testing.T) {
	provider, err := mockoidc.Run()
	check(t, err)
	t.Cleanup(func() { check(t, provider.Shutdown()) })
	f := start(t, func(o *Options) {
		o.Config.Passwords, o.Config.OIDC.Issuer, o.Config.OIDC.ClientID, o.OIDCSecret = false, provider.Issuer(), provider.ClientID, provider.ClientSecret
	})
	signIn := func(b *browser, name string) *answer {
		provider.QueueUser(&mockoidc.MockUser{Subject: "1", PreferredUsername: name})
		return b.get("/signin/oidc?next=/new")
	}
	signIn(f.browser(), "ann").want(200, "u_ann")
	signIn(f.browser(), "Bob@example.edu").want(200, "u_bob")
	for _, name := range []string{"ann@elsewhere.example", "nosuch", ""} {
		signIn(f.browser(), name).want(401, signInPage)
	}
	f.browser().post("/signin", "netid=ann&password=sesame").want(403)

	// An answer that is carried to another browser signs no one in.
	first, callback := f.browser(), ""
	first.client.CheckRedirect = func(r *http.Request, _ []*http.Request) error {
		if r.URL.Host != f.address {
			return nil
		}
		callback = r.URL.RequestURI()
		return http.ErrUseLastResponse
	}
	signIn(first, "ann").want(302)
	f.browser().get(callback).want(400, "not begun in this browser")
}

func TestPagesKeepTextAsTextAndShowOnlyTheView(t *testing.T) {
	f := start(t, nil)
	ann := f.signedIn("ann")
	const markup = `<script>alert("x")</script>`
	page := ann.post("/new", "stem=u_ann&name=a&classification=public&display_name="+url.QueryEscape(markup)+"&description="+url.QueryEscape(markup)).want(200, "&lt;script&gt;")
	if policy := page.header.Get("Content-Security-Policy"); !strings.HasPrefix(policy, "default-src 'none'") {
		t.Errorf("the policy is %q", policy)
	}
	ann.post("/groups/u_ann_a", "action=add&members=bob%0D%0Aferpa,nosuch&until=2099-06-30").want(200, "Added 2 members", "Not found: nosuch", "through 30 Jun 2099").lacks("Secretive")
	ann.post("/groups/u_ann_a", "action=add&members=bob").want(200, "Already here: 1")
	ann.post("/groups/u_ann_a", "action=add&members=cat&until=2001-01-01").want(400, "already passed", ">cat</textarea>")
	ann.get("/groups/u_ann_a?q=secretive").want(200, "0 results")
	ann.get("/groups/u_ann_a/members.csv").want(200, "bob,person,'=Bob() Doe,direct,,2099-07-01", "ferpa,person,,direct")
	for _, path := range []string{"/", "/groups?q=script", "/groups?stem=u_ann_a", "/groups/u_ann_a/history", "/groups/u_ann_a/settings", "/groups/u_ann_a/why?who=" + url.QueryEscape(markup)} {
		ann.get(path).want(map[bool]int{true: 400, false: 200}[strings.Contains(path, "why")], "&lt;script&gt;").lacks("<script")
	}

	bob := f.signedIn("bob")
	for _, tab := range []string{"", "/history", "/sources", "/access", "/members.csv"} {
		bob.get("/groups/u_ann_a" + tab).want(200).lacks("ferpa")
		bob.get("/groups/"+string(course)+tab).lacks("ferpa", "prof", "Cat")
	}
	bob.get("/groups/u_ann_a").want(200, ">1 member<")
	bob.get("/groups/u_ann_a/settings").want(403)
	bob.get("/reports").want(403)
	bob.post("/groups/u_ann_a", "action=remove&members=ferpa").want(403)
	bob.post("/groups/u_ann_a", "action=leave").want(403)
}

// crowd puts people in uw_member, in an order other than that of their NetIDs.
func crowd(f *fixture, size int) {
	c := &store.ChangeSet{Groups: []store.GroupChange{{ID: "uw_member", Create: &store.Creation{Kind: schema.AffiliationGroup}}}}
	for i := range size {
		id := schema.NetID(fmt.Sprintf("p%06d", i*7919%size))
		c.People = append(c.People, schema.Person{NetID: id, GivenName: "Some", FamilyName: "Body", Suppression: 100})
		c.Groups[0].Add = append(c.Groups[0].Add, id.Member())
	}
	f.apply(c)
}

func TestMembersArePagedBothWays(t *testing.T) {
	f := start(t, nil)
	const size = 333
	crowd(f, size)
	ann := f.signedIn("ann")
	walk := func(query, rel string) (pages [][]string, last string) {
		for link := []string{"", query}; link != nil; {
			last = html.UnescapeString(link[1])
			body := ann.get("/groups/uw_member" + last).want(200).body
			pages = append(pages, regexp.MustCompile(`>p\d+<`).FindAllString(body, -1))
			link = regexp.MustCompile(`rel="` + rel + `" href="(.*?)"`).FindStringSubmatch(body)
		}
		return pages, last
	}
	forward, last := walk("", "next")
	back, _ := walk(last, "prev")
	slices.Reverse(back)
	if all := slices.Concat(forward...); !slices.IsSorted(all) || len(slices.Compact(all)) != size || !slices.EqualFunc(forward, back, slices.Equal) {
		t.Errorf("forward %q\nback %q", forward, back)
	}
	ann.get("/groups/uw_member?q=BODY+p00032").want(200, "10 results")
}

func BenchmarkMembersPage(b *testing.B) {
	f := start(b, nil)
	crowd(f, 170_000)
	ann := f.signedIn("ann")
	for name, path := range map[string]string{"small": "uw_employee", "first": "uw_member", "middle": "uw_member?after=p085000", "search": "uw_member?q=nomatch"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				ann.get("/groups/" + path).want(200)
			}
		})
	}
}

func TestConnectionsAreBounded(t *testing.T) {
	wantClosed := func(conn net.Conn) {
		t.Helper()
		defer conn.Close()
		check(t, conn.SetReadDeadline(time.Now().Add(30*time.Second)))
		if _, err := io.ReadAll(conn); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Error("the server kept the connection")
		}
	}
	f := startEmpty(t, func(o *Options) { o.Config.MaxConnections, o.Config.HeaderTimeout = 1, schema.Duration(time.Hour) })
	first, err := tls.Dial("tcp", f.address, f.transport.TLSClientConfig)
	check(t, err)
	defer first.Close()
	second, err := net.Dial("tcp", f.address)
	check(t, err)
	wantClosed(second)

	f = startEmpty(t, func(o *Options) { o.Config.HeaderTimeout = schema.Duration(time.Millisecond) })
	silent, err := net.Dial("tcp", f.address)
	check(t, err)
	wantClosed(silent)
}
