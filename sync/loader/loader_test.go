package loader

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/sync/internal/jobtest"
	"github.com/groupsd/groupsd/sync/job"
	"github.com/groupsd/groupsd/sync/people"
)

const majors = `group,netid,display_name,description,parent
Music,stud,School of Music,,Arts
MUSIC ,Tutor,,Majors in music.,
Art & Design,ferpa,,,Arts
Arts,,,,Campus
Campus,prof,,,Campus
Dance,,,,
,emer,,,
`

type campus struct {
	*jobtest.Campus
	t *testing.T
}

// newCampus has synced the people, and the loader majors with the viewer team.
func newCampus(t *testing.T) campus {
	c := campus{jobtest.New(t), t}
	c.Check(os.Mkdir(filepath.Join(c.Dir, Folder), 0o700))
	c.Write("loaders/majors", majors)
	c.set(nil)
	c.Sync("people", job.Applied)
	c.Apply(store.GroupChange{ID: "team", Create: &store.Creation{}})
	c.view("team")
	c.Sync("majors", job.Applied)
	return c
}

func (c campus) set(config Config) {
	c.Check(config.Check(c.Site))
	c.Jobs = append([]job.Job{people.New(c.Site, people.DefaultConfig())}, Jobs(config, c.Store.Snapshot())...)
}

func (c campus) view(viewers ...schema.GroupID) {
	c.set(Config{"majors": {Stem: "uw_major", Viewers: viewers}})
}

func (c campus) approve(name string) error {
	_, err := job.Approve(c.t.Context(), c.Store, name, "", store.Author{})
	return err
}

func (c campus) wantViewers(g *store.Group, want string) {
	c.t.Helper()
	var names []string
	for _, h := range g.Holders(schema.Viewer) {
		names = append(names, c.Store.Snapshot().NameOf(h).Name)
	}
	if got := strings.Join(names, " "); got != want {
		c.t.Errorf("%s is viewed by %q, want %q", g.ID, got, want)
	}
}

func TestGroupsAndTheirParents(t *testing.T) {
	c := newCampus(t)
	for id, members := range map[schema.GroupID]string{
		"music": "stud tutor", "art--and--design": "ferpa", "arts": "ferpa stud tutor", "campus": "ferpa prof stud tutor", "dance": "",
	} {
		c.Want("uw_major_"+id, members)
	}
	want := schema.Profile{Classification: schema.Restricted, DisplayName: "School of Music", Description: "Majors in music."}
	if music := c.Group("uw_major_music"); music.Profile != want || c.Group("uw_major_dance").DisplayName != "Dance" {
		t.Errorf("%+v", music.Profile)
	}
	c.Sync("majors", job.Unchanged)

	c.Replace("loaders/majors", "Music,,Arts", "Music,,Dance")
	c.Drop("loaders/majors", "Design")
	c.Sync("majors", job.Applied)
	c.Want("uw_major_dance", "stud tutor")
	c.Want("uw_major_campus", "prof")
	c.Want("uw_major_art--and--design", jobtest.Absent)

	c.Append("loaders/majors", "Dance,,,,Music")
	c.Says("a group is above itself", c.Sync("majors", job.Failed).Error)
}

func TestNamesThatAreTaken(t *testing.T) {
	c := newCampus(t)
	c.Apply(store.GroupChange{ID: "uw_major_drama", Create: &store.Creation{}, Add: []schema.Member{schema.NetID("prof").Member()}})
	c.Append("loaders/majors", "Drama,stud,,,", "B E,stud,,,", "B-E,tutor,,,", "Art--and--Design,stud,,,")
	warnings := c.Sync("majors", job.Unchanged).Warnings
	c.Says("uw_major_drama is not fed", warnings...)
	c.Says(`"B-E" and "B E" both give uw_major_b-e`, warnings...)
	c.Want("uw_major_drama", "prof")
	c.wantViewers(c.Group("uw_major_drama"), "")
	c.Want("uw_major_b-e", jobtest.Absent)
	c.Want("uw_major_art--and--design", "ferpa")
}

