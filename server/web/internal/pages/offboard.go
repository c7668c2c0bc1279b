package pages

import (
	"fmt"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// offboarding reads the address, which the preview and its form share.
func (v *visit) offboarding() (o directory.Offboarding, err error) {
	if o.Person, err = schema.ParseNetID(v.PathValue("netid")); err != nil {
		return o, refusal.BadInput(err)
	}
	if stem := strings.TrimSpace(v.param("stem")); stem != "" {
		if o.Stem, err = v.site.ParseGroup(stem); err != nil {
			return o, refusal.BadInput(err)
		}
	}
	if heir := v.param("to"); heir != "" {
		o.Heir = new(schema.Member)
		*o.Heir, err = v.typedMember(heir)
	}
	return o, err
}

func (v *visit) offboardPage() error {
	o, err := v.offboarding()
	var preview directory.Offboarded
	if o.DryRun = true; err == nil {
		preview, err = v.view.Offboard(v.Context(), o)
	}
	if err != nil {
		v.problem = refusal.Of(v.Request, err)
	}
	v.render("offboard", "Offboard "+string(o.Person), struct {
		directory.Offboarded
		Person schema.NetID
	}{preview, o.Person})
	return nil
}

func (v *visit) offboard() error {
	if number := v.field("undo"); number != "" {
		return v.undoOffboarding(number)
	}
	o, err := v.offboarding()
	if err != nil {
		return err
	}
	done, err := v.view.Offboard(v.Context(), o)
	if err != nil {
		return err
	}
	return v.done(fmt.Sprint(v.URL.EscapedPath(), "?change=", done.Change), fmt.Sprintf("Offboarded %s from %s.", o.Person, count(len(done.Partings), "group")), done.Receipt)
}

func (v *visit) undoOffboarding(number string) error {
	change, err := changeNumber(number)
	if err != nil {
		return err
	}
	receipt, err := v.view.Undo(v.Context(), "", change)
	if err != nil {
		return err
	}
	return v.done(v.URL.EscapedPath(), "Undone.", receipt)
}
