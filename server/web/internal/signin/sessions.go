// Package signin keeps the sessions of browsers, and speaks OpenID Connect.
package signin

import (
	"crypto/rand"
	"crypto/sha256"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

const (
	// The prefix makes browsers refuse the cookie from any other host of the campus.
	sessionCookie = "__Host-session"
	// perPerson keeps one person from using up the sessions.
	perPerson = 20
)

// Session is one signed-in browser.
type Session struct {
	Caller directory.Caller
	// Token must come with each form.
	Token string
	// Flash holds what the next page is to say.
	Flash atomic.Pointer[Flash]

	person      schema.NetID
	began, used time.Time
}

// Flash tells of what was just done.
type Flash struct {
	Message  string
	Warnings []string
	Secret   string // an application's, to be shown this once
}

// key is a cookie's hash, so that the time of a look-up tells nothing of the cookies.
type key [sha256.Size]byte

// Sessions holds sessions in memory. Its exported fields must be set before use.
type Sessions struct {
	Idle, Lifetime time.Duration
	Max            int

	mu       sync.Mutex
	sessions map[key]*Session
}

func (s *Sessions) ended(session *Session) bool {
	return time.Since(session.used) > s.Idle || time.Since(session.began) > s.Lifetime
}

// Begin gives the browser a new session, in place of any that it had.
func (s *Sessions) Begin(w http.ResponseWriter, r *http.Request, person schema.NetID, caller directory.Caller) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sessions, keyOf(r))
	var own []key
	maps.DeleteFunc(s.sessions, func(k key, session *Session) bool {
		ended := s.ended(session)
		if !ended && session.person == person {
			own = append(own, k)
		}
		return ended
	})
	if len(own) >= perPerson {
		delete(s.sessions, slices.MinFunc(own, func(a, b key) int { return s.sessions[a].used.Compare(s.sessions[b].used) }))
	}
	if len(s.sessions) >= s.Max {
		return refusal.New(http.StatusServiceUnavailable, "too many people are signed in; try again shortly")
	}
	if s.sessions == nil {
		s.sessions = map[key]*Session{}
	}
	secret, now := rand.Text(), time.Now()
	s.sessions[sha256.Sum256([]byte(secret))] = &Session{Caller: caller, Token: rand.Text(), person: person, began: now, used: now}
	setCookie(w, sessionCookie, secret, 0)
	return nil
}

// Of returns the request's session, or nil.
func (s *Sessions) Of(r *http.Request) *Session {
	s.mu.Lock()
	defer s.mu.Unlock()
	session := s.sessions[keyOf(r)]
	if session == nil || s.ended(session) {
		return nil
	}
	session.used = time.Now()
	return session
}

// End signs the browser out.
func (s *Sessions) End(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	delete(s.sessions, keyOf(r))
	setCookie(w, sessionCookie, "", -1)
}

func keyOf(r *http.Request) key {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return key{}
	}
	return sha256.Sum256([]byte(cookie.Value))
}

func setCookie(w http.ResponseWriter, name, value string, maxAge int) {
	http.SetCookie(w, &http.Cookie{Name: name, Value: value, Path: "/", MaxAge: maxAge, Secure: true, HttpOnly: true, SameSite: http.SameSiteLaxMode})
}
