package test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/test/internal/harness"
)

const mailPage = "mail.md"

// followRecipe runs the shell block under a heading, and returns the secret that it prints first.
func followRecipe(site *harness.Site, page, heading string) string {
	secret, _, _ := strings.Cut(site.Shell(site.Recipe(page, heading, "sh")).Want(0).Stdout, "\n")
	return secret
}

// publicCA copies the site's CA to where a server that drops root can read it.
func publicCA(t *testing.T, site *harness.Site) string {
	return harness.WritePublicFile(t, filepath.Join(harness.PublicDir(t), "ca.crt"), harness.ReadFile(t, site.CA()))
}

func groupsMatching(site *harness.Site, as harness.Login, filter string) []string {
	return site.Search(as, harness.Groups, filter, "groupId").Want(0).Values("groupId")
}

// startMailRecipe runs Postfix as the page sets it up, with some mailboxes.
func startMailRecipe(t *testing.T, site *harness.Site, mailboxes string) *harness.Postfix {
	connection := site.Recipe(mailPage, "Postfix", "ini", "SECRET", followRecipe(site, mailPage, "Postfix"), recipesCA, publicCA(t, site))
	files := map[string]string{
		"group-senders":  site.Recipe(mailPage, "group-senders", "sh"),
		"group-fallback": site.Recipe(mailPage, "group-fallback", "text"),
		"master.cf":      site.Recipe(mailPage, "master.cf", "text", "groupmail", "nobody"),
		"main.cf":        site.Recipe(mailPage, "main.cf", "ini"),
	}
	for _, table := range []string{"group-addresses.cf", "group-members.cf", "group-guarded.cf", "group-senders.cf"} {
		files[table] = connection + site.Recipe(mailPage, table, "ini")
	}
	return harness.StartPostfix(t, files, strings.Fields(mailboxes+" postmaster")...)
}

func TestMailThroughPostfix(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	server := site.Serve()
	site.Run("group", "create", "u_prof_lab", "--as", "prof", "--exchange", "on")
	site.Run("group", "add", "u_prof_lab", "stud", "ferpa", "mailonly", "gone", "group:"+healthStaff)
	const members = "stud mailonly staff quiet"
	postfix := startMailRecipe(t, site, members+" ferpa gone prof emer")
	sent := 0
	send := func(from, to string, code int, mailboxes string) {
		t.Helper()
		sent++
		subject := fmt.Sprint("message ", sent)
		if got := postfix.Send(from, to, subject); got != code {
			t.Fatalf("from %q to %s: reply %d, want %d", from, to, got, code)
		}
		wantWords(t, "from "+from, postfix.Delivered(subject), mailboxes)
	}

	const lab = "u_prof_lab@example.edu"
	send("stud@example.edu", lab, 250, members)
	send("MailOnly@Example.edu", "U_Prof_Lab@Example.edu", 250, members)
	for _, from := range []string{"emer@example.edu", "ferpa@example.edu", "gone@example.edu", "stud@example.org", "*@example.edu", ""} {
		send(from, lab, 554, "")
	}
	send("emer@example.edu", "u_prof_lab+news@example.edu", 554, "")
	send("stud@example.edu", "u_prof_lab+news@example.edu", 250, members)
	send("emer@example.edu", "prof@example.edu", 250, "prof")
	send("stud@example.edu", cse142+"@example.edu", 550, "")

	site.Run("group", "create", "u_prof_chairs", "--as", "prof")
	site.Run("group", "add", "u_prof_chairs", "emer")
	site.Try("group", "set", "u_prof_lab", "--senders", "group:u_prof_chairs").Want(0).Says("mail.example.edu may not view")
	send("emer@example.edu", lab, 554, "")
	site.Run("group", "grant", "u_prof_chairs", "viewer", "app:mail.example.edu")
	send("emer@example.edu", lab, 250, members)
	send("stud@example.edu", lab, 554, "")

	site.Run("group", "set", "u_prof_lab", "--senders", "anyone")
	send("stud@example.org", lab, 250, members)
	server.Stop()
	send("stud@example.org", lab, 451, "")
}

func TestReportsToASenderNameNoMember(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	// Neither mailonly (code 201) nor staff has a mailbox. Whether quiet (code 2) is staff or faculty is hidden.
	postfix := startMailRecipe(t, site, "stud quiet")
	for _, c := range []struct{ name, members, require, mailboxes string }{
		{"many", "mailonly quiet staff", "uw_member", "postmaster quiet"},
		{"one", "mailonly", "uw_member", "postmaster"},
		{"passes", "quiet", "uw_staff", "quiet"},
		{"fails", "quiet", "uw_faculty", "postmaster"},
		{"hidden", "ferpa", "uw_member", "postmaster"},
	} {
		id := "u_prof_" + c.name
		site.Run("group", "create", id, "--as", "prof", "--exchange", "on", "--senders", "anyone", "--require", c.require)
		site.Run(append([]string{"group", "add", id}, strings.Fields(c.members)...)...)
		if code := postfix.SendTraced("stud@example.edu", id+"@example.edu", c.name); code != 250 {
			t.Errorf("%s: reply %d, want 250", id, code)
		}
		wantWords(t, id, postfix.Delivered(c.name), c.mailboxes+" stud")
	}
	reports := postfix.Mailbox("stud")
	if told := regexp.MustCompile(`mailonly|quiet|staff|ferpa|postmaster@|Action: failed`).FindAllString(reports, -1); told != nil {
		t.Errorf("the sender is told %q:\n%s", told, reports)
	}
	if n := strings.Count(reports, "X-Postfix; delivery via group-mail: alias expanded"); n != 5 {
		t.Errorf("%d of the 5 reports say only that the address was expanded:\n%s", n, reports)
	}
	if !strings.Contains(postfix.Mailbox("postmaster"), "mailonly@example.edu") {
		t.Error("the postmaster is not told of the missing mailbox")
	}
}

