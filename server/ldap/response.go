package ldap

import (
	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

// result is an LDAPResult (RFC 4511, section 4.1.9). The zero value is success.
type result struct {
	code      int
	matchedDN string
	message   string
	extra     []byte // the encoded fields that the response's type adds
	controls  []byte // the encoded controls
}

// reply ends the request in hand, if its kind has a response.
func (c *conn) reply(r result) {
	c.code = r.code
	if tag := c.req.Kind.ResponseTag(); tag != 0 {
		c.out.acquire()
		c.out.buf = appendResult(c.out.buf, c.req.ID, tag, r)
		if len(c.out.buf) >= flushSize {
			_ = c.flush()
		}
	}
}

// failure turns an error of the directory into a result, and logs the cause
// that the client is not told.
func (c *conn) failure(err error) result {
	refusal := directory.AsError(err)
	if cause := refusal.Unwrap(); cause != nil && c.ctx.Err() == nil {
		c.describe(c.server.opts.Log.Error()).Str("op", string(c.operationName())).Err(cause).Msg("LDAP operation failed")
	}
	return result{code: int(refusal.Code), matchedDN: refusal.MatchedDN, message: refusal.Message}
}

// Write implements [ldapserver.ResponseWriter]. The codec encodes only the
// operation, since it writes some message IDs as negative numbers.
func (c *conn) Write(op message.ProtocolOp) {
	encoded, err := message.NewLDAPMessageWithProtocolOp(op).Write()
	if err != nil {
		c.reply(c.failure(err))
		return
	}
	envelope, _, _ := ber.Take(encoded.Bytes(), ber.Sequence)
	_, body, _ := ber.Take(envelope, ber.Integer)
	c.out.acquire()
	c.out.buf = append(appendEnvelope(c.out.buf, c.req.ID, len(body)), body...)
}

var _ ldapserver.ResponseWriter = (*conn)(nil)

// appendEnvelope starts a message whose operation and controls take size bytes.
func appendEnvelope(b []byte, id, size int) []byte {
	return ber.AppendInt(ber.AppendHeader(b, ber.Sequence, ber.IntSize(id)+size), ber.Integer, id)
}

func appendResult(b []byte, id int, tag byte, r result) []byte {
	length := ber.IntSize(r.code) + ber.Size(len(r.matchedDN)) + ber.Size(len(r.message)) + len(r.extra)
	size := ber.Size(length)
	if r.controls != nil {
		size += ber.Size(len(r.controls))
	}
	b = ber.AppendHeader(appendEnvelope(b, id, size), tag, length)
	b = ber.AppendInt(b, ber.Enumerated, r.code)
	b = ber.Append(b, ber.OctetString, r.matchedDN)
	b = ber.Append(b, ber.OctetString, r.message)
	b = append(b, r.extra...)
	if r.controls != nil {
		b = ber.Append(b, ber.Context|ber.Constructed|message.TagLDAPMessageControls, r.controls)
	}
	return b
}

// appendNotice appends a notice of disconnection (RFC 4511, section 4.4.1).
func appendNotice(b []byte, why result) []byte {
	why.extra = ber.Append(nil, ber.Context|message.TagExtendedResponseName, request.NoticeOfDisconnection)
	return appendResult(b, 0, request.Extended.ResponseTag(), why)
}

// appendControl appends a control whose value is a sequence of these fields.
func appendControl(b []byte, oid string, fields []byte) []byte {
	start := len(b)
	b = ber.Append(b, ber.OctetString, oid)
	b = ber.AppendHeader(b, ber.OctetString, ber.Size(len(fields)))
	return ber.Wrap(ber.Append(b, ber.Sequence, fields), start, ber.Sequence)
}
