package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
)

// model is the campus as it truly is. What the reader may see of it is worked
// out here from the people feed, not taken from the server under test.
type model struct {
	people []*person
	byDN   map[string]*person
	groups []*group

	memberships       int
	courses           []*group // those with members
	largest, students *group
}

type person struct {
	uid, dn    string
	affiliated bool
	code       schema.Suppression
	groups     []*group
}

type group struct {
	id, dn  string
	members []*person
}

func (p *person) shownBy(s *server) bool { return !s.suppresses || !p.code.HidesPerson(p.affiliated) }

// listedBy holds for fed groups, the only ones with people in them here.
func (p *person) listedBy(s *server) bool {
	return !s.suppresses || p.shownBy(s) && !p.code.HidesRole()
}

func (m *model) addPerson(e entry) {
	p := &person{dn: string(e.dn())}
	for name, value := range e.values {
		switch string(name) {
		case "uid":
			p.uid = string(value)
		case "eduPersonAffiliation":
			p.affiliated = true
		}
	}
	m.people, m.byDN[p.dn] = append(m.people, p), p
}

func (m *model) addGroup(e entry) {
	g := &group{dn: string(e.dn())}
	for name, value := range e.values {
		if string(name) == "groupId" {
			g.id = string(value)
		} else if p := m.byDN[string(value)]; p != nil && string(name) == "member" {
			g.members, p.groups = append(g.members, p), append(p.groups, g)
		}
	}
	m.groups = append(m.groups, g)
	m.memberships += len(g.members)
	if m.largest == nil || len(g.members) > len(m.largest.members) {
		m.largest = g
	}
	if g.id == "uw_students" {
		m.students = g
	} else if strings.HasPrefix(g.id, "course_") && len(g.members) > 0 {
		m.courses = append(m.courses, g)
	}
}

// readCodes completes the model from the people feed.
func (m *model) readCodes(path string) error {
	if m.students == nil || len(m.students.members) == 0 || len(m.courses) == 0 {
		return errors.New("the dump has no students or no courses")
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	feed := csv.NewReader(file)
	columns, err := feed.Read()
	if err != nil {
		return err
	}
	netid, code := slices.Index(columns, "netid"), slices.Index(columns, "suppression")
	for {
		row, err := feed.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		p := m.byDN[personDN(row[netid])]
		if p == nil {
			return fmt.Errorf("the dump lacks %s", row[netid])
		}
		p.code, _ = schema.ParseSuppression(row[code])
	}
}

func personDN(netid string) string { return "uid=" + netid + "," + peopleDN }
