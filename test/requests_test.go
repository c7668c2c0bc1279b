package test

import (
	"regexp"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestRequestsInChromium(t *testing.T) {
	t.Parallel()
	site := harness.EmptySite(t)
	password := regexp.MustCompile(`sign in with the password (\S+)`).FindStringSubmatch(startDemo(t, site, "--people", "400").Stdout())[1]
	b := startBrowser(t, site)
	signIn := func(netid string) { b.fill("netid", netid).enter("[name=password]", password).says("My groups") }
	switchTo := func(netid string) { b.click("#signout"); signIn(netid) }
	b.open("/")
	signIn("staff")

	const club = "/groups/u_staff_club"
	b.open("/apps").enter("#name", "quiz.example.edu")
	b.open("/new?stem=u_staff").enter("[name=name]", "club").open(club + "/settings")
	ask(b, chromedp.Click(b.find("[name=requests]")))
	b.enter("[name=contact]", "club@example.edu").says("Saved", "Contact: club@example.edu")

	switchTo("rlbob")
	b.open(club).says("may not view").click(`p [href$="/requests"]`).fits("ask-to-join")
	b.fill("reason", "I run the Tuesday sessions.").click("[value=join]").says("Your request is sent", "!Send the request")
	b.click("[value=withdraw]").says("withdrawn").fill("reason", "I run the Thursday sessions.").click("[value=join]")
	b.open("/requests").fill("org", "310").fill("budget", "many").fill("reason", "Intranet sign-in").click("[value=unit]").says("not a budget number")
	b.fill("budget", "07-5700").click("[value=unit]").says("groups of unit 310", "Intranet sign-in")
	b.fill("app", "quiz.example.edu")
	ask(b, chromedp.SetValue(b.find("form:has([name=app]) [name=reason]"), "Weekly quizzes"))
	b.click("[value=rosters]").says("to read course rosters", "Your requests").fits("requests-own")

	switchTo("staff")
	b.open(club+"/requests").says("Thursday", "!Weekly quizzes").fits("requests-group")
	b.fill("until", "2200-06-30").click("[value=approved]").says("Approved by staff", "through 30 Jun 2200", "No one is waiting")
	b.open(club).says("rlbob").open("/requests?q=unit:").fill("note", "Ask for the whole unit").click("[value=denied]").says("Ask for the whole unit")
	b.open("/requests").fits("requests-waiting").open("/requests?q=quiz").fill("note", "Agreement 14").click("[value=approved]")
	b.open("/groups/u_groups_course-read").says("app:quiz.example.edu").open("/requests")
	ask(b, chromedp.Click(b.find("summary")))
	b.fits("requests-record").enter("details [name=note]", "Contract ended").says("Contract ended", "Agreement 14")
	b.open("/groups/u_groups_course-read").says("!app:quiz.example.edu")
}
