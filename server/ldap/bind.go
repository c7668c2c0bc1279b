package ldap

import (
	"net"
	"strings"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

func (c *conn) becomeAnonymous() { c.caller, c.bound = directory.Caller{}, false }

// bind finds the connection anonymous, and leaves it so unless it succeeds.
func (c *conn) bind(op message.BindRequest) {
	if c.req.BindVersion() != 3 {
		c.reply(result{code: ldapserver.LDAPResultProtocolError, message: "only LDAP version 3 is supported"})
		return
	}
	if sasl, ok := op.Authentication().(message.SaslCredentials); ok {
		c.reply(c.saslBind(request.SASL(sasl)))
		return
	}
	c.reply(c.simpleBind(string(op.Name()), string(op.AuthenticationSimple())))
}

func (c *conn) simpleBind(name, password string) result {
	if name == "" && password == "" {
		return result{}
	}
	if password != "" && !c.private() {
		return result{code: ldapserver.LDAPResultConfidentialityRequired, message: "a password needs TLS: use LDAPS or StartTLS"}
	}
	caller, err := c.server.dir.Authenticate(c.ctx, name, password)
	if err != nil {
		return c.failure(err)
	}
	c.caller, c.bound = caller, true
	return result{}
}

// private reports whether the network cannot read the session.
func (c *conn) private() bool {
	peer, isTCP := c.socket.RemoteAddr().(*net.TCPAddr)
	return c.tls != nil || isTCP && peer.IP.IsLoopback()
}

// saslBind does SASL EXTERNAL (RFC 4513, section 5.2.3), whose credentials are
// the identity that the client wants to act as.
func (c *conn) saslBind(mechanism, authzID string) result {
	verify := c.server.opts.VerifyClient
	if mechanism != "EXTERNAL" || verify == nil {
		return result{code: ldapserver.LDAPResultAuthMethodNotSupported, message: "this SASL mechanism is not supported"}
	}
	if c.tls == nil || len(c.tls.ConnectionState().PeerCertificates) == 0 {
		return result{code: ldapserver.LDAPResultInappropriateAuthentication, message: "SASL EXTERNAL needs TLS with a client certificate"}
	}
	certificate, err := verify(c.tls.ConnectionState().PeerCertificates)
	if err != nil {
		c.describe(c.server.crowdLog.Info()).Err(err).Msg("refused a client certificate")
		return result{code: ldapserver.LDAPResultInvalidCredentials, message: "the client certificate is not trusted; the server's log has the cause"}
	}
	caller, err := c.server.dir.AuthenticateCertificate(certificate)
	if err != nil {
		return c.failure(err)
	}
	if authzID != "" && !strings.EqualFold(authzID, "dn:"+c.server.dir.View(caller).DN()) {
		return result{code: ldapserver.LDAPResultInvalidCredentials, message: "a certificate cannot act as another identity"}
	}
	c.caller, c.bound = caller, true
	return result{}
}

// whoAmI answers RFC 4532.
func (c *conn) whoAmI(op message.ExtendedRequest) {
	if hasValue(op) {
		c.reply(result{code: ldapserver.LDAPResultProtocolError, message: "Who am I takes no value"})
		return
	}
	authzID := c.view().DN()
	if authzID != "" {
		authzID = "dn:" + authzID
	}
	c.reply(result{extra: ber.Append(nil, ber.Context|message.TagExtendedResponseValue, authzID)})
}

// startTLS answers RFC 4511, section 4.14. As in OpenLDAP, an identity that was
// set up in the clear does not carry over.
func (c *conn) startTLS(op message.ExtendedRequest) {
	switch {
	case hasValue(op):
		c.reply(result{code: ldapserver.LDAPResultProtocolError, message: "StartTLS takes no value"})
	case c.server.opts.TLS == nil:
		c.reply(result{code: ldapserver.LDAPResultUnavailable, message: "TLS is not configured"})
	case c.tls != nil:
		c.reply(result{code: ldapserver.LDAPResultOperationsError, message: "TLS is already in use"})
	case len(c.in.Pending()) > 0:
		// Those bytes came in the clear, and would pass for protected ones.
		c.reply(result{code: ldapserver.LDAPResultOperationsError, message: "nothing may follow StartTLS until it is answered"})
	default:
		response := ldapserver.NewExtendedResponse(ldapserver.LDAPResultSuccess)
		response.SetResponseName(ldapserver.NoticeOfStartTLS)
		c.Write(response)
		c.becomeAnonymous()
		c.upgrade = true
	}
}

// hasValue takes an empty value for an absent one, as some clients send it.
func hasValue(op message.ExtendedRequest) bool {
	return op.RequestValue() != nil && *op.RequestValue() != ""
}
