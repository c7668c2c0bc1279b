// Package download fetches a whole document over verified HTTPS.
package download

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/groupsd/groupsd/internal/remote"
)

// Config says how to fetch one document. Its files are relative to the data folder.
type Config struct {
	// URL may hold a key in its query, so only its host is ever shown.
	URL string `toml:"url"`
	// SecretFile holds User's password or, with no User, a bearer token.
	User       string `toml:"user"`
	SecretFile string `toml:"secret_file"`
	// CAFile holds the authorities to trust. Empty: the system's.
	CAFile string `toml:"ca_file"`
	remote.Bounds
}

// Validate names the first setting that is wrong.
func (c Config) Validate() error {
	if u, err := url.Parse(c.URL); err != nil || u.Scheme != "https" || u.Hostname() == "" || u.User != nil {
		return errors.New("url must be of the form https://HOST/PATH; a password belongs in secret_file")
	}
	if c.User != "" && c.SecretFile == "" {
		return errors.New("user needs a secret_file")
	}
	return c.Bounds.Validate()
}

// Host returns the server's name, for a valid Config.
func (c Config) Host() string {
	u, _ := url.Parse(c.URL)
	return u.Hostname()
}

// Document is a whole reply. It is kept in memory, since it may hold what the disk must not.
type Document struct {
	Body []byte
	// Modified is zero if the server does not say.
	Modified time.Time
	// Total is how many records the server says that there are, or 0.
	Total int
}

// Get fails unless it is sure that the reply is whole.
func Get(ctx context.Context, c Config, dir string) (Document, error) {
	ctx, cancel := c.Within(ctx)
	defer cancel()
	document, err := get(ctx, c, dir)
	if failure, ok := errors.AsType[*url.Error](err); ok {
		err = failure.Err // without the URL
	}
	if err != nil {
		err = cmp.Or(context.Cause(ctx), err)
	}
	return document, err
}

func get(ctx context.Context, c Config, dir string) (Document, error) {
	roots, err := remote.Roots(dir, c.CAFile)
	if err != nil {
		return Document{}, fmt.Errorf("ca_file: %w", err)
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.URL, nil)
	if err != nil {
		return Document{}, err
	}
	if c.SecretFile != "" {
		secret, err := remote.Secret(dir, c.SecretFile)
		if err != nil {
			return Document{}, fmt.Errorf("secret_file: %w", err)
		}
		if request.Header.Set("Authorization", "Bearer "+secret); c.User != "" {
			request.SetBasicAuth(c.User, secret)
		}
	}
	request.Header.Set("User-Agent", "groupsd")
	transport := &http.Transport{Proxy: http.ProxyFromEnvironment, ForceAttemptHTTP2: true, TLSHandshakeTimeout: time.Minute,
		TLSClientConfig: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12}}
	defer transport.CloseIdleConnections()
	reply, err := (&http.Client{Transport: transport, CheckRedirect: checkRedirect}).Do(request)
	if err != nil {
		return Document{}, err
	}
	defer reply.Body.Close()
	return read(reply, c.Bounds)
}

// checkRedirect keeps the secret, and the trust in the rows, with the server that the site named.
func checkRedirect(next *http.Request, before []*http.Request) error {
	const most = 5
	if first := before[0].URL; next.URL.Scheme != first.Scheme || next.URL.Host != first.Host {
		return fmt.Errorf("the server redirects to %s://%s, which url does not name", next.URL.Scheme, next.URL.Host)
	}
	if len(before) > most {
		return errors.New("the server redirects too often")
	}
	return nil
}

var nextLink = regexp.MustCompile(`(?i);\s*rel\s*=\s*"?([a-z]+ )*next\b`)

func read(reply *http.Response, bounds remote.Bounds) (Document, error) {
	switch {
	case reply.StatusCode != http.StatusOK:
		return Document{}, fmt.Errorf("the server answers %d %s", reply.StatusCode, http.StatusText(reply.StatusCode))
	case slices.ContainsFunc(reply.Header.Values("Link"), nextLink.MatchString):
		return Document{}, errors.New("the reply links to a further page: a feed must be whole")
	case reply.ProtoMajor < 2 && reply.ContentLength < 0 && len(reply.TransferEncoding) == 0 && !reply.Uncompressed:
		return Document{}, errors.New("the reply has no length, chunks or compression, so nothing would show that it is cut off")
	case reply.ContentLength > bounds.Bytes():
		return Document{}, remote.ErrTooLarge
	}
	body, err := io.ReadAll(io.LimitReader(reply.Body, bounds.Bytes()+1))
	switch {
	case err != nil:
		return Document{}, fmt.Errorf("the reply is cut off: %w", err)
	case int64(len(body)) > bounds.Bytes():
		return Document{}, remote.ErrTooLarge
	}
	modified, _ := http.ParseTime(reply.Header.Get("Last-Modified"))
	total, _ := strconv.Atoi(reply.Header.Get("X-Total-Count"))
	return Document{body, modified, total}, nil
}
