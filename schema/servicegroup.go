package schema

// ServiceStem holds the groups through which groupsd's own rights are given.
const ServiceStem GroupID = "u_groups"

// The service groups.
const (
	Admins             GroupID = "u_groups_admins"
	Authorizers        GroupID = "u_groups_authorizers"
	MailSystems        GroupID = "u_groups_mail-systems"
	Unsuppressed       GroupID = "u_groups_unsuppressed"
	ActAs              GroupID = "u_groups_act-as"
	CourseFeed         GroupID = "u_groups_course-feed"
	BulkMail           GroupID = "u_groups_bulk-mail"
	CourseCustodians   GroupID = "u_groups_course-custodians"
	EmployeeCustodians GroupID = "u_groups_employee-custodians"
	CourseReaders      GroupID = "u_groups_course-read"
	AffiliationReaders GroupID = "u_groups_affiliation-read"
	FacultyReaders     GroupID = "u_groups_org_faculty-read"
	StaffReaders       GroupID = "u_groups_org_staff-read"
	StudentEmpReaders  GroupID = "u_groups_org_studemp-read"
)
