package campus

// kind is one way of belonging to the campus. Its text is the people feed's.
type kind struct {
	netidType    string
	workerType   string
	workerStatus string
	contingent   bool
	retired      bool
	appointment  bool
	affiliate    bool
	sponsored    string
	level        string

	titles  []string
	ecs     []string // employment codes; none without a paid appointment
	studied int      // percentage who have completed a semester
}

var (
	staffTitles = []string{
		"Program Coordinator", "Fiscal Specialist", "Research Scientist", "Academic Adviser", "Software Engineer",
		"Registered Nurse", "Custodian", "Librarian", "Electrician", "Administrator", "Grants Manager", "Gardener",
	}
	facultyTitles = []string{"Professor", "Associate Professor", "Assistant Professor", "Teaching Professor", "Lecturer"}
	staffCodes    = []string{"B", "C", "C", "C", "E", "D", "I", "T", "P", "P", "P"}

	undergraduate = kind{level: "Undergraduate", studied: 75}
	graduate      = kind{level: "Graduate", studied: 75}
	professional  = kind{level: "Professional", studied: 75}
	undeclared    = kind{level: "Undeclared", studied: 50}
	summer        = kind{level: "Summer", studied: 50}
	auditor       = kind{level: "Alumni Auditor", studied: 100}
	assistant     = kind{level: "Graduate", workerType: "Student", workerStatus: "Active", titles: []string{"Teaching Assistant", "Research Assistant"}, ecs: []string{"G"}, studied: 80}
	studentWorker = kind{level: "Undergraduate", workerType: "Student", workerStatus: "Active", titles: []string{"Student Assistant", "Reader/Grader"}, ecs: []string{"U"}, studied: 80}
	staff         = kind{workerType: "Staff", workerStatus: "Active", titles: staffTitles, ecs: staffCodes, studied: 25}
	staffOnLeave  = kind{workerType: "Staff", workerStatus: "On Leave", titles: staffTitles, ecs: staffCodes, studied: 25}
	fixedTerm     = kind{workerType: "Staff_Fixed_Duration", workerStatus: "Active", titles: staffTitles, ecs: staffCodes, studied: 25}
	newHire       = kind{workerType: "Staff", workerStatus: "Not Yet Hired", titles: staffTitles, ecs: staffCodes, studied: 25}
	faculty       = kind{workerType: "Faculty", workerStatus: "Active", appointment: true, titles: facultyTitles, ecs: []string{"F"}}
	emeritus      = kind{workerType: "Faculty", workerStatus: "Active", retired: true, titles: []string{"Emeritus Faculty"}}
	postdoc       = kind{workerType: "Other Academic", workerStatus: "Active", titles: []string{"Postdoctoral Scholar", "Resident"}, ecs: []string{"F"}}
	temporary     = kind{workerType: "Temporary/Casual", workerStatus: "Active", titles: []string{"Event Staff", "Office Assistant"}}
	contractor    = kind{workerType: "Temporary/Casual", workerStatus: "Active", contingent: true, titles: []string{"Consultant"}}
	retiree       = kind{workerType: "Staff", workerStatus: "Terminated", retired: true}
	terminated    = kind{workerType: "Staff", workerStatus: "Terminated"}
	visitor       = kind{affiliate: true, titles: []string{"Visiting Scholar"}}
	collaborator  = kind{sponsored: "vpn"}
	guest         = kind{sponsored: "no-vpn"}
	shared        = kind{netidType: "shared"}
	administrator = kind{netidType: "admin"}
	alumnus       = kind{studied: 100}
	unaffiliated  = kind{}
)

// mix holds a thousand people's kinds, in the campus's proportions.
var mix = func() (all []*kind) {
	for _, share := range []struct {
		kind *kind
		n    int
	}{
		{&undergraduate, 103}, {&graduate, 22}, {&professional, 9}, {&undeclared, 3}, {&summer, 2}, {&auditor, 1},
		{&assistant, 14}, {&studentWorker, 13},
		{&staff, 70}, {&staffOnLeave, 3}, {&fixedTerm, 6}, {&newHire, 1},
		{&faculty, 28}, {&emeritus, 3}, {&postdoc, 5}, {&temporary, 5}, {&contractor, 4},
		{&retiree, 20}, {&terminated, 70}, {&visitor, 4}, {&collaborator, 8}, {&guest, 20},
		{&shared, 15}, {&administrator, 3}, {&alumnus, 404}, {&unaffiliated, 164},
	} {
		for range share.n {
			all = append(all, share.kind)
		}
	}
	return all
}()

// kindAt returns the kind of the crowd's person i. A stride near the golden
// ratio keeps the proportions in any run of people, however short.
func kindAt(i int) *kind { return mix[i%len(mix)*619%len(mix)] }
