package overtime

import (
	"fmt"
	"strings"
	"time"
)

// The fed groups that histories use.
const (
	winterClass = "course_2016win-cse142a"
	springClass = "course_2016spr-info100a"
	healthStaff = "uw_org_310_apptdeptbdgt_2015_075700_staff"
	studentJobs = "uw_org_267_apptdeptbdgt_2015_061630_studemp"
	ruleGroup   = "uw_health"
)

var (
	fedGroups = []string{winterClass, springClass, healthStaff, studentJobs, ruleGroup, "uw_staff", "uw_students", "uw_employee"}
	// places are the groups that enrollments and appointments fill.
	places = fedGroups[:4:4]

	sectionRows = map[string]string{winterClass: "2016,win,CSE,142,A", springClass: "2016,spr,INFO,100,A"}
	jobRows     = map[string]string{healthStaff: "2015,075700,,,P,A,2015-07-01,", studentJobs: "2015,061630,,,G,A,2015-07-01,"}
	requestRows = map[string]string{healthStaff: "310,apptdeptbdgt,,staff,", studentJobs: "267,apptdeptbdgt,,studemp,"}

	// standings gives the columns from worker_type to semesters_completed.
	standings = map[string]string{
		"faculty":        "Faculty,Active,N,N,Y,N,,,,",
		"staff":          "Staff,Active,N,N,N,N,,,,",
		"student":        ",,N,N,N,N,,Undergraduate,Enrolled,0",
		"student worker": "Student,Active,N,N,N,N,,Graduate,Enrolled,4",
		"unaffiliated":   "Staff,Terminated,N,N,N,N,,,,",
	}
	affiliated = []string{"faculty", "staff", "student", "student worker"}
	codes      = []string{"0", "1", "2", "3", "100", "102", "200", "201"}

	// extras are the people who come, go and change, and who never call.
	extras = []string{"abe", "cat", "eve", "max", "zoe"}
)

type person struct {
	netid string
	// listedAs is the NetID in enrollments and appointments, which may lag behind a change.
	listedAs                          string
	standing, department, phone, code string
	absent                            bool
	places                            map[string]bool
}

// campus is what the feeds say. People are known by their first NetID.
type campus struct {
	people    map[string]*person
	order     []string
	withdrawn map[string]bool // sections and requests
	day       time.Time
	// noIDs leaves person_id empty, so that only a command can change a NetID.
	noIDs bool
}

func newCampus() *campus {
	c := &campus{people: map[string]*person{}, withdrawn: map[string]bool{}, day: time.Date(2016, 2, 1, 0, 0, 0, 0, time.UTC)}
	add := func(netid, standing, department string, places ...string) *person {
		p := &person{netid: netid, listedAs: netid, standing: standing, department: department, phone: "0100", code: "0", places: map[string]bool{}}
		for _, id := range places {
			p.places[id] = true
		}
		c.people[netid], c.order = p, append(c.order, netid)
		return p
	}
	add("dean", "faculty", "Business", winterClass, springClass)
	add("ann", "staff", "Health", healthStaff)
	add("bob", "student", "", springClass)
	add("cat", "student worker", "Health", winterClass, springClass, studentJobs)
	add("kim", "staff", "Business")
	add("eve", "staff", "Health", healthStaff, winterClass)
	add("max", "student", "", winterClass)
	add("abe", "student", "").absent = true
	add("zoe", "staff", "Health").absent = true
	return c
}

