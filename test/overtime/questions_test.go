package overtime

import (
	"fmt"
	"net/url"
	"time"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

// questions holds requests that change nothing, each with the kind under which a fault is reported.
type questions []struct {
	kind string
	request
}

func (q *questions) add(kind string, requests ...request) {
	for _, r := range requests {
		*q = append(*q, questions{{r.door + ": " + kind, r}}...)
	}
}

// overview asks for all that a caller is sent without naming anyone.
func (w *twins) overview(caller string) (q questions) {
	q.add("people", search(caller, harness.People, "(objectClass=*)", "*", "+"))
	q.add("groups", search(caller, harness.Groups, "(|(groupId=u_ann*)(groupId=u_bob*)(groupId=u_dean*)(groupId=course_*)(groupId=uw_*))",
		"member", "memberUid", "owner", "mail", "mailAllowedSender", "gidNumber", "modifyTimestamp", "entryUUID"))
	q.add("changes", changes(caller, w.pastStep()))
	if !isApp(caller) {
		q.add("requests", page(caller, nil, "/requests"))
	}
	if caller == mailer {
		q.add("lists", mailLookup("(mail=*)", "member", "mailSenderPolicy", "mailAllowedSender"))
	}
	return q
}

func (w *twins) aboutSite(caller string) (q questions) {
	q.add("tree", search(caller, harness.Base, "(objectClass=*)", "*", "+"))
	for _, filter := range []string{"(title=staff)", "(!(ou=Health))", "(eduPersonAffiliation=student)", "(!(employeeType=*))", "(telephoneNumber=*1*)", "(uid=k*)", "(!(memberOf=*))"} {
		q.add("filter on people", search(caller, harness.People, filter, "1.1"))
	}
	for _, key := range []string{"title", "telephoneNumber"} {
		sorted := ldap.NewControlServerSideSortingWithSortKeys([]*ldap.SortKey{{AttributeType: key}})
		q.add("sort", searchWith([]ldap.Control{sorted}, caller, harness.People, "(uid=*)", key))
	}
	q.add("list", command(caller, "group list --long"))
	q.add("upkeep", command(caller, "attention --json"), command(caller, "group list --overdue"), api(caller, "GET", "/deleted"))
	q.add("requests", command(caller, "request list --all"), api(caller, "GET", "/request?all=true"))
	q.add("find people", command(caller, "person find %s", w.sample.of("k", "kim", "kim@example.edu")), api(caller, "GET", "/people?q=%s", w.sample.of("k", "e", "kim@example.edu")))
	if !isApp(caller) {
		q.add("home", page(caller, nil, "/"), page(caller, nil, "/groups?mine=joined"), page(caller, nil, "/groups?q=dean"))
	}
	return q
}

func (w *twins) aboutGroup(caller, id string) (q questions) {
	dn, then := harness.GroupDN(id), w.pastStep()
	q.add("show", command(caller, "group show %s", id), command(caller, "group show %s --json", id), api(caller, "GET", "/group/%s", id))
	q.add("members", command(caller, "group show %s --members", id), api(caller, "GET", "/group/%s/member", id),
		api(caller, "GET", "/group/%s/effective_member", id), api(caller, "GET", "/group/%s/effective_member?view=count", id))
	q.add("history", command(caller, "history %s --json", id), api(caller, "GET", "/group/%s/history", id))
	q.add("review", api(caller, "GET", "/group/%s/review", id), command(caller, "history %s --deleted", id))
	past := command(caller, "history %s --at %s", id, w.ended[then].UTC().Format(time.RFC3339Nano))
	past.text += fmt.Sprint(", the end of step ", then)
	q.add("past members", past)
	q.add("filter on a group", search(caller, harness.People, "(memberOf="+dn+")", "1.1"), search(caller, harness.People, "(!(memberOf="+dn+"))", "1.1"),
		search(caller, dn, "(member=*)", "1.1"), search(caller, dn, "(!(memberUid=k*))", "1.1"))
	if !isApp(caller) {
		for _, tab := range []string{"", "?show=direct", "/members.csv", "/sources", "/access", "/history", "/review", "/requests", "/settings"} {
			q.add("group"+tab, page(caller, nil, "/groups/%s%s", id, tab))
		}
	}
	if caller == mailer {
		q.add("expansion", mailLookup("(&(mail="+id+"@example.edu)(member=*))", "member", "mailSenderPolicy"))
	}
	return q
}

func (w *twins) aboutPerson(caller, netid, id string) (q questions) {
	person, group := harness.PersonDN(netid), harness.GroupDN(id)
	login := fmt.Sprintf("(|(uid=%s)(mail=%[1]s@example.edu))", netid)
	q.add("entry", search(caller, person, "(objectClass=*)", "*", "+"), search(caller, harness.People, login, "*", "+"))
	q.add("compare", compare(caller, group, "member", person), compare(caller, person, "memberOf", group), compare(caller, person, "title", "staff"))
	q.add("filter on a place", search(caller, harness.People, "(&"+login+"(!(memberOf="+group+")))", "1.1"),
		search(caller, harness.Groups, "(member="+person+")", "1.1"), search(caller, group, "(!(member="+person+"))", "1.1"))
	q.add("why", command(caller, "why %s %s", id, netid), api(caller, "GET", "/group/%s/why/%s", id, netid))
	q.add("offboarding", command(caller, "person offboard %s --dry-run", netid))
	q.add("place", api(caller, "GET", "/group/%s/member/%s", id, netid), api(caller, "GET", "/group/%s/effective_member/%s", id, netid))
	q.add("groups of", command(caller, "group list --member %s", netid), api(caller, "GET", "/search?member=%s", netid),
		api(caller, "GET", "/search?member=%s&type=effective", netid), api(caller, "GET", "/search?%s=%s", w.sample.of("owner", "student"), netid))
	if !isApp(caller) {
		q.add("why", page(caller, nil, "/groups/%s/why?who=%s", id, netid))
		q.add("person", page(caller, nil, "/people/%s", netid), page(caller, nil, "/people?q=%s", netid), page(caller, nil, "/groups?q=%s", netid))
		// A NetID as such is left out: a manager who types one learns that it exists.
		rows := url.Values{"action": {w.sample.of("add", "remove", "replace")}, "members": {fmt.Sprintf("cat\tSomeone <%s@example.edu>\n\tmax@example.edu", netid)}, "column": {w.sample.of("", "2")}}
		q.add("preview of a list", page(caller, rows, "/groups/%s/list", id))
		q.add("find a member", page(caller, nil, "/groups/%s?q=%s", id, netid))
	}
	if caller == mailer {
		q.add("sender", mailLookup("(&(groupId="+id+")(mailAllowedSender="+netid+"@example.edu))", "groupId"))
	}
	return q
}
