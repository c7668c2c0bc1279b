package directory

import (
	"cmp"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
)

var recordClasses = []string{"top", workforce.RecordClassName}

// recordEntry is a workforce record as the caller sees it.
type recordEntry struct {
	*reach
	index *recordIndex
	at    int
	// hidden holds the classes of column that the caller may not read in this record.
	hidden   workforce.Class
	revealed []string // all the values, once one that is secure was needed
}

// set points e at a record, and reports whether the caller sees it. This is
// where the data levels are enforced.
func (e *recordEntry) set(at int) bool {
	e.at, e.hidden, e.revealed = at, workforce.Open, nil
	if !e.level.Secure() {
		e.hidden = workforce.Secure
	}
	if e.level.Statewide() || e.grant.covers(e.index.areas[at]) {
		return true
	}
	// Narrowing only decides whether the record shows. Who it is stays hidden in any case.
	e.hidden = workforce.Secure | workforce.Identifying
	return e.level.Limited() && !e.narrowed
}

func (e *recordEntry) name() [3]string {
	return [3]string{"cn=", e.index.Records[e.at].ID.String(), e.tail}
}

func (e *recordEntry) types() []*schema.AttributeType { return e.universe.types }

func (e *recordEntry) hides(attr *schema.AttributeType) bool { return e.classes[attr]&e.hidden != 0 }

func (e *recordEntry) values(attr *schema.AttributeType, buf []string) Attribute {
	record := &e.index.Records[e.at]
	place, isColumn := e.universe.places[attr]
	switch {
	case attr == schema.AttrObjectClass:
		return Attribute{Values: recordClasses}
	case attr == schema.AttrCN || attr == schema.AttrEntryUUID:
		return text(buf, record.ID.String())
	case !isColumn:
		return structural(e, attr, buf, false)
	case e.hides(attr):
		return Attribute{}
	case e.index.Columns[place].Class&workforce.Secure == 0:
		return text(buf, record.Values[place])
	case e.revealed == nil:
		var err error
		if e.revealed, err = e.index.Reveal(e.key, record); err != nil {
			e.fault = cmp.Or(e.fault, explainKey(err))
			return Attribute{}
		}
	}
	return text(buf, e.revealed[place])
}

// decide makes a term on a hidden column Undefined, whether or not it has a value.
func (e *recordEntry) decide(t *term) (logic.Truth, bool) {
	if e.hides(t.attr) {
		return logic.Undefined, true
	}
	return logic.False, false
}
