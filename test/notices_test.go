package test

import (
	"io"
	"mime/quotedprintable"
	"net/mail"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/test/internal/harness"
)

func TestDigestsThroughPostfix(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	const name = `Paula", <stud@example.edu>, "Bcc: Núñez`
	feed := site.Path("feeds/people.csv")
	harness.WriteFile(t, feed, strings.Replace(harness.ReadFile(t, feed), ",Paula,Núñez,", `,"Paula"", <stud@example.edu>,","""Bcc: Núñez",`, 1))
	site.Run("sync", "--as-of", "2016-02-01")
	site.Run("group", "create", "u_prof_lab", "--as", "prof", "--requests", "on", "--review-every", "7d")
	site.Run("group", "add", "u_prof_lab", "tutor", "--as", "prof", "--until", time.Now().Add(48*time.Hour).Format(time.RFC3339))
	site.Run("group", "grant", "u_prof_lab", "updater", "ferpa", "--as", "prof")
	site.Run("request", "join", "u_prof_lab", "--reason", "a private matter", "--as", "stud")
	site.Run("group", "create", "u_staff_late", "--as", "staff")
	site.Run("group", "add", "u_staff_late", "tutor", "--as", "staff")
	site.Run("group", "set", "u_staff_late", "--as", "staff", "--review-every", "1ns", "--review-deadline", "1ns")

	postfix := harness.StartPostfix(t, nil, "prof", "stud", "tutor", "ferpa", "staff")
	site.Configure("notices.smtp", postfix.Addr())
	site.Configure("notices.url", "https://127.0.0.1:8443") // only written into links
	for range 2 {
		server := site.Serve()
		server.Await("the digests", func() bool { return strings.Contains(server.Stderr(), "looked for digests") })
		server.Await("the deadline", func() bool { return site.Run("group", "show", "u_staff_late", "--members") == "" })
		server.Stop()
	}
	// Whether staff is warned depends on which duty starts first.
	got := slices.DeleteFunc(postfix.Delivered("Groups that need your attention"), func(mailbox string) bool { return mailbox == "staff" })
	wantWords(t, "recipients", got, "prof")

	message, err := mail.ReadMessage(strings.NewReader(postfix.Mailbox("prof")))
	mustDo(t, err)
	to, err := message.Header.AddressList("To")
	mustDo(t, err)
	if len(to) != 1 || to[0].Name != name || to[0].Address != "prof@example.edu" {
		t.Errorf("it is addressed to %q", to)
	}
	body, err := io.ReadAll(quotedprintable.NewReader(message.Body))
	mustDo(t, err)
	for text, want := range map[string]bool{
		"1 request waits": true, "https://127.0.0.1:8443/groups/u_prof_lab/review": true, "1 membership ends": true,
		"tutor": false, "stud": false, "private": false,
	} {
		if strings.Contains(string(body), text) != want {
			t.Errorf("want %q in it: %v; it is:\n%s", text, want, body)
		}
	}
}
