package ldap

import (
	"strings"

	"github.com/vjeantet/goldap/message"

	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

func (c *conn) add(op message.AddRequest) {
	attributes := make([]directory.Modification, len(op.Attributes()))
	for i, a := range op.Attributes() {
		attributes[i] = directory.Modification{Op: directory.AddValues, Attribute: string(a.Type_()), Values: stringsOf(a.Vals())}
	}
	c.acknowledge(c.view().AddEntry(c.ctx, string(op.Entry()), attributes))
}

func (c *conn) modify(op message.ModifyRequest) {
	changes := make([]directory.Modification, len(op.Changes()))
	for i, change := range op.Changes() {
		a := change.Modification()
		changes[i] = directory.Modification{Op: directory.ModifyOp(change.Operation()), Attribute: string(a.Type_()), Values: stringsOf(a.Vals())}
	}
	c.acknowledge(c.view().ModifyEntry(c.ctx, string(op.Object()), changes))
}

func (c *conn) delete(op message.DelRequest) {
	c.acknowledge(c.view().DeleteEntry(c.ctx, string(op)))
}

// rename ignores deleteoldrdn: an entry's naming values follow its name.
func (c *conn) rename(op message.ModifyDNRequest) {
	dn, newRDN, newSuperior := request.Rename(op)
	c.acknowledge(c.view().RenameEntry(c.ctx, dn, newRDN, newSuperior))
}

// acknowledge ends an update. The reply goes out at once, so that pipelined
// updates do not hold back word of those that are done.
func (c *conn) acknowledge(receipt directory.Receipt, err error) {
	if err != nil {
		c.reply(c.failure(err))
	} else {
		c.reply(result{message: strings.Join(receipt.Warnings, "; ")})
	}
	_ = c.flush()
}
