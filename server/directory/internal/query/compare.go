package query

import (
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/logic"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// Compare reports whether an entry has a value.
func (e *Engine) Compare(words Vocabulary, item Item, attribute, value string) (bool, error) {
	c := compiler{Engine: e, Vocabulary: words}
	t := c.compileOn(c.Attribute(attribute), &schema.Filter{Op: schema.Equal, Value: value})
	switch {
	case t.Attr == nil:
		return false, refusal.New(refusal.UndefinedAttributeType, "there is no attribute type %.80q", attribute)
	case t.Spoilt:
		return false, refusal.New(refusal.InvalidSyntax, "the value is not valid for %s", t.Attr.Name)
	}
	// A membership is never a missing attribute: that would tell an empty group from one whose members are hidden.
	t.Compared = true
	if result, decided := item.Decide(&t); decided && result == logic.Undefined {
		return false, item.Withheld(t.Attr)
	} else if decided {
		return result == logic.True, nil
	}
	m := matcher{compiler: c}
	if m.match(&t, item) == logic.True {
		return true, nil
	}
	if t.Op = schema.Present; m.match(&t, item) != logic.True {
		return false, refusal.New(refusal.NoSuchAttribute, "the entry has no %s", t.Attr.Name)
	}
	return false, nil
}