func TestInvalidRowsCostNothingAndStopNoMore(t *testing.T) {
	for what, edit := range map[string][2]string{
		"NetID":  {"Design,ferpa", "Design,#REF!"},
		"group":  {"Art & Design,ferpa", "#N/A,ferpa"},
		"long":   {"Art & Design,ferpa", strings.Repeat("x", 130) + ",ferpa"},
		"cells":  {"ferpa,,,Arts", "ferpa,a,b,c,Arts"},
		"parent": {"Music,,Arts", "Music,,#N/A"},
		"link":   {"Arts,,,,Campus", "Arts,,,,#N/A"},
	} {
		t.Run(what, func(t *testing.T) {
			c := newCampus(t)
			c.Replace("loaders/majors", edit[0], edit[1])
			c.Replace("loaders/majors", "Campus,prof", "Campus,staff")
			if invalid := c.Sync("majors", job.Applied).Feeds[0].Invalid; invalid != 1 {
				t.Errorf("%d rows are invalid", invalid)
			}
			c.Want("uw_major_art--and--design", "ferpa")
			c.Want("uw_major_arts", "ferpa stud tutor")
			c.Want("uw_major_campus", "ferpa staff stud tutor")
			if name := c.Group("uw_major_music").DisplayName; name != "School of Music" {
				t.Errorf("the name is %q", name)
			}
		})
	}
}

func TestHeldRunNarrowsSightAtOnce(t *testing.T) {
	c := newCampus(t)
	c.Append("loaders/majors", jobtest.Rows("Dance,dancer%d,,,", 0, 40))
	c.Sync("majors", job.Applied)
	c.Write("loaders/majors", majors)
	c.set(Config{"majors": {Stem: "uw_major", Classification: "confidential", Viewers: []schema.GroupID{"uw_staff", "uw_major_music"}}})
	c.Says("it would remove 40 of", c.Sync("majors", job.Held).Reasons...)
	dance := c.Group("uw_major_dance")
	if c.wantViewers(dance, ""); dance.Classification != schema.Confidential || dance.Direct.Len() != 40 {
		t.Errorf("%+v", dance)
	}
	c.Check(c.approve("majors"))
	c.wantViewers(c.Group("uw_major_dance"), "uw_staff uw_major_music")
	c.Sync("majors", job.Unchanged)
}

func TestViewerThatChangesHands(t *testing.T) {
	c := newCampus(t)
	create := store.GroupChange{ID: "team", Create: &store.Creation{}}
	c.Apply(store.GroupChange{ID: "team", Rename: &store.Renaming{ID: "crew"}}, create)
	c.Append("loaders/majors", "Drama,stud,,,")
	c.Says("team has been renamed crew", c.Sync("majors", job.Applied).Warnings...)
	c.wantViewers(c.Group("uw_major_drama"), "crew")

	c.Apply(store.GroupChange{ID: "crew", Delete: true}, store.GroupChange{ID: "team", Delete: true})
	c.Says("its viewer team does not exist", c.Sync("majors", job.Applied).Warnings...)
	c.Apply(create)
	c.Says("team was created after the settings named it", c.Sync("majors", job.Held).Reasons...)
	c.wantViewers(c.Group("uw_major_drama"), "")
	c.Apply(store.GroupChange{ID: "team", Delete: true}, create)
	if err := c.approve("majors"); !errors.Is(err, job.ErrConflict) {
		t.Errorf("approving for another group of that name: %v", err)
	}
	c.Sync("majors", job.Held)
	c.Check(c.approve("majors"))
	c.wantViewers(c.Group("uw_major_drama"), "team")
	c.Sync("majors", job.Unchanged)
}

