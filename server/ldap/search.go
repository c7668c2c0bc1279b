package ldap

import (
	"errors"
	"sync"
	"time"

	"github.com/vjeantet/goldap/message"
	"github.com/vjeantet/ldapserver"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/ldap/internal/ber"
	"github.com/groupsd/groupsd/server/ldap/internal/request"
)

func (c *conn) compare(op message.CompareRequest) {
	assertion := op.Ava()
	holds, err := c.view().Compare(c.ctx, string(op.Entry()), string(assertion.AttributeDesc()), string(assertion.AssertionValue()))
	switch {
	case err != nil:
		c.reply(c.failure(err))
	case holds:
		c.reply(result{code: ldapserver.LDAPResultCompareTrue})
	default:
		c.reply(result{code: ldapserver.LDAPResultCompareFalse})
	}
}

// queryRoom holds a common search, which then leaves less garbage.
type queryRoom struct {
	query    directory.Query
	operands [4]schema.Filter
}

var queryRooms = sync.Pool{New: func() any { return new(queryRoom) }}

func (r *queryRoom) release() {
	*r = queryRoom{}
	queryRooms.Put(r)
}

func (c *conn) search(op message.SearchRequest) {
	room := queryRooms.Get().(*queryRoom)
	defer room.release()
	query := &room.query
	*query = directory.Query{
		Base:         string(op.BaseObject()),
		Scope:        directory.Scope(op.Scope()),
		Filter:       c.req.Filter(op.Filter(), room.operands[:]),
		Attributes:   stringsOf(op.Attributes()),
		TypesOnly:    op.TypesOnly().Bool(),
		SizeLimit:    op.SizeLimit().Int(),
		TimeLimit:    time.Duration(op.TimeLimit()) * time.Second,
		Page:         c.req.Controls.Page,
		Sort:         c.req.Controls.Sort,
		SortCritical: c.req.Controls.SortCritical,
	}
	outcome, err := c.watchedSearch(query)

	var r result
	switch {
	case err == nil:
		r.message = outcome.Diagnostic
	case c.out.err != nil || errors.Is(err, errAbandoned):
		c.code = ldapserver.LDAPResultCanceled
		return
	case errors.Is(err, errCancelled):
		r.code = ldapserver.LDAPResultCanceled
	case errors.Is(err, errCrowded):
		r = result{code: ldapserver.LDAPResultBusy, message: err.Error()}
	default:
		r = c.failure(err)
		if r.message == "" {
			r.message = outcome.Diagnostic
		}
	}
	r.controls = searchControls(query, outcome, err == nil || c.entries > 0)
	c.reply(r)
}

// searchControls encodes the answers to a search's controls. A search that
// failed before its first entry says nothing of its order, unless that was why.
func searchControls(query *directory.Query, outcome directory.Outcome, answered bool) (controls []byte) {
	if query.Sort != nil && (answered || outcome.SortFault != 0) {
		fields := ber.AppendInt(nil, ber.Enumerated, int(outcome.SortFault))
		if outcome.SortAttribute != "" {
			fields = ber.Append(fields, ber.Context, outcome.SortAttribute)
		}
		controls = appendControl(controls, request.SortResponseControl, fields)
	}
	if query.Page != nil {
		const noEstimate = 0
		fields := ber.Append(ber.AppendInt(nil, ber.Integer, noEstimate), ber.OctetString, outcome.Cookie)
		controls = appendControl(controls, request.PagingControl, fields)
	}
	return controls
}

func stringsOf[T ~string](values []T) []string {
	if len(values) == 0 {
		return nil
	}
	plain := make([]string, len(values))
	for i, v := range values {
		plain[i] = string(v)
	}
	return plain
}
