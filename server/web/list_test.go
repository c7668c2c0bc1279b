package web

import (
	"bytes"
	"mime/multipart"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

const lab = "/groups/u_ann_lab"

func startLab(t *testing.T) (*fixture, *browser) {
	f := start(t, nil)
	colleagues(f)
	ann := f.signedIn("ann")
	ann.post("/new", "stem=u_ann&name=lab&classification=public").want(200)
	return f, ann
}

func digestIn(preview *answer) string {
	return regexp.MustCompile(`name="seen" value="(\w+)"`).FindStringSubmatch(preview.want(200, "Make these changes").body)[1]
}

// confirm previews a form, and applies it.
func (b *browser) confirm(form string) *answer {
	return b.post(lab+"/list", form+"&seen="+digestIn(b.post(lab+"/list", form)))
}

func TestPastedRowsArePreviewed(t *testing.T) {
	f, ann := startLab(t)
	members := func(want string) { t.Helper(); f.api("ann", "GET /group/u_ann_lab/member", "").wantIDs(want) }
	rows := "members=" + url.QueryEscape("Staff\tPaula Núñez\tpaula.nunez@law.example.edu\r\nDonor\tCat Doe\tcat@example.edu\r\n")
	for _, path := range []string{lab, lab + "/list"} {
		ann.post(path, "action=add&"+rows).want(200, "Will be added: 2", "Dean, Law").lacks("Stranger")
	}
	members("")
	ann.confirm("action=add&"+rows).want(200, "Added 2 members")
	members("cat pn")

	// What was not previewed is not done.
	const replace = "action=replace&members=cat+bob"
	seen := digestIn(ann.post(lab+"/list", replace).want(200, "Will be removed: 1"))
	ann.post(lab, "action=add&members=tam+uw_employee").want(200)
	ann.post(lab+"/list", replace+"&seen="+seen).want(409, "Will be removed: 2")
	members("cat pn tam")
	ann.confirm(replace).want(200, "Removed 2 members", "via")
	members("bob cat")
	ann.post(lab+"/list", "action=replace&members=nosuch").want(200, "Not found: 1").lacks("Will be removed", "Make these changes")

	ann.post(lab+"/list", "action=add&members=office@example.edu").want(200, "several people").lacks("Make these changes")
	ann.post(lab+"/list", "action=add&members=u_ann_lab").want(400).lacks("Make these changes")
	ann.post(lab, "action=remove&members=nosuch").want(400, "Nothing was changed. Not a direct member: nosuch").lacks("no longer")
	ann.post(lab, "action=remove&members=prof").want(400, "through uw_employee")
	ann.post(lab, "action=remove&members=nosuch+bob").want(200, "bob is no longer", "Not a direct member: nosuch")
	for _, action := range []string{"add", "remove", "replace"} {
		f.signedIn("cat").post(lab+"/list", "members=hid&action="+action).want(403)
	}
}

func TestAHiddenPersonOnAListIsLikeNoOne(t *testing.T) {
	_, ann := startLab(t)
	unhide := strings.NewReplacer("fay@", "zed@", "fay%40", "zed%40", "hid@", "zzz@", "hid%40", "zzz%40", "Secretive", "Imaginary")
	for range 2 {
		for _, list := range []string{"fay@example.edu", "hid@example.edu", "Fay Secretive", "Fay Secretive <fay@example.edu>", "bob\tfay@example.edu\ncat\thid@example.edu"} {
			for _, action := range []string{"add", "remove", "replace"} {
				preview := func(list string) string {
					return unhide.Replace(ann.post(lab+"/list", "action="+action+"&members="+url.QueryEscape(list)).want(200).body)
				}
				if hidden, absent := preview(list), preview(unhide.Replace(list)); hidden != absent {
					t.Errorf("%s %q gives\n%s\nand for no one\n%s", action, list, hidden, absent)
				}
			}
		}
		ann.post(lab, "action=add&members=hid").want(200).lacks("Secretive")
	}
}

func TestUploadedWorkbook(t *testing.T) {
	f, ann := startLab(t)
	book := excelize.NewFile()
	check(t, book.SetSheetRow("Sheet1", "A1", &[]string{"Role", "NetID"}))
	check(t, book.SetSheetRow("Sheet1", "A2", &[]string{"Staff", "pn"}))
	file, err := book.WriteToBuffer()
	check(t, err)
	upload := func(token string, content []byte) *answer {
		var body bytes.Buffer
		form := multipart.NewWriter(&body)
		check(t, form.WriteField("token", token))
		check(t, form.WriteField("action", "add"))
		part, err := form.CreateFormFile("file", "lab.xlsx")
		check(t, err)
		_, err = part.Write(content)
		check(t, err)
		check(t, form.Close())
		return f.send(ann.client, "POST", lab+"/list", body.String(), "Content-Type", form.FormDataContentType())
	}
	upload(ann.token, file.Bytes()).want(200, "Paula Núñez", "Staff\tpn\t\n</textarea>").lacks("Stranger")
	upload(ann.token, file.Bytes()[:200]).want(400, "damaged")
	upload("other", file.Bytes()).want(403)

	const post = "POST /group/u_ann_lab/list?action=add"
	digest := dataOf[struct{ Digest string }](f.api("ann", post, file.String()).want(200, `"member":"pn","outcome":"add"`)).Digest
	f.api("ann", post+"&confirm="+digest, "bob").want(412)
	f.api("bob", post+"&confirm="+digest, file.String()).want(401)
	f.api("ann", "GET /group/u_ann_lab/member", "").wantIDs("")
	f.api("ann", post+"&confirm="+digest, file.String()).want(200)
	f.api("ann", "GET /group/u_ann_lab/member", "").wantIDs("pn")
}

func TestStartsEndsAndGraces(t *testing.T) {
	f, ann := startLab(t)
	ann.confirm("action=add&members=pn+tam&from=2098-09-16&until=2099-06-30").want(200, "Starting later", "Paula Núñez", "from 16 Sep 2098, through 30 Jun 2099", ">0 members")
	ann.post(lab, "action=add&members=pn").want(200, "Already here: 1", ">0 members")
	ann.post(lab, "action=remove&members=tam").want(200).lacks("Neil")
	ann.confirm("action=replace&members=bob").want(200).lacks("Starting later")

	ann.post("/new", "stem=u_ann&name=team&classification=public").want(200)
	ann.post("/groups/u_ann_team", "action=add&members=cat").want(200)
	const team = "relation=includes&source=u_ann_team"
	ann.post(lab+"/sources", team+"&action=add&until=2099-01-31&grace=30").want(200, "through 31 Jan 2099 · 30 days of grace", `value="2099-01-31"`)
	ann.post(lab+"/sources", "relation=requires&source=uw_employee&action=add&grace=3").want(400, "included")
	ann.post("/groups/u_ann_team", "action=remove&members=cat").want(200)
	ann.get(lab).want(200, "Cat Doe", "in grace", "Remove cat")
	ann.post(lab+"/sources", team+"&action=time&until=&grace=0").want(200, "No last day, no grace")
	f.api("ann", "GET /group/u_ann_lab/effective_member", "").wantIDs("bob")
}
