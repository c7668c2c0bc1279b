package pages

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/server/web/internal/refusal"
)

// requestLists sorts requests by what the caller can do with them.
type requestLists struct {
	Own, ToDecide []directory.Request
	// Page holds the rest, newest first.
	Page excerpt[directory.Request]
}

func (v *visit) requestLists(keep func(directory.Request) bool) (lists requestLists, err error) {
	requests, err := v.view.Requests(directory.RequestQuery{Settled: true})
	var rest []directory.Request
	for _, r := range requests {
		switch {
		case !keep(r):
		case r.MayWithdraw:
			lists.Own = append(lists.Own, r)
		case r.MayDecide:
			lists.ToDecide = append(lists.ToDecide, r)
		default:
			rest = append(rest, r)
		}
	}
	slices.Reverse(rest)
	lists.Page = excerptOf(v, rest)
	return lists, err
}

// Next returns those to answer first. The others move up as these are answered.
func (l requestLists) Next() []directory.Request { return l.ToDecide[:min(len(l.ToDecide), pageSize)] }

func (v *visit) requestsPage() error {
	words := schema.Fold(v.param("q"))
	lists, err := v.requestLists(func(r directory.Request) bool {
		return words == "" || strings.Contains(schema.Fold(r.What+" "+r.Asker.Name+" "+r.AskerName), words)
	})
	if err != nil {
		return err
	}
	v.render("requests", "Requests", struct {
		requestLists
		AsksCustodians bool
	}{lists, v.view.MayAskCustodians()})
	return nil
}

func (v *visit) groupRequestsPage() error {
	g, err := v.group()
	if err != nil {
		return err
	}
	lists, err := v.requestLists(func(r directory.Request) bool { return r.Group == g.ID })
	if err != nil {
		return err
	}
	v.render("join", g.title("Requests"), struct {
		*group
		requestLists
	}{g, lists})
	return nil
}

// changeRequests serves the forms of both pages.
func (v *visit) changeRequests() error {
	wish := directory.Wish{Reason: v.textArea("reason")}
	switch action := v.field("action"); action {
	case "join":
		g, err := v.group()
		if err != nil {
			return err
		}
		wish.Join = g.ID
	case "rosters":
		app, err := schema.ParseAppName(strings.TrimPrefix(strings.TrimSpace(v.field("app")), "app:"))
		if err != nil {
			return refusal.BadInput(err)
		}
		wish.Rosters, wish.App = v.field("rosters"), app
	case "unit":
		wish.Unit = &directory.UnitRequest{
			Org: v.field("org"), Source: v.field("source"), Budget: v.field("budget"), Affiliation: v.field("affiliation"),
			FacultyOnly: v.field("faculty_only") != "", UnitWide: v.field("unit_wide") != "",
		}
	case "withdraw":
		receipt, err := v.view.Withdraw(v.Context(), v.field("what"))
		if err != nil {
			return err
		}
		return v.done(v.URL.RequestURI(), "Your request is withdrawn.", receipt)
	case string(directory.Approved), string(directory.Denied), string(directory.Revoked):
		return v.decide(directory.RequestState(action))
	default:
		return unknownAction()
	}
	_, receipt, err := v.view.Ask(v.Context(), wish)
	if err != nil {
		return err
	}
	return v.done(v.URL.Path, "Your request is sent. The answer will show here.", receipt)
}

func (v *visit) decide(verdict directory.RequestState) (err error) {
	d := directory.Decision{What: v.field("what"), Verdict: verdict, Note: v.textArea("note")}
	if d.Asker, err = v.site.ParseMember(v.field("asker")); err != nil {
		return refusal.BadInput(err)
	}
	if text := v.field("until"); text != "" && verdict == directory.Approved {
		if d.Until, _, err = schema.ParseMoment(text, v.Location); err != nil {
			return refusal.BadInput(err)
		}
	}
	receipt, err := v.view.Decide(v.Context(), d)
	if err != nil {
		return err
	}
	return v.done(v.URL.RequestURI(), "The request of "+d.Asker.String()+" for "+d.What+" is "+string(verdict)+".", receipt)
}

// textArea reads a field whose line ends a browser sends as CR LF.
func (v *visit) textArea(name string) string { return strings.ReplaceAll(v.field(name), "\r\n", "\n") }