// feeds returns the text of each feed, by file name.
func (c *campus) feeds() map[string]string {
	rows := map[string][]string{
		"people": {"person_id,netid,netid_type,owners,given_name,family_name,mail,phone,address,title,department,worker_type,worker_status," +
			"contingent,retired,academic_appointment,academic_affiliate,sponsored,student_level,student_status,semesters_completed,suppression"},
		"appointments": {"netid,biennium,appt_budget,dist_budget,home_budget,ecs_code,status,begin_date,end_date", "dean,2015,060600,,,F,A,2015-07-01,"},
		"budgets":      {"biennium,budget,org_code,name", "2015,06-0600,256,BUSINESS", "2015,07-5700,310,HEALTH", "2015,06-1630,267,INFORMATION"},
		"requests":     {"org_code,source,budget,affiliation,faculty_only", "256,apptdeptbdgt,,faculty,"},
		"sections":     {"year,quarter,curriculum,course_number,section,title", "2016,spr,ART,101,A,DRAWING"},
		"enrollments":  {"year,quarter,curriculum,course_number,section,netid,role", "2016,spr,ART,101,A,dean,instructor"},
		"terms":        {"year,quarter,first_day,last_day"},
	}
	add := func(feed, format string, args ...any) { rows[feed] = append(rows[feed], fmt.Sprintf(format, args...)) }
	for year := 2016; year <= c.day.Year()+1; year++ {
		for i, quarter := range []string{"win", "spr", "sum", "aut"} {
			add("terms", "%d,%s,%[1]d-%02[3]d-04,%[1]d-%02[4]d-18", year, quarter, 3*i+1, 3*i+3)
		}
	}
	for _, id := range places {
		switch {
		case c.withdrawn[id]:
		case sectionRows[id] != "":
			add("sections", "%s,A CLASS", sectionRows[id])
		default:
			add("requests", "%s", requestRows[id])
		}
	}
	for _, name := range c.order {
		p := c.people[name]
		if !p.absent {
			personID := "id-" + name
			if c.noIDs {
				personID = ""
			}
			add("people", "%[8]s,%[2]s,personal,,%[1]s,Of %[1]s,%[2]s@example.edu,+1 206 555 %[3]s,Box %[3]s,%[4]s,%[5]s,%[6]s,%[7]s",
				name, p.netid, p.phone, p.standing, p.department, standings[p.standing], p.code, personID)
		}
		for _, id := range places {
			switch {
			case !p.places[id]:
			case jobRows[id] != "":
				add("appointments", "%s,%s", p.listedAs, jobRows[id])
			case !c.withdrawn[id]:
				add("enrollments", "%s,%s,student", sectionRows[id], p.listedAs)
			}
		}
	}
	files := map[string]string{}
	for feed, lines := range rows {
		files[feed+".csv"] = strings.Join(lines, "\n") + "\n"
	}
	return files
}

// news is a change in what the feeds say.
type news struct {
	text  string
	apply func(*campus)
}

func about(name, text string, change func(*person)) news {
	return news{name + " " + text, func(c *campus) { change(c.people[name]) }}
}

func leaves(name string) news {
	return about(name, "leaves the people feed", func(p *person) { p.absent = true })
}

func arrives(name string) news {
	return about(name, "is in the people feed", func(p *person) { p.absent = false })
}

func takesCode(name, code string) news {
	return about(name, "has code "+code, func(p *person) { p.code = code })
}

func becomes(name, standing, department string) news {
	return about(name, "is "+standing+" in "+department, func(p *person) { p.standing, p.department = standing, department })
}

func moves(name string, phone int) news {
	return about(name, fmt.Sprint("has the box and phone ", phone), func(p *person) { p.phone = fmt.Sprint(phone) })
}

func placed(name, id string, in bool) news {
	return about(name, map[bool]string{true: "joins ", false: "drops "}[in]+id, func(p *person) { p.places[id] = in })
}

func renamed(name, netid string, everywhere bool) news {
	text := map[bool]string{true: " in every feed", false: " in the people feed alone"}[everywhere]
	return about(name, "has the NetID "+netid+text, func(p *person) {
		if p.netid = netid; everywhere {
			p.listedAs = netid
		}
	})
}

func offered(id string, on bool) news {
	return news{id + map[bool]string{true: " is in its feed", false: " is withdrawn"}[on], func(c *campus) { c.withdrawn[id] = !on }}
}

func daysPass(days int) news {
	return news{fmt.Sprint(days, " days pass"), func(c *campus) { c.day = c.day.AddDate(0, 0, days) }}
}

func together(all ...news) news {
	var texts []string
	for _, n := range all {
		texts = append(texts, n.text)
	}
	return news{strings.Join(texts, ", "), func(c *campus) {
		for _, n := range all {
			n.apply(c)
		}
	}}
}
