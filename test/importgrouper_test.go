package test

import (
	"strings"
	"testing"

	"github.com/groupsd/groupsd/internal/pgtest"
	"github.com/groupsd/groupsd/test/internal/harness"
)

// grouperTables has the columns that an import reads. Grouper keeps effective members
// current by its own code, so here each test says what they are.
const grouperTables = `
create table grouper_stems (id varchar(40), parent_stem varchar(40), name varchar(255), display_extension varchar(255), description varchar(1024));
create table grouper_groups (id varchar(40), name varchar(1024), display_extension varchar(255), description varchar(1024),
	type_of_group varchar(10) default 'group', enabled varchar(1) default 'T', disabled_timestamp bigint);
create table grouper_members (id varchar(40), subject_id varchar(255), subject_source varchar(255), subject_identifier0 varchar(255),
	subject_resolution_deleted varchar(1) default 'F');
create table grouper_fields (id varchar(40), name varchar(32), type varchar(32));
create table grouper_memberships (owner_group_id varchar(40), owner_stem_id varchar(40), member_id varchar(40), field_id varchar(40),
	mship_type varchar(32) default 'immediate', enabled varchar(1) default 'T', enabled_timestamp bigint, disabled_timestamp bigint);
create table grouper_composites (owner varchar(40), type varchar(32), left_factor varchar(40), right_factor varchar(40));
create table grouper_memberships_lw_v (group_id varchar(40), member_id varchar(40), list_name varchar(32) default 'members', list_type varchar(32) default 'list');
insert into grouper_stems values ('root', null, ':', ':', null);
insert into grouper_fields values ('members', 'members', 'list'), ('approvers', 'approvers', 'list'), ('stemAdmins', 'stemAdmins', 'naming'), ('creators', 'creators', 'naming');
insert into grouper_fields select name, name, 'access' from unnest('{admins,updaters,readers,viewers,optins,optouts}'::text[]) name;
`

// startGrouper gives a site an empty Grouper database as the docs say to, and returns what runs SQL there.
func startGrouper(t testing.TB, site *harness.Site) func(string) {
	addr, conn := pgtest.Start(t, pgtest.Options{Owner: "groupsd", Password: "only-for-tests"})
	harness.WriteFile(t, site.Path("grouper.password"), "only-for-tests\n")
	path := site.Path("groupsd.toml")
	harness.WriteFile(t, path, harness.ReadFile(t, path)+"\n"+site.Recipe("import.md", "From Grouper", "toml", "db.example.edu/grouper?sslmode=verify-full", addr+"/postgres"))
	exec := func(sql string) {
		t.Helper()
		if _, err := conn.Exec(t.Context(), sql); err != nil {
			t.Fatal(err)
		}
	}
	exec(grouperTables)
	return exec
}

// Each row's UUID is a short word. 4102444800000 is the start of 2100.
const grouperCampus = `
insert into grouper_stems values ('app', 'root', 'app', 'Applications', null), ('wiki', 'app', 'app:Wiki', 'The wiki', null),
	('ref', 'root', 'ref', 'Reference', null), ('labs', 'ref', 'ref:lab_1', 'Lab', null);
insert into grouper_groups (id, name, display_extension, description) values ('allow', 'app:Wiki:allow', 'Allowed', 'May edit'),
	('users', 'app:Wiki:users', 'Users', null), ('both', 'app:Wiki:both', 'Both', null), ('either', 'app:Wiki:either', 'Either', null),
	('deny', 'ref:deny', 'Denied', null), ('lab', 'ref:lab_1', 'Lab', null), ('kit', 'ref:lab_1:kit', 'Kit', null);
insert into grouper_groups (id, name, enabled) values ('off', 'ref:off', 'F');
insert into grouper_groups (id, name, disabled_timestamp) values ('brief', 'ref:brief', 4102444800000);
insert into grouper_groups (id, name, type_of_group) values ('robot', 'ref:robot', 'entity');
insert into grouper_members select 'g-' || id, id, 'g:gsa', name from grouper_groups;
insert into grouper_members select name, 'U' || n, 'campus', name from unnest('{prof,staff,stud,tutor,quiet,emer}'::text[]) with ordinality people (name, n);
insert into grouper_members values ('all', 'GrouperAll', 'g:isa', null, 'F'), ('system', 'GrouperSystem', 'g:isa', null, 'F'), ('ferpa', 'ferpa', 'campus', null, 'F');
insert into grouper_composites values ('users', 'complement', 'allow', 'deny'), ('both', 'intersection', 'allow', 'lab'), ('either', 'union', 'lab', 'deny');
insert into grouper_memberships (owner_group_id, field_id, member_id) values
	('allow', 'members', 'prof'), ('allow', 'members', 'g-lab'), ('lab', 'members', 'stud'), ('deny', 'members', 'stud'), ('deny', 'members', 'ferpa'), ('brief', 'members', 'prof'),
	('lab', 'admins', 'system'), ('lab', 'admins', 'prof'), ('lab', 'readers', 'staff'), ('lab', 'viewers', 'quiet'), ('lab', 'viewers', 'all'), ('lab', 'updaters', 'emer'),
	('lab', 'approvers', 'quiet'), ('kit', 'readers', 'all'), ('kit', 'optins', 'g-lab'), ('users', 'readers', 'quiet');
insert into grouper_memberships (owner_group_id, field_id, member_id, enabled, enabled_timestamp, disabled_timestamp) values
	('lab', 'members', 'tutor', 'T', 1000, 4102444800000), ('lab', 'members', 'emer', 'F', 4102444800000, null), ('lab', 'members', 'quiet', 'F', null, 1000),
	('kit', 'members', 'g-deny', 'F', 4102444800000, null), ('off', 'members', 'prof', 'F', null, null), ('lab', 'readers', 'tutor', 'T', null, 4102444800000);
insert into grouper_memberships (owner_group_id, field_id, member_id, mship_type) values ('users', 'members', 'prof', 'composite'), ('users', 'members', 'tutor', 'composite');
insert into grouper_memberships (owner_stem_id, field_id, member_id) values ('root', 'stemAdmins', 'system'), ('wiki', 'stemAdmins', 'staff'), ('labs', 'stemAdmins', 'quiet');
insert into grouper_memberships_lw_v select name, unnest(members::text[]) from (values ('allow', '{prof,stud,tutor,g-lab}'), ('lab', '{stud,tutor}'), ('deny', '{stud,ferpa}'),
	('users', '{prof,tutor}'), ('both', '{stud,tutor}'), ('either', '{stud,tutor,ferpa}'), ('brief', '{prof}')) answers (name, members);
insert into grouper_memberships_lw_v values ('lab', 'staff', 'readers', 'access');
`

