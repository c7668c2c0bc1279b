package test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/need"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// delegate lets the account groupsd manage groups in an OU, and nothing else.
func delegate(t *testing.T, dc *domain, ou string) {
	t.Helper()
	tool := func(args ...string) string {
		cmd := harness.Command(need.Program(t, "samba-tool", "samba-ad-dc"), append(args, "--configfile="+dc.Config)...)
		return harness.Run(t, cmd).Want(0).Stdout
	}
	const groupClass = "bf967a9c-0de6-11d0-a285-00aa003049e2"
	sid := regexp.MustCompile(`S-1-5-21-[\d-]+`).FindString(tool("user", "show", "groupsd", "--attributes=objectSid"))
	tool("dsacl", "set", "--objectdn="+ou, fmt.Sprintf("--sddl=(OA;CI;CCDC;%[1]s;;%[2]s)(OA;CIIO;RPWPSD;;%[1]s;%[2]s)", groupClass, sid))
}

func testPushRecipe(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "")
	delegate(t, dc, s.ou)
	harness.WriteFile(t, s.Path("ad-password"), adPasswordOf("groupsd")+"\n")
	s.Run("group", "create", "u_prof_lab", "--as", "prof", "--display-name", "Lab (*, \\)", "--description", "x"+strings.Repeat("é", 2000))
	s.Run("group", "add", "u_prof_lab", "prof", "tutor", "quiet", "ferpa", "mailonly")
	s.Shell(s.Recipe(adPage, "Push", "sh")).Want(0)
	s.Configure("push.stems", []string{"u_prof", healthStaff})

	s.Try("push", "--dry-run").Want(0).Says("create group u_prof_lab").Says("2 created")
	s.want(contents{})
	s.Try("push").Want(0).Says("people 1: tutor")
	s.want(contents{"u_prof_lab": "prof quiet", healthStaff: "staff"})
	lab := s.copies()["u_prof_lab"]
	if lab.GetAttributeValue("displayName") != "Lab (*, \\)" || lab.GetAttributeValue("description") != "x"+strings.Repeat("é", 511) {
		t.Errorf("the copy is described as %q, %q", lab.GetAttributeValue("displayName"), lab.GetAttributeValue("description"))
	}
	s.Try("push").Want(0).Says("0 created, 0 updated, 0 deleted")

	s.addMember("u_prof_lab", "outsider")
	s.Run("group", "rename", "u_prof_lab", "u_prof_team")
	s.Run("group", "set", "u_prof_team", "--description", "")
	s.Run("group", "remove", "u_groups_org_staff-read", pushApp)
	s.Run("push")
	s.want(contents{"u_prof_team": "prof quiet"})
	if left := s.copies()["u_prof_team"].GetAttributeValue("description"); left != "" {
		t.Errorf("the description is still %q", left)
	}
}

func testPushPrivacy(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "pv")
	s.Configure("push.stems", []string{"pv", cse142})
	s.Run("group", "add", "u_groups_course-read", pushApp)
	s.group("pv_inner", "stud", "quiet", "ferpa", "mailonly", "gone")
	s.group("pv_outer", "prof", "group:pv_inner")
	s.group("pv_class", "group:"+cse142)
	s.group("pv_not-class", "prof", "emer")
	s.Run("group", "set", "pv_not-class", "--exclude", cse142)
	s.Run("group", "create", "pv_unseen")
	server := s.Serve()
	s.settle(contents{"pv_inner": "stud quiet", "pv_outer": "prof stud quiet"})

	// Neither the application's powers nor its managing a group let anyone hidden out.
	s.Run("group", "add", "u_groups_unsuppressed", pushApp)
	s.Run("group", "grant", "pv_inner", "updater", pushApp)
	s.suppress("stud", "200")
	s.settle(contents{"pv_inner": "quiet", "pv_outer": "prof quiet"})
	s.Run("group", "set", "pv_inner", "--classification", "restricted")
	s.settle(contents{})
	s.Run("group", "grant", "pv_unseen", "viewer", pushApp)
	s.settle(contents{"pv_unseen": ""})
	s.Run("group", "revoke", "pv_unseen", "viewer", pushApp)
	s.settle(contents{})

	s.Configure("push.confidential", []string{"course", "pv"}) // pv_inner is of the other class
	s.Configure("push.suppressed", true)
	s.Try("push").Want(1).Says("restart the server")
	s.Try("push", "--dry-run").Want(0).Says("create group " + cse142)
	server.Stop()
	s.Serve()
	s.settle(contents{cse142: "prof stud ferpa mailonly", "pv_class": "prof stud ferpa mailonly", "pv_not-class": "emer"})
	s.Run("group", "remove", "u_groups_unsuppressed", pushApp)
	s.settle(contents{cse142: "prof", "pv_class": "prof", "pv_not-class": "emer"})
	s.Run("group", "remove", "u_groups_course-read", pushApp)
	s.settle(contents{})
}

