package ldap

import (
	"strings"
	"time"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

// Operation names a kind of request, for metrics and logs: bind, unbind, search,
// compare, add, modify, delete, modifydn, abandon, cancel, starttls, whoami, or
// extended for any other.
type Operation string

// Observer is told of each operation, with its LDAP result code and the time
// from decoding it to having its result. An abandoned search has the code
// canceled (118). It is called on every connection's goroutine and must be quick.
type Observer func(op Operation, code int, elapsed time.Duration)

func (c *conn) operationName() Operation {
	switch c.req.Kind {
	case request.Compare:
		return "compare"
	case request.Search:
		return "search"
	case request.Bind:
		return "bind"
	case request.Unbind:
		return "unbind"
	case request.Abandon:
		return "abandon"
	case request.Add:
		return "add"
	case request.Modify:
		return "modify"
	case request.Delete:
		return "delete"
	case request.ModifyDN:
		return "modifydn"
	}
	switch op, _ := c.req.Message.ProtocolOp().(message.ExtendedRequest); op.RequestName() {
	case ldapserver.NoticeOfStartTLS:
		return "starttls"
	case ldapserver.NoticeOfWhoAmI:
		return "whoami"
	case ldapserver.NoticeOfCancel:
		return "cancel"
	}
	return "extended"
}

// beginObserving reads the monotonic clock, if anyone wants to know.
func (s *Server) beginObserving() time.Duration {
	if s.opts.Observe == nil && !s.opts.Config.AccessLog {
		return 0
	}
	return time.Since(s.started)
}

func (c *conn) observe(began time.Duration) {
	opts := &c.server.opts
	if opts.Observe != nil {
		opts.Observe(c.operationName(), c.code, time.Since(c.server.started)-began)
	}
	if opts.Config.AccessLog {
		c.logAccess(time.Since(c.server.started) - began)
	}
}

// logAccess leaves out every value, since a filter may hold a social security
// number, and the name in a failed bind, which may be a misplaced password.
func (c *conn) logAccess(elapsed time.Duration) {
	e := c.describe(c.server.opts.Log.Info()).
		Bool("tls", c.tls != nil).
		Str("caller", c.view().DN()).
		Int("id", c.req.ID).
		Str("op", string(c.operationName()))
	var dn string
	switch op := c.req.Message.ProtocolOp().(type) {
	case message.SearchRequest:
		dn = string(op.BaseObject())
		var shape strings.Builder
		writeShape(&shape, c.req.Filter(op.Filter(), nil))
		e.Int("scope", op.Scope().Int()).Str("filter", clip(shape.String())).Int("entries", c.entries)
	case message.CompareRequest:
		dn = string(op.Entry())
		e.Str("attribute", clip(string(op.Ava().AttributeDesc())))
	case message.AddRequest:
		dn = string(op.Entry())
	case message.ModifyRequest:
		dn = string(op.Object())
	case message.DelRequest:
		dn = string(op)
	case message.ModifyDNRequest:
		dn, _, _ = request.Rename(op)
	}
	if dn != "" {
		e.Str("dn", clip(dn))
	}
	e.Int("code", c.code).Dur("elapsed", elapsed).Msg("ldap")
}

var filterSigns = [...]string{
	schema.And: "&", schema.Or: "|", schema.Not: "!",
	schema.Equal: "=?", schema.Substrings: "=?*?", schema.Present: "=*", schema.Approx: "~=?",
	schema.GreaterOrEqual: ">=?", schema.LessOrEqual: "<=?", schema.Extensible: ":=?",
}

// writeShape writes a filter with ? for its values.
func writeShape(b *strings.Builder, f schema.Filter) {
	b.WriteString("(" + f.Attribute + filterSigns[f.Op])
	for _, operand := range f.Operands {
		writeShape(b, operand)
	}
	b.WriteByte(')')
}

// clip keeps a client from filling the log.
func clip(s string) string {
	const longest = 512
	if len(s) > longest {
		return s[:longest] + "..."
	}
	return s
}