func TestImportFromGrouper(t *testing.T) {
	t.Parallel()
	site := harness.SampleSite(t)
	exec := startGrouper(t, site)
	run := func(flags ...string) harness.Result {
		return site.Try(append([]string{"import", "grouper", "--sql", "grouper", "--stem", "legacy"}, flags...)...)
	}
	run().Want(1).Says("the source has no groups")
	exec(grouperCampus)
	dry := run("--dry-run").Want(0)
	for _, finding := range []string{
		"ref:off: it is disabled", "ref:robot: left out: it is a local entity", "1 in members that have not started", "1 in members that are disabled or have ended",
		"1 in viewers, who could not read", "1 in approvers, which has no like", "1 in readers with an end date", "campus/U6 is not made updater",
		"app:Wiki: campus/U2 is made creator", "ref:lab_1: campus/U1 is made updater", "GrouperAll: cannot see 7 of the groups", "app:Wiki:users: it draws on legacy_ref_deny",
	} {
		dry.Says(finding)
	}
	site.Shell(site.Recipe("import.md", "The switch", "sh")).Want(0).Says("9 groups compared, 0 differences")
	harness.Text(t, harness.ReadFile(t, site.WorkDir+"/names.csv")).Says(`app:Wiki:users,legacy_app_wiki_users,"` + harness.GroupDN("legacy_app_wiki_users"))
	wantMembers(t, site, "legacy", "app_wiki_users", "prof tutor", "app_wiki_both", "stud tutor", "app_wiki_either", "stud tutor ferpa", "ref_off", "")
	site.Try("group", "show", "legacy_ref_lab.1").Says("2100-01-01").Says("emer")
	site.Try("group", "show", "legacy_ref_brief").Says("2100-01-01")
	site.Try("history", "legacy_ref_deny").Says("import:grouper")
	for id, want := range map[string]string{"ref_lab.1": "prof staff", "app_wiki_users": "", "ref_lab.1_kit": "prof staff stud tutor quiet emer"} {
		var viewers []string
		for netid := range strings.FieldsSeq("prof staff stud tutor quiet emer") {
			if site.Try("group", "show", "legacy_"+id, "--members", "--as", netid).Status == 0 {
				viewers = append(viewers, netid)
			}
		}
		wantWords(t, "the viewers of "+id, viewers, want)
	}

	site.Serve()
	run().Want(0).Says(nothingImported)
	site.Run("group", "add", "legacy_ref_lab.1_kit", "stud", "--as", "stud")
	run("--verify").Want(1).Says("legacy_ref_lab.1_kit also has stud")
	exec(`update grouper_stems set name = 'app:Docs' where id = 'wiki'; update grouper_groups set name = replace(name, 'Wiki', 'Docs');
		update grouper_memberships set enabled = 'T', enabled_timestamp = 1000 where member_id = 'emer'`)
	run().Want(0).Says("1 changed, 5 renamed, 0 deleted; memberships: 1 added, 0 changed, 1 removed").Says("keeps what was changed here: +member stud")
	wantMembers(t, site, "legacy", "app_docs_users", "prof tutor emer")

	// The excluded factor is in another folder.
	site.Try("import", "grouper", "--sql", "grouper", "--stem", "uw_docs", "--folder", "app:Docs").Want(0).Says("app:Docs:users: it gets no members")
	wantMembers(t, site, "uw_docs", "allow", "prof", "users", "")

	exec(`insert into grouper_members values ('guest', 'G1', 'guests', 'mailonly', 'F'), ('old', 'U0', 'campus', 'gone', 'T');
		insert into grouper_memberships (owner_group_id, field_id, member_id) values ('kit', 'members', 'guest'), ('kit', 'members', 'old')`)
	run().Want(1).Says("several subject sources (campus, guests)")
	run("--subject-source", "campus").Want(0).Says(nothingImported).Says("guests/G1: its subject source has no NetIDs").Says("campus/U0: Grouper marks the subject as deleted")
	run("--subject-source", "campus", "--login", "subject_id").Want(1).Says("it would take away 5 of 7 roles")
	run("--login", "name").Want(2)
	exec(`drop table grouper_composites`)
	run("--force").Want(1).Says("grouper_composites")
	site.Run("check")
}
