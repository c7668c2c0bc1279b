package test

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/groupsd/groupsd/internal/campus"
	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestPagesInChromium(t *testing.T) {
	t.Parallel()
	site := harness.EmptySite(t)
	tour := startDemo(t, site, "--people", "400").Stdout()
	login := regexp.MustCompile(`Open https://` + site.HTTPS + ` and sign in with the password (\S+)`).FindStringSubmatch(tour)
	if login == nil {
		t.Fatalf("the tour gives no address and password:\n%s", tour)
	}
	b := startBrowser(t, site)
	signIn := func(netid string) { b.fill("netid", netid).enter("[name=password]", login[1]).says("My groups") }
	switchTo := func(netid string) { b.click("#signout"); signIn(netid) }
	course := "/groups/" + string(campus.CurrentTerm(time.Now()).ExampleCourse())

	b.open("/").fill("netid", "rlbob").enter("[name=password]", "guess").says("password is wrong").fits("signin")
	signIn("rlbob")
	b.says("u_rlbob_friends", "Needs your attention", "!Jobs").fits("home")
	lookAfterAGroup(b)
	findGroups(b, course)
	keepAGroup(b)
	useReports(b)

	switchTo("stud")
	b.open(course).says("tutor", "Appropriate use", "!ferpa", "!Reports").fits("course")
	b.open("/groups/u_rlbob_friends").says("You are a member").click("[value=leave]").says("You have left")
	b.click("[value=join]").says("You are a member")
	b.open("/jobs").says("Only a service administrator", "!people").fits("error")

	switchTo("staff")
	reviewAHold(b, site)
	keepAnApplication(b)
	keepARule(b)
}

func findGroups(b *browser, course string) {
	b.enter("#find", "cse142").says("COMPUTER PRGRMNG I").fits("search")
	b.open(course).says("may not view the members", "!tutor").fits("closed")
	b.open("/groups").click(`[aria-label="Browse uw"]`).says("uw_pavesci").fits("browse")
	b.open("/groups/uw_member").click("[rel=next]").says("51–100 of").fits("large")
	b.enter("#filter", "rlbob").says("1 result")
	b.enter("#find", "public health").says("uw_org_310", "_075700_staff").open("/groups?stem=uw_org").says("SCH OF PUBLIC HEALTH").fits("units")
	b.open("/groups?stem=course").click(".switch a").fits("term").find(".switch [aria-current]")
	b.open("/people").enter("#who", "paula nunez").fits("people").click(`[href="/people/prof"]`).says("Paula Núñez", "uw_faculty").fits("person")
}

func keepAnApplication(b *browser) {
	b.open("/apps").fits("apps").enter("#name", "rooms.example.edu").says("Copy it now").fits("app")
	b.click(`[aria-label="Give: Staff group readers"]`).says("_075700_staff", "!Copy it now")
	b.click(`[aria-label="Take away: Staff group readers"]`).says("!_075700_staff")
	b.enter("[name=confirm]", "rooms.example.edu").says("Removed rooms.example.edu")
}

func keepARule(b *browser) {
	b.open("/rules/new").fill("id", "uw_pavesci_pair").fill("rule", `netid in ["prof", "emer"]`).click("[value=count]").says("2 members", "Paula Núñez").fits("rule-new")
	b.click("[value=save]").says("Saved uw_pavesci_pair").open("/rules").fits("rules")
	b.click(`[aria-label="Change the rule of uw_pavesci_pair"]`).fill("rule", `netid in ["prof", "stud"]`).click("[value=count]").says("1 would join, and 1 would leave").fits("rule")
}

