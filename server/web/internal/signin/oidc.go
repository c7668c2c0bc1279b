package signin

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/rs/zerolog"
	"golang.org/x/oauth2"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// CallbackPath is where the provider sends the browser back.
const CallbackPath = "/signin/callback"

const (
	attemptCookie   = "__Host-signin"
	attemptSeconds  = 600
	providerTimeout = 15 * time.Second
)

// Provider signs people in by the authorization code flow, with PKCE. It is
// first reached when someone signs in, so an outage does not stop the server.
type Provider struct {
	Issuer, ClientID, ClientSecret string
	RedirectURL                    string // empty: CallbackPath on the request's host
	Scopes                         []string
	Claim                          string // holds NETID or NETID@DOMAIN
	Site                           *schema.Site

	discovered atomic.Pointer[oidc.Provider]
}

func (p *Provider) reach(r *http.Request) (context.Context, *oidc.Provider, *oauth2.Config, error) {
	ctx := oidc.ClientContext(r.Context(), &http.Client{Timeout: providerTimeout})
	if p.discovered.Load() == nil {
		provider, err := oidc.NewProvider(ctx, p.Issuer)
		if err != nil {
			return nil, nil, nil, failed(r, http.StatusBadGateway, "the sign-in service cannot be reached", err)
		}
		p.discovered.Store(provider)
	}
	provider := p.discovered.Load()
	config := &oauth2.Config{
		ClientID: p.ClientID, ClientSecret: p.ClientSecret, Endpoint: provider.Endpoint(),
		RedirectURL: p.RedirectURL, Scopes: append([]string{oidc.ScopeOpenID}, p.Scopes...),
	}
	if config.RedirectURL == "" {
		config.RedirectURL = "https://" + r.Host + CallbackPath
	}
	return ctx, provider, config, nil
}

// Begin sends the browser to the provider. What the attempt needs is kept in a
// cookie, so that strangers cost no memory.
func (p *Provider) Begin(w http.ResponseWriter, r *http.Request, next string) error {
	_, _, config, err := p.reach(r)
	if err != nil {
		return err
	}
	state, nonce, verifier := rand.Text(), rand.Text(), oauth2.GenerateVerifier()
	attempt := url.Values{"state": {state}, "nonce": {nonce}, "verifier": {verifier}, "next": {next}}
	setCookie(w, attemptCookie, attempt.Encode(), attemptSeconds)
	http.Redirect(w, r, config.AuthCodeURL(state, oidc.Nonce(nonce), oauth2.S256ChallengeOption(verifier)), http.StatusSeeOther)
	return nil
}

// Finish returns whom the provider vouches for, and the next that Begin was given.
func (p *Provider) Finish(w http.ResponseWriter, r *http.Request) (id schema.NetID, next string, err error) {
	var attempt url.Values
	if cookie, err := r.Cookie(attemptCookie); err == nil {
		attempt, _ = url.ParseQuery(cookie.Value) // a spoilt one fails the test below
	}
	setCookie(w, attemptCookie, "", -1)
	answer := r.URL.Query()
	switch {
	case !Same(attempt.Get("state"), answer.Get("state")):
		return "", "", refusal.New(http.StatusBadRequest, "this sign-in was not begun in this browser, or took too long; try again")
	case answer.Has("error"):
		return "", "", refusal.New(http.StatusUnauthorized, "the sign-in service refused: %.80s", answer.Get("error"))
	}
	ctx, provider, config, err := p.reach(r)
	if err != nil {
		return "", "", err
	}
	token, err := config.Exchange(ctx, answer.Get("code"), oauth2.VerifierOption(attempt.Get("verifier")))
	if err == nil {
		signed, _ := token.Extra("id_token").(string)
		id, err = p.verify(ctx, provider, signed, attempt.Get("nonce"))
	}
	if err != nil {
		return "", "", failed(r, http.StatusUnauthorized, "the sign-in service did not vouch for a NetID of this campus", err)
	}
	return id, attempt.Get("next"), nil
}

func (p *Provider) verify(ctx context.Context, provider *oidc.Provider, signed, nonce string) (schema.NetID, error) {
	token, err := provider.Verifier(&oidc.Config{ClientID: p.ClientID}).Verify(ctx, signed)
	if err != nil {
		return "", err
	}
	var claims map[string]any
	if err := token.Claims(&claims); err != nil {
		return "", err
	}
	name, _ := claims[p.Claim].(string)
	local, domain, scoped := strings.Cut(name, "@")
	switch {
	case !Same(nonce, token.Nonce):
		return "", errors.New("the ID token has another nonce")
	case name == "":
		return "", fmt.Errorf("the ID token has no claim %s", p.Claim)
	case p.Claim == "email" && claims["email_verified"] != true:
		return "", errors.New("the ID token's email is not verified")
	case scoped && !strings.EqualFold(domain, p.Site.Domain()):
		return "", fmt.Errorf("the claim %s is of the domain %.80q", p.Claim, domain)
	}
	return schema.ParseNetID(local)
}

// Same reports, in constant time, whether a secret is set and equals what was sent.
func Same(secret, sent string) bool {
	return secret != "" && subtle.ConstantTimeCompare([]byte(secret), []byte(sent)) == 1
}

func failed(r *http.Request, status int, message string, cause error) error {
	zerolog.Ctx(r.Context()).Warn().Err(cause).Msg("OpenID Connect: " + message)
	return refusal.New(status, "%s; the server's log has the cause", message)
}
