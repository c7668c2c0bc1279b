package workforce

import (
	"cmp"
	"slices"

	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

var recordClasses = []string{"top", wf.RecordClassName}

// recordEntry is a workforce record as the caller sees it.
type recordEntry struct {
	*reach
	index *recordIndex
	at    int
	// hidden holds the classes of column that the caller may not read in this record.
	hidden   wf.Class
	revealed []string // all the values, once one that is secure was needed
}

// set points e at a record, and reports whether the caller sees it.
func (e *recordEntry) set(at int) (shown bool) {
	e.at, e.revealed = at, nil
	e.hidden, shown = e.reading.Record(e.index.areas[at])
	return shown
}

func (e *recordEntry) Name() [3]string {
	return [3]string{"cn=", e.index.Records[e.at].ID.String(), e.tail}
}

func (e *recordEntry) Types() []*schema.AttributeType { return e.universe.types }

func (e *recordEntry) hides(attr *schema.AttributeType) bool { return e.classes[attr]&e.hidden != 0 }

func (e *recordEntry) Values(attr *schema.AttributeType, buf []string) query.Attribute {
	record := &e.index.Records[e.at]
	place, isColumn := e.universe.places[attr]
	switch {
	case attr == schema.AttrObjectClass:
		return query.Attribute{Values: recordClasses}
	case attr == schema.AttrCN || attr == schema.AttrEntryUUID:
		return query.Text(buf, record.ID.String())
	case !isColumn:
		return query.Structural(e, attr, buf, false)
	case e.hides(attr):
		return query.Attribute{}
	case e.index.Columns[place].Class&wf.Secure == 0:
		return query.Text(buf, record.Values[place])
	case e.revealed == nil:
		var err error
		if e.revealed, err = e.index.Reveal(e.key, record); err != nil {
			e.fault = cmp.Or(e.fault, explainKey(err))
			return query.Attribute{}
		}
	}
	return query.Text(buf, e.revealed[place])
}

// Decide makes a term on a hidden column Undefined, whether or not it has a value.
func (e *recordEntry) Decide(t *query.Term) (logic.Truth, bool) {
	if e.hides(t.Attr) {
		return logic.Undefined, true
	}
	return logic.False, false
}

func (e *recordEntry) Withheld(attr *schema.AttributeType) error {
	return refusal.New(refusal.InsufficientAccess, "your data level does not allow %s in this record", attr.Name)
}

func (e *recordEntry) section(first uint32, visit func(uint32, query.Item) bool) {
	numbers := e.index.numbers
	for at, _ := slices.BinarySearch(numbers, first); at < len(numbers); at++ {
		if e.set(at) && !visit(numbers[at], e) {
			return
		}
	}
}
