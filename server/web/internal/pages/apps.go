package pages

import (
	"net/http"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
	"github.com/groupsd/groupsd/server/web/internal/signin"
)

func appPath(name schema.AppName) string { return "/apps/" + string(name) }

func (v *visit) appsPage() error {
	apps, err := v.view.Apps()
	if err != nil {
		return err
	}
	slices.SortFunc(apps, func(a, b directory.App) int { return strings.Compare(string(a.Name), string(b.Name)) })
	v.render("apps", "Applications", struct{ Page excerpt[directory.App] }{excerptOf(v, apps)})
	return nil
}

func (v *visit) registerApp() error {
	name, err := schema.ParseAppName(v.field("name"))
	if err != nil {
		return refusal.BadInput(err)
	}
	secret, err := v.view.AddApp(v.Context(), name)
	if err != nil {
		return err
	}
	return v.reveal(name, "Registered "+string(name)+".", secret)
}

// reveal shows a secret on the next page alone, so that loading that again neither shows nor replaces it.
func (v *visit) reveal(name schema.AppName, message, secret string) error {
	v.session.Flash.Store(&signin.Flash{Message: message, Secret: secret})
	return v.redirect(appPath(name))
}

func (v *visit) app() (*directory.App, error) {
	apps, err := v.view.Apps()
	if err != nil {
		return nil, err
	}
	for _, app := range apps {
		if string(app.Name) == v.PathValue("app") {
			return &app, nil
		}
	}
	return nil, refusal.New(http.StatusNotFound, "there is no such application")
}

// power is a service group, with an application's place in it.
type power struct {
	*directory.GroupInfo
	Place *directory.Listed // nil if it has none
}

func (v *visit) powersOf(app schema.Member) (powers []power, err error) {
	hits, _, err := v.view.FindGroups(directory.GroupQuery{Stem: schema.ServiceStem})
	if err != nil {
		return nil, err
	}
	for _, hit := range hits {
		if hit.Kind != schema.ServiceGroup || hit.IsStem {
			continue
		}
		var p power
		if p.GroupInfo, err = v.view.Group(hit.ID); err != nil {
			return nil, err
		}
		if p.Place, err = v.view.FindMember(hit.ID, app, directory.Effective); err != nil {
			return nil, err
		}
		powers = append(powers, p)
	}
	return powers, nil
}

func (v *visit) appPage() (err error) {
	data := struct {
		*directory.App
		Powers   []power
		Viewable groupList
	}{}
	if data.App, err = v.app(); err != nil {
		return err
	}
	app := data.Name.Member()
	if data.Powers, err = v.powersOf(app); err != nil {
		return err
	}
	if data.Viewable, err = v.list(directory.GroupQuery{ViewableBy: &app, Words: v.param("q"), After: schema.GroupID(v.param("after"))}, pageSize); err != nil {
		return err
	}
	v.render("app", string(data.Name), data)
	return nil
}

func (v *visit) changeApp() error {
	app, err := v.app()
	if err != nil {
		return err
	}
	switch action := v.field("action"); action {
	case "give", "take":
		return v.changePower(app.Name, action == "give")
	case "rotate":
		if v.field("sure") == "" {
			return refusal.New(http.StatusBadRequest, "to replace the secret, confirm that the old one may stop working")
		}
		secret, err := v.view.RotateSecret(v.Context(), app.Name)
		if err != nil {
			return err
		}
		return v.reveal(app.Name, "The old secret no longer works.", secret)
	case "remove":
		if strings.TrimSpace(v.field("confirm")) != string(app.Name) {
			return refusal.New(http.StatusBadRequest, "to remove the application, type its name: %s", app.Name)
		}
		if err := v.view.RemoveApp(v.Context(), app.Name); err != nil {
			return err
		}
		return v.done("/apps", "Removed "+string(app.Name)+".", directory.Receipt{})
	}
	return unknownAction()
}

func (v *visit) changePower(name schema.AppName, give bool) error {
	id, err := v.site.ParseGroup(v.field("group"))
	if err != nil {
		return refusal.BadInput(err)
	}
	app := []schema.Member{name.Member()}
	e, message := directory.Edit{Remove: app}, "It is no longer a direct member of "
	if give {
		e, message = directory.Edit{Add: app}, "It is now in "
	}
	receipt, err := v.view.EditGroup(v.Context(), id, e)
	if err != nil {
		return err
	}
	return v.done(appPath(name), message+string(id)+".", receipt)
}
