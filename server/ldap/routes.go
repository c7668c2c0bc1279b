package ldap

import (
	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"
)

// newRoutes lists the commonest operations first, since the router tries each
// in turn. Abandon and Cancel must have routes: the router's own handlers need
// the library's connection.
func newRoutes() *ldapserver.RouteMux {
	routes := ldapserver.NewRouteMux()
	routes.Compare(route((*conn).compare))
	routes.Search(route((*conn).search))
	routes.Bind(route((*conn).bind))
	routes.Abandon(route((*conn).abandon))
	routes.Modify(route((*conn).modify))
	routes.Add(route((*conn).add))
	routes.Delete(route((*conn).delete))
	routes.Extended(route((*conn).startTLS)).RequestName(ldapserver.NoticeOfStartTLS)
	routes.Extended(route((*conn).whoAmI)).RequestName(ldapserver.NoticeOfWhoAmI)
	routes.Cancel(route((*conn).cancelOperation))
	routes.NotFound(route((*conn).unrouted))
	return routes
}

func route[Op message.ProtocolOp](handle func(*conn, Op)) ldapserver.HandlerFunc {
	return func(w ldapserver.ResponseWriter, m *ldapserver.Message) {
		handle(w.(*conn), m.ProtocolOp().(Op))
	}
}

// unrouted takes what the router has no route for. An Unbind needs no work.
func (c *conn) unrouted(op message.ProtocolOp) {
	switch op := op.(type) {
	case message.ModifyDNRequest:
		c.rename(op)
	case message.ExtendedRequest:
		c.reply(result{code: ldapserver.LDAPResultProtocolError, message: "this extended operation is not supported"})
	}
}