func testPushNames(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "nm")
	long, dotted := "nm_"+strings.Repeat("long-", 20)+"name", "nm_etc."
	adAdd(t, s.ad, "CN=nm_taken,"+s.ou, "group", "sAMAccountName", "nm_taken", "member", adUserDN("outsider"))
	adAdd(t, s.ad, "CN=nm_theirs,"+s.ou, "group", "sAMAccountName", "nm_theirs", "adminDescription", "groupsd other.edu 3f2504e0-4f89-41d3-9a0c-0305e82c3301")
	s.group("nm_a", "prof")
	s.group("nm_b", "stud")
	for _, id := range []string{long, dotted, "nm_taken"} {
		s.group(id, "emer")
	}
	s.Try("push").Want(1).Says("refused nm_taken: something else has this name")
	want := contents{"nm_a": "prof", "nm_b": "stud", "nm_taken": "outsider", "nm_theirs": "",
		schema.GroupID(long).AccountName(): "emer", schema.GroupID(dotted).AccountName(): "emer"}
	s.want(want)

	sid := s.copies()["nm_a"].GetAttributeValue("objectSid")
	for _, step := range [][2]string{{"nm_a", "nm_c"}, {"nm_b", "nm_a"}, {"nm_c", "nm_b"}} {
		s.Run("group", "rename", step[0], step[1])
	}
	s.Serve()
	want["nm_a"], want["nm_b"] = "stud", "prof"
	s.settle(want)
	if b := s.copies()["nm_b"]; b.GetAttributeValue("objectSid") != sid || b.GetAttributeValue("cn") != "nm_b" {
		t.Errorf("after the swap, %s is not the object that nm_a was", b.DN)
	}
	if got := s.metric("refused_groups"); got != 1 {
		t.Errorf("%v groups are refused, want 1", got)
	}
	mustDo(t, s.ad.Del(ldap.NewDelRequest("CN=nm_taken,"+s.ou, nil)))
	harness.Eventually(t, "another try at the freed name", func() bool { return s.metric("refused_groups") == 0 })
	s.Run("group", "delete", "nm_a")
	delete(want, "nm_a")
	want["nm_taken"] = "emer"
	s.settle(want)
}

func testPushHolds(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "hd")
	s.group("hd_crowd", crowd(0, crowdSize)...)
	s.group("hd_other", "prof", "stud")
	server := s.Serve()
	everyone := crowdWords(0, crowdSize)
	s.settle(contents{"hd_crowd": everyone, "hd_other": "prof stud"})
	change := func(verb string, from, end int) {
		s.Run(append([]string{"group", verb, "hd_crowd"}, crowd(from, end)...)...)
	}
	settle := func(held float64, crowd, other string) {
		t.Helper()
		s.settle(contents{"hd_crowd": crowd, "hd_other": other})
		if got := s.metric("held"); got != held {
			t.Fatalf("held is %v, want %v", got, held)
		}
	}

	change("remove", 0, 20)
	settle(1, everyone, "prof stud")
	change("add", 0, 20)
	settle(0, everyone, "prof stud")

	change("remove", 0, 20)
	settle(1, everyone, "prof stud")
	s.Run("held", "reject", "push")
	s.Run("group", "add", "hd_crowd", "emer")
	settle(0, everyone+" emer", "prof stud")
	s.Try("push", "--dry-run").Want(3)
	s.Try("push").Want(3).Says("it would remove 20 of")
	s.Try("held", "show", "push").Want(0).Says("c19 (")

	// The hold outlasts a restart, and keeps back only what it names.
	server.Kill()
	s.Serve()
	s.Run("group", "remove", "hd_crowd", "emer")
	s.suppress("stud", "200")
	settle(1, everyone, "prof")
	s.Try("held", "list").Want(0).Says("push")

	change("remove", 20, 40)
	settle(1, everyone, "prof")
	s.Try("held", "approve", "push").Want(1).Says("replaced")
	s.Try("held", "show", "push", "--all").Want(0).Says("c39 (")
	change("add", 0, 1)
	s.Run("held", "approve", "push")
	settle(0, "c0 "+crowdWords(40, crowdSize), "prof")
	s.Try("held", "approve", "push").Want(1).Says("no held removals")

	// Losing sight of a large group is held; classifying it takes it out at once.
	change("add", 0, 40)
	settle(0, everyone, "prof")
	s.Run("group", "revoke", "hd_crowd", "viewer", pushApp)
	settle(1, everyone, "prof")
	s.Run("group", "grant", "hd_crowd", "viewer", pushApp)
	settle(0, everyone, "prof")
	s.Run("group", "set", "hd_crowd", "--classification", "confidential")
	s.settle(contents{"hd_other": "prof"})
}

