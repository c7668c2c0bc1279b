package demo

import "github.com/groupsd/groupsd/internal/campus"

// showUpkeep leaves a request and a review waiting for the employee.
func showUpkeep(d *Demo) {
	const id = "u_deptxyz_all"
	d.run("group", "set", id, "--requests", "on", "--review-every", "7d", "--as", campus.Employee)
	d.run("request", "join", id, "--reason", "I start in the front office on Monday", "--as", campus.Student)

	d.heading("Looking after a group")
	d.paste("What waits for rlbob? A request to join, and a review.", d.groupsd("attention", "--as", campus.Employee))
	d.paste("Who asks, and why?", d.groupsd("request", "list", "--as", campus.Employee))
	d.paste("Whom is there to confirm?", d.groupsd("group", "review", id, "--show", "--as", campus.Employee))
}