func TestMailMarks(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Configure("directory.mail_domain", "lists.example.edu")
	site.Serve()
	app := site.App("reader")
	group := func(line string) harness.Result { return site.Try(strings.Fields("group " + line)...) }
	for _, line := range []string{
		"create u_prof_inner --as prof", "create u_prof_middle", "create u_prof_outer", "create u_prof_class",
		"add u_prof_middle group:u_prof_inner", "add u_prof_outer group:u_prof_middle", "add u_prof_class group:" + cse142,
		"set u_prof_outer --exchange on", "set " + healthStaff + " --exchange on", "set " + cse142 + " --google on",
	} {
		group(line).Want(0)
	}
	for _, line := range []string{
		"set " + cse142 + " --exchange on", "set uw_students --exchange on", "set u_prof_class --exchange on",
		"add u_prof_inner group:u_prof_class", "set u_prof_middle --require uw_students", "set u_prof_outer --exclude " + cse142,
		"set u_prof_inner --exchange on --classification restricted",
	} {
		group(line).Want(1).Says("Exchange")
	}
	group("set " + healthStaff + " --google on --as prof").Want(1)
	site.Run("sync", "--as-of", "2016-02-02")
	wantWords(t, "Exchange", groupsMatching(site, app, "(exchangeEnabled=TRUE)"), "u_prof_outer "+healthStaff)
	wantWords(t, "Google", groupsMatching(site, app, "(googleEnabled=TRUE)"), cse142)
	wantWords(t, "by address", groupsMatching(site, app, "(mail=U_prof_outer@lists.example.edu)"), "u_prof_outer")

	group("set u_prof_inner --classification restricted").Want(0).Says("now off for u_prof_outer")
	group("set u_prof_inner --classification public").Want(0)
	wantWords(t, "after tightening", groupsMatching(site, app, "(mail=*)"), healthStaff)
}

func TestAllowedSendersTellNothingNew(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	site.Serve()
	site.Run("group", "create", "u_prof_lab", "--as", "prof", "--exchange", "on")
	site.Run("group", "add", "u_prof_lab", "stud", "ferpa", "mailonly", "quiet")
	site.Run("group", "create", "u_prof_class", "--exchange", "on", "--senders", "group:"+cse142)
	viewer, gate := site.App("viewer", "u_groups_course-read"), site.App("gate", "u_groups_authorizers")
	site.Run("group", "grant", "u_prof_lab", "viewer", "app:viewer")
	site.Run("group", "grant", "u_prof_lab", "viewer", "app:gate")
	const unseen = "unseen"
	for _, c := range []struct {
		as         harness.Login
		lab, class string
	}{
		{site.App("stranger"), unseen, unseen},
		{viewer, "stud quiet", "prof tutor stud"},
		{gate, "stud quiet", unseen},
		{site.App("mail", "u_groups_mail-systems"), "stud quiet mailonly", unseen},
		// The admin knows the hidden members' NetIDs, but not their addresses.
		{site.Person("prof"), "stud quiet", "prof tutor stud"},
	} {
		conn := site.Dial(c.as)
		search := func(id, filter string, attributes ...string) []*ldap.Entry {
			result, err := conn.Search(&ldap.SearchRequest{BaseDN: harness.Groups, Scope: ldap.ScopeSingleLevel,
				Filter: "(&" + filter + "(groupId=*" + id + "))", Attributes: attributes})
			mustDo(t, err)
			return result.Entries
		}
		for id, senders := range map[string]string{"u_prof_lab": c.lab, "u_prof_class": c.class} {
			listed := ""
			for netid := range strings.FieldsSeq("prof tutor stud quiet mailonly ferpa emer nobody") {
				address, want := netid+"@example.edu", strings.Contains(" "+senders+" ", " "+netid+" ")
				if want && c.as != gate {
					listed += address + " "
				}
				term := "(mailAllowedSender=" + address + ")"
				matches, negated := len(search(id, term)) > 0, len(search(id, "(!"+term+")")) > 0
				piece := len(search(id, "(mailAllowedSender="+netid+"@*)")) > 0
				compares, err := conn.Compare(harness.GroupDN(id), "mailAllowedSender", address)
				if matches != want || compares != want || negated != (!want && senders != unseen) || piece != (want && c.as != gate) ||
					ldap.IsErrorWithCode(err, ldap.LDAPResultInsufficientAccessRights) != (senders == unseen) {
					t.Errorf("%s asks %s about %s: match %v, negated %v, substring %v, compare %v, %v", c.as.DN, id, netid, matches, negated, piece, compares, err)
				}
			}
			wantWords(t, c.as.DN+" lists "+id, search(id, "", "mailAllowedSender")[0].GetAttributeValues("mailAllowedSender"), listed)
			wantWords(t, "unasked for", search(id, "", "*", "+")[0].GetAttributeValues("mailAllowedSender"), "")
		}
	}
}