func testPushHoldOnThePage(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "pg")
	s.group("pg_crowd", crowd(0, crowdSize)...)
	s.Run("group", "add", string(schema.Admins), "staff")
	staff := s.Person("staff")
	s.Serve()
	everyone := contents{"pg_crowd": crowdWords(0, crowdSize)}
	s.settle(everyone)
	b := startBrowser(t, s.Site)
	b.open("/").fill("netid", "staff").enter("[name=password]", staff.Password)
	b.open("/jobs").says("push", "current", "!Review")
	remove := func(from, end int) {
		s.Run(append([]string{"group", "remove", "pg_crowd"}, crowd(from, end)...)...)
		s.settle(everyone)
	}

	remove(0, 20)
	s.Try("status").Want(0).Says("it would remove 20 of 45 memberships")
	b.open("/jobs").says("held", "20 of 45").click(`[href="/jobs/push/hold"]`).says("Only these removals wait", "pg_crowd", "remove 20").fits("push-hold")
	remove(20, 40)
	b.click("[value=approve]").says("a later run has replaced the hold")
	b.open("/jobs/push/hold").click("[value=reject]").says("Rejected", "rejected", "!Review")
	s.want(everyone)

	s.Try("push").Want(3)
	s.relay.CutAfter(0)
	b.open("/jobs/push/hold").click("[value=approve]").says(s.relay.Addr, "!Approved")
	s.relay.Heal()
	b.open("/jobs/push/hold").says("remove 40").click("[value=approve]").says("Approved and applied", "!Review")
	s.want(contents{"pg_crowd": crowdWords(40, crowdSize)})
}

func testPushOutage(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "ot")
	s.group("ot_a", "prof")
	s.group("ot_b", "prof")
	s.group("ot_c", "prof")
	server := s.Serve()
	s.settle(contents{"ot_a": "prof", "ot_b": "prof", "ot_c": "prof"})
	s.addMember("ot_c", "outsider") // only a reconcile would undo this

	s.relay.CutAfter(0)
	s.Run("group", "add", "ot_a", "stud")
	harness.Eventually(t, "a failed push", func() bool { return s.relay.Cuts() > 0 })
	if s.metric("lag_seconds") == 0 {
		t.Error("there is no lag during an outage")
	}
	server.Kill()
	s.Run("group", "delete", "ot_b")
	s.relay.Heal()
	s.Serve()
	s.settle(contents{"ot_a": "prof stud", "ot_c": "prof outsider"})
}

// A group that an unfinished push made must go when it is classified, though no stored position has it.
func testPushCutShort(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "cs")
	s.Run("push")
	s.group("cs_new", crowd(0, crowdSize)...)
	for bytes := int64(2000); len(s.copies()) == 0; bytes += 1500 {
		s.relay.CutAfter(bytes)
		s.Try("push").Want(1)
	}
	s.Run("group", "set", "cs_new", "--classification", "restricted")
	s.relay.Heal()
	s.Serve()
	s.settle(contents{})
}

func testPushSchedule(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "sc")
	s.group("sc_a", "prof")
	s.Run("push")
	s.addMember("sc_a", "outsider")
	s.Configure("push.reconcile", "@every 1s")
	s.Serve()
	harness.Eventually(t, "a reconcile", func() bool { return s.contents()["sc_a"] == " prof" })
}

func testPushRefusals(t *testing.T, dc *domain) {
	s := newPushSite(t, dc, "rf")
	s.group("rf_a", "prof")
	s.Run("push")
	good := harness.ReadFile(t, s.Path("groupsd.toml"))
	harness.WriteFile(t, s.Path("empty"), "\n")
	harness.WriteFile(t, s.Path("wrong"), "wrong")
	s.App("gate", "u_groups_authorizers")
	for _, c := range []struct {
		key   string
		value any
		says  string
	}{
		{"app", "missing", "no such application"},
		{"app", "gate", "no list of members"},
		{"ca_file", s.CA(), "certificate"},
		{"password_file", "empty", "is empty"},
		{"password_file", "wrong", "Invalid Credentials"},
		{"people_base", "OU=Nowhere," + harness.ADBase, "No Such Object"},
		{"ou", "OU=Nowhere," + harness.ADBase, "No Such Object"},
		{"ou", "groups", "is not a DN"},
		{"urls", []string{s.relay.Addr}, "ldaps://HOST"},
		{"stems", []string{"RF"}, "lower case"},
		{"reconcile", "TZ=UTC", "not a schedule"},
	} {
		s.Configure("push."+c.key, c.value)
		s.Try("push").Want(1).Says(c.says)
		harness.WriteFile(t, s.Path("groupsd.toml"), good)
	}
	s.want(contents{"rf_a": "prof"})
}