func keepAGroup(b *browser) {
	b.open("/new").fill("name", "seminar").fill("display_name", "Public Health seminar").
		fill("description", "Who may book the seminar room and read its shared drive.").fits("new").click("#create").says("Created u_rlbob_seminar")
	b.fill("members", "quiet, emer\nnosuch u_deptxyz_all").click("[value=add]").says("Quinn Okafor").click("#apply").says("Added 3 members", "Not found: nosuch")
	b.fill("members", "stud").fill("until", "2099-06-30").click("[value=add]").click("#apply").says("through 30 Jun 2099")
	roster := harness.WriteFile(b.t, filepath.Join(b.t.TempDir(), "roster.csv"), "Name,Role,E-mail\nQuinn,Staff,quiet@example.edu\nZoë,Donor,stud@example.edu\nPaula,Staff,prof@example.edu\nFay,Staff,ferpa@example.edu\n")
	ask(b, chromedp.SetUploadFiles(b.find("[type=file]"), []string{roster}))
	b.click("[value=replace]").says("Paula Núñez", "Emil Berg", "Not found: 1", "!Sam Ito").fits("preview")
	b.fill("action", "add").fill("from", "2098-09-16").click("#again").says("!Emil Berg").click("#apply").says("Starting later", "from 16 Sep 2098")
	b.click(`[aria-label="Remove quiet"]`).says("quiet is no longer")
	b.click(`.tabs [href$=sources]`).fill("until", "2099-01-31").fill("grace", "30")
	ask(b, chromedp.Click(b.find("summary")))
	b.click("[value=time]").says("Included through 31 Jan 2099, 30 days of grace").fill("relation", "requires").enter("#source", "uw_member").says("u_deptxyz_all_temp-users").fits("sources")
	b.click(`.tabs a`).says("via u_deptxyz_all").fits("members").click(".shortcut").find("#paste:focus")
	b.click(`[aria-label="Why is tutor here?"]`).says("tutor is a member", "u_deptxyz_all_temp-users", "added directly").fits("why")
	b.fill("who", "gone").click("#explain").says("gone is not a member").fits("why-not")
	b.click(`.tabs [href$=access]`).fill("role", "updater").enter("#holder", "prof").says("prof now has the updater role").fits("access")
	b.click(`[aria-label="Take the admin role from rlbob"]`).says("last admin")
	b.click(`.tabs [href$=history]`).says("delete member quiet", "grant updater prof").fits("history")
	b.click(`.tabs [href$=settings]`).fits("settings").fill("new_id", "u_rlbob_talks").click("[value=rename]").says("Renamed")
	b.click(`.tabs [href$=settings]`).enter("[name=confirm]", "u_rlbob_talks").says("Deleted u_rlbob_talks").fits("deleted")
	b.click(`[href^="/deleted/u_rlbob_talks"]`).says("delete u_rlbob_talks").fits("undelete").click(".primary").says("Brought back u_rlbob_talks")

	for _, role := range []string{"optin", "optout"} {
		b.open("/groups/u_rlbob_friends/access").fill("role", role).enter("#holder", "anyone").says("anyone now has")
	}
}

func lookAfterAGroup(b *browser) {
	b.click(`.attention [href$=review]`).says("Paula Núñez").fits("review").click("[value=confirm]").says("rlbob confirmed 4 members")
	b.open("/people/prof").click(`[href$=offboard]`).says("u_rlbob_friends", "membership").fits("offboard")
	b.click("#offboard").says("Offboarded prof").click("[name=undo]").says("Undone", "u_rlbob_friends")
	b.open("/groups/u_rlbob_friends/history").click("[name=undo]").says("Undone").click("[name=undo]").says("Undone")
}

func useReports(b *browser) {
	b.open("/reports").click(`[aria-label="New report in headcount"]`).fill("filter", "(nosuch=1)").enter("#name", "everyone").says("no column").fits("report-form")
	b.fill("filter", "(businessArea=*)").click("#save").says("Saved everyone")
	b.click(`a.grow[href$=everyone]`).says("employeeName", "your business area", "!ssn").fits("report")
	b.click("[value=schedule]").says("Scheduled everyone", "everyone.csv").fits("reports")
	b.click("[value=unschedule]").click(`[aria-label="Delete everyone"]`).says("Deleted the report", "chiefs")
}

func reviewAHold(b *browser, site *harness.Site) {
	feed := site.Path("feeds/enrollments.csv")
	lines := strings.SplitAfter(harness.ReadFile(b.t, feed), "\n")
	// The last rows are of a quarter that has not ended, so each count of them gives another change.
	hold := func(keep int) {
		harness.WriteFile(b.t, feed, lines[0]+strings.Join(lines[len(lines)-1-keep:], ""))
		site.Try("sync", "course").Want(3)
	}
	hold(3)
	b.open("/jobs").says("held", "enrollments.csv is").fits("jobs").click(`[href$=hold]`).says("applied nothing").fits("hold")
	hold(2)
	b.click("[value=approve]").says("a later run has replaced the hold")
	b.open("/jobs/course/hold").click("[value=reject]").says("Rejected", "!Review")
	hold(2)
	b.open("/jobs/course/hold").click("[value=approve]").says("Approved and applied")
	site.Try("sync", "course").Want(0).Says("unchanged")
}
