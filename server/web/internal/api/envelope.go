package api

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// reply is the envelope of every answer.
type reply struct {
	Schemas [1]string `json:"schemas"`
	Meta    meta      `json:"meta"`
	Data    any       `json:"data,omitempty"`
	Errors  []fault   `json:"errors,omitempty"`

	status int // 0: 200
	etag   string
}

type meta struct {
	ResourceType     string            `json:"resourceType"`
	Version          string            `json:"version"`
	ID               string            `json:"id,omitempty"`
	RegID            string            `json:"regid,omitempty"`
	MembershipType   string            `json:"membershipType,omitempty"`
	Type             string            `json:"type,omitempty"` // MembershipType, as other clients read it
	SelfRef          string            `json:"selfRef"`
	MemberRef        string            `json:"memberRef,omitempty"`
	TotalResults     *int              `json:"totalResults,omitempty"`
	SearchParameters map[string]string `json:"searchParameters,omitempty"`
	Next             *uint64           `json:"next,omitempty"`
	More             bool              `json:"more,omitempty"`
	Warnings         []string          `json:"warnings,omitempty"`
	Timestamp        int64             `json:"timestamp"`
}

type fault struct {
	Status   int      `json:"status"`
	Detail   []string `json:"detail"`
	NotFound []string `json:"notFound"`
}

func about(resource string, g *directory.GroupInfo) meta {
	return meta{ResourceType: resource, ID: string(g.ID), RegID: regID(g.UUID)}
}

func failure(refused *refusal.Error) *reply {
	status := refused.Status
	if status == http.StatusForbidden {
		status = http.StatusUnauthorized // as the Groups Web Service has it
	}
	return &reply{status: status, Meta: meta{ResourceType: "error"}, Errors: []fault{{status, []string{refused.Message}, []string{}}}}
}

// done answers a change. Clients read errors[0] even of a success.
func done(m meta, receipt directory.Receipt, notFound []string) *reply {
	m.Warnings = receipt.Warnings
	return &reply{Meta: m, Errors: []fault{{http.StatusOK, []string{}, append([]string{}, notFound...)}}}
}

func (a *reply) write(w http.ResponseWriter, r *http.Request) {
	if a.etag != "" {
		w.Header().Set("ETag", a.etag)
		if r.Method != http.MethodPut && anyTag(r.Header.Get("If-None-Match"), func(tag string) bool { return tag == a.etag }) {
			w.WriteHeader(http.StatusNotModified)
			return
		}
	}
	a.Schemas[0] = "urn:mace:washington.edu:schemas:groups:1.0"
	a.Meta.Version, a.Meta.Timestamp, a.Meta.SelfRef = "v3.0", time.Now().UnixMilli(), "https://"+r.Host+r.URL.EscapedPath()
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(cmp.Or(a.status, http.StatusOK))
	_ = json.NewEncoder(w).Encode(a) // only a client that has gone fails this
}

// digest stands for what a caller is sent, so a tag made of it follows nothing that is withheld.
func digest[T any](sent T) string {
	sum := sha256.New()
	_ = json.NewEncoder(sum).Encode(sent) // plain data, to a hash
	return hex.EncodeToString(sum.Sum(nil)[:12])
}

// anyTag reports whether a conditional header is *, or lists a tag that matches.
func anyTag(header string, matches func(tag string) bool) bool {
	for tag := range strings.SplitSeq(header, ",") {
		if tag = strings.TrimPrefix(strings.TrimSpace(tag), "W/"); tag == "*" || matches(tag) {
			return true
		}
	}
	return false
}

// checkMatch refuses a request whose If-Match, if it has one, lists no tag that starts with digest.
func (c *call) checkMatch(digest string) error {
	header := c.Header.Get("If-Match")
	if header != "" && !anyTag(header, func(tag string) bool { return strings.HasPrefix(strings.Trim(tag, `"`), digest) }) {
		return refusal.New(http.StatusPreconditionFailed, "it has changed since the ETag in If-Match was given; read it again")
	}
	return nil
}

// readData returns the data of the request's envelope.
func readData[T any](c *call) (data T, err error) {
	var body struct{ Data *T }
	text, err := io.ReadAll(c.Body)
	if err != nil {
		return data, refusal.BadInput(err)
	}
	if err := json.Unmarshal(text, &body); err != nil {
		return data, refusal.New(http.StatusBadRequest, "the body is not the JSON that this route takes: %.200v", err)
	}
	if body.Data == nil {
		return data, refusal.New(http.StatusBadRequest, `the body has no "data"`)
	}
	return *body.Data, nil
}

// fromMillis undoes millis.
func fromMillis(n int64) time.Time {
	if n == 0 {
		return time.Time{}
	}
	return time.UnixMilli(n)
}

// millis returns t in milliseconds since 1970, or 0 for the zero time.
func millis(t time.Time) int64 {
	if t.IsZero() {
		return 0
	}
	return t.UnixMilli()
}