func TestExcludedGroupThatTheFeedDeletes(t *testing.T) {
	c := newCampus(t)
	music := c.Group("uw_major_music").Num
	c.Apply(store.GroupChange{ID: "jury", Create: &store.Creation{}, Add: []schema.Member{schema.GroupID("uw_students").Member()},
		Link: []store.Link{{Relation: store.Excludes, Group: "uw_major_music"}}})
	c.Drop("loaders/majors", "usic")
	c.Sync("majors", job.Applied)
	c.Want("uw_major_music", jobtest.Absent)
	c.Want("jury", "ferpa mailonly")
	c.wantViewers(c.Store.Snapshot().Group(music), "team")

	c.view("uw_staff")
	c.Sync("majors", job.Applied)
	c.Restart(store.Options{})
	c.Sync("majors", job.Unchanged)
	c.Want("jury", "ferpa mailonly")
	c.wantViewers(c.Store.Snapshot().Group(music), "uw_staff")

	c.view("uw_faculty")
	c.Append("loaders/majors", "Music,ferpa,,,")
	c.Sync("majors", job.Applied)
	c.Want("jury", "mailonly stud tutor")
	c.wantViewers(c.Store.Snapshot().Group(music), "uw_faculty")
}

func TestRenamedMovedAndRemoved(t *testing.T) {
	c := newCampus(t)
	music := c.Group("uw_major_music").UUID
	c.Write("loaders/plans", majors)
	c.set(Config{"plans": {Stem: "uw_major"}})
	if c.Night(); len(c.Jobs) != 2 || c.Group("uw_major_music").UUID != music {
		t.Errorf("after a renaming the jobs are %v", c.Jobs)
	}

	c.set(Config{"majors": {Stem: "uw_major_new"}})
	c.Says("overlaps uw_major, where the loader plans still has groups", c.Sync("majors", job.Failed).Error)

	c.set(Config{"plans": {Stem: "reg_plan"}})
	c.Says("its stem has changed from uw_major to reg_plan", c.Sync("plans", job.Held).Reasons...)
	c.Check(c.approve("plans"))
	c.Want("uw_major", jobtest.Absent)
	c.Want("reg_plan_music", "stud tutor")

	c.set(nil)
	c.Says("[loaders.plans] has left the settings", c.Sync("plans", job.Held).Reasons...)
	c.Want("reg_plan_music", "stud tutor")
	c.Check(c.approve("plans"))
	c.Want("reg", jobtest.Absent)
	if c.set(nil); len(c.Jobs) != 1 {
		t.Errorf("the jobs are %v", c.Jobs)
	}
}

func TestPaths(t *testing.T) {
	c := newCampus(t)
	c.set(Config{"majors": {Stem: "uw_major", PathSeparator: ":"}})
	c.Append("loaders/majors", "Music:Voice : Tenor,prof,,,", "Drama:Stage,stud,,,Drama", "Dance::Tap,,,,")
	c.Says("empty component", c.Sync("majors", job.Applied).Feeds[0].Problems[0].Cause)
	c.Want("uw_major_music_voice_tenor", "prof")
	c.Want("uw_major_music_voice", "")
	c.Want("uw_major_drama", "stud")
	c.Drop("loaders/majors", "::")
	c.Drop("loaders/majors", "Drama")
	c.Replace("loaders/majors", "Tenor,prof", "Tenor,#N/A")
	c.Sync("majors", job.Applied)
	c.Want("uw_major_drama", jobtest.Absent)
	c.Want("uw_major_music_voice_tenor", "prof")
}

func TestSettingsThatAreRefused(t *testing.T) {
	site, _ := schema.NewSite("example.edu", "ex")
	for want, config := range map[string]Config{
		"cannot name a loader": {"people": {Stem: "ex_a"}},
		"stem is not set":      {"a": {}},
		"people's own groups":  {"a": {Stem: "u_ann_a"}},
		"the course job":       {"a": {Stem: "course"}},
		"the employee job":     {"a": {Stem: "ex_org_310"}},
		"the people job":       {"a": {Stem: "ex_staff_a"}},
		"whole institution":    {"a": {Stem: "ex"}},
		"overlaps ex_a":        {"a": {Stem: "ex_a"}, "b": {Stem: "ex_a_b"}},
		`as "ex_staff"`:        {"a": {Stem: "ex_a", Viewers: []schema.GroupID{"EX_staff"}}},
		"not a classification": {"a": {Stem: "ex_a", Classification: "secret"}},
		"schedule: cron":       {"a": {Stem: "ex_a", Schedule: "daily"}},
	} {
		if err := config.Check(site); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
