package demo

import "github.com/groupsd/groupsd/internal/campus"

// showSelfService makes the naming plan's example groups.
func showSelfService(d *Demo) {
	group := func(args ...string) { d.run(append([]string{"group"}, args...)...) }
	create := func(as, id, name string, members ...string) {
		group("create", id, "--as", as)
		group("set", id, "--display-name", name, "--as", as)
		group(append([]string{"add", id, "--as", as}, members...)...)
	}
	create(campus.Employee, "u_rlbob_friends", "Friends of Robert", campus.Student, campus.Professor, campus.Emeritus)

	create(campus.Employee, "u_deptxyz_all", "Everyone in Department XYZ", campus.Employee, campus.Professor, campus.NoAddress)
	create(campus.Employee, "u_deptxyz_all_temp-users", "Temporary users", campus.Tutor)
	group("add", "u_deptxyz_all", "group:u_deptxyz_all_temp-users", "--as", campus.Employee)

	group("create", "uw_pavesci")
	group("set", "uw_pavesci", "--display-name", "Pavement Science")
	group("grant", "uw_pavesci", "admin", campus.Professor)
	create(campus.Professor, "uw_pavesci_admins", "Pavement Science administrators", campus.Employee, campus.Emeritus)
	group("set", "uw_pavesci_admins", "--require", "uw_employee", "--as", campus.Professor)

	d.heading("Groups that people keep themselves")
	d.paste("Nested groups come out flat: tutor is here through u_deptxyz_all_temp-users.",
		d.ldapsearch(d.person(campus.Employee), d.groupDN("u_deptxyz_all"), "displayName", "member"))
	d.paste("Why is emer, who was added, not a member? The group requires uw_employee.", d.groupsd("why", "uw_pavesci_admins", campus.Emeritus))
	d.paste("Who changed what?", d.groupsd("history", "u_rlbob_friends"))
}
