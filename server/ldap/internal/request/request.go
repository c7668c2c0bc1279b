// Package request turns the bytes that an LDAP client sends into requests: it
// frames, bounds, mends and decodes them.
package request

import (
	"errors"
	"fmt"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/ldap/internal/ber"
)

// Kind is the tag of a request's operation.
type Kind byte

// The kinds (RFC 4511, appendix B).
const (
	Bind     Kind = ber.Application | ber.Constructed | message.TagBindRequest
	Unbind   Kind = ber.Application | message.TagUnbindRequest
	Search   Kind = ber.Application | ber.Constructed | message.TagSearchRequest
	Modify   Kind = ber.Application | ber.Constructed | message.TagModifyRequest
	Add      Kind = ber.Application | ber.Constructed | message.TagAddRequest
	Delete   Kind = ber.Application | message.TagDelRequest
	ModifyDN Kind = ber.Application | ber.Constructed | message.TagModifyDNRequest
	Compare  Kind = ber.Application | ber.Constructed | message.TagCompareRequest
	Abandon  Kind = ber.Application | message.TagAbandonRequest
	Extended Kind = ber.Application | ber.Constructed | message.TagExtendedRequest
)

// ResponseTag returns the tag of the response that ends the operation, or 0 if
// it has none.
func (k Kind) ResponseTag() byte {
	switch k {
	case Unbind, Abandon:
		return 0
	case Search:
		return ber.Application | ber.Constructed | message.TagSearchResultDone
	}
	return (byte(k) | ber.Constructed) + 1
}

// Request is one decoded message. It shares no memory with its frame.
type Request struct {
	ID       int
	Kind     Kind
	Message  message.LDAPMessage
	Controls Controls

	mended bool
}

// Refusal is a fault that costs one request and leaves its connection usable.
type Refusal struct {
	Code    int // an LDAP result code
	Message string
}

func (r *Refusal) Error() string { return r.Message }

func refuse(code int, format string, args ...any) error {
	return &Refusal{code, fmt.Sprintf(format, args...)}
}

// Decode replaces r with the request in frame. Beside a [*Refusal], ID and Kind
// are set. Any other error means that the client must be disconnected (RFC
// 4511, section 4.1.1). No error quotes a value from the request.
func (r *Request) Decode(frame []byte, limits *Limits) error {
	*r = Request{}
	envelope, _, _ := ber.Take(frame, ber.Sequence)
	id, rest, ok := ber.TakeInt(envelope, ber.Integer)
	if !ok {
		return errors.New("a message has no valid ID")
	}
	operation, controls, err := ber.Next(rest)
	if err != nil {
		return err
	}
	r.ID, r.Kind = id, Kind(operation.Tag)
	switch r.Kind {
	case Bind, Unbind, Search, Modify, Add, Delete, ModifyDN, Compare, Abandon, Extended:
	default:
		return fmt.Errorf("tag %#x is not an LDAP request", operation.Tag)
	}
	if err := limits.check(operation, controls); err != nil {
		return err
	}
	if !r.read(frame) {
		r.Message = message.LDAPMessage{} // it may be half filled
		return refuse(ldapserver.LDAPResultProtocolError,
			"the request lacks a field, or has one that RFC 4511 does not allow")
	}
	return r.readControls(limits)
}

// Stops reports whether the request is an Abandon or a Cancel, and of which message.
func (r *Request) Stops() (id int, ok bool) {
	switch op := r.Message.ProtocolOp().(type) {
	case message.AbandonRequest:
		return int(op), true
	case message.ExtendedRequest:
		if op.RequestName() == ldapserver.NoticeOfCancel && op.RequestValue() != nil {
			value, _, _ := ber.Take(op.RequestValue().Bytes(), ber.Sequence)
			id, _, ok = ber.TakeInt(value, ber.Integer)
		}
	}
	return id, ok
}
