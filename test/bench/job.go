package main

import (
	"math/rand/v2"
)

// job is one kind of work. Both servers are asked the same questions.
type job struct {
	name, title string
	// target is groupsd's CPU as a share of slapd's. Zero leaves slapd out.
	target float64
	// draw returns the requests of one random piece of the work.
	draw func(draw) []probe
	// reconnects gives each piece a connection of its own.
	reconnects bool
	// once tells that every draw would be the same.
	once bool
	// lookup tells that its cost should not grow with the campus.
	lookup bool
}

var jobs = []job{
	{name: "compare-course", title: "compare member, course group", target: 0.5, lookup: true,
		draw: func(d draw) []probe { return []probe{d.compare(pick(d, d.courses))} }},
	{name: "compare-largest", title: "compare member, largest group", target: 0.12, lookup: true,
		draw: func(d draw) []probe { return []probe{d.compare(d.largest)} }},
	{name: "uid", title: "(&(objectClass=*)(uid=x))", target: 0.5, lookup: true,
		draw: func(d draw) []probe { return []probe{d.findPerson(d.student())} }},
	{name: "memberof", title: "a student's memberOf", target: 0.5, lookup: true,
		draw: func(d draw) []probe { return []probe{d.memberOf(d.student())} }},
	{name: "groups-by-member", title: "groups by (member=DN)", target: 0.1, lookup: true,
		draw: func(d draw) []probe { return []probe{d.groupsOf(d.student())} }},
	{name: "read-course", title: "read a course group", target: 0.5, lookup: true,
		draw: func(d draw) []probe { return []probe{d.roster(pick(d, d.courses))} }},
	{name: "read-students", title: "read all students", target: 0.7, once: true,
		draw: func(d draw) []probe { return []probe{d.roster(d.students)} }},
	{name: "connect", title: "connect, bind, search, compare", target: 0.6, reconnects: true,
		draw: func(d draw) []probe { return []probe{d.findPerson(d.student()), d.compare(pick(d, d.courses))} }},
	{name: "prefix", title: "address book, by prefix", lookup: true,
		draw: func(d draw) []probe { return []probe{d.addressBook(d.student())} }},
}

// The jobs that are not a load on both servers.
const (
	pagingJob  = "paging"
	syncingJob = "during-sync"
)

func jobNames() (names []string) {
	for _, j := range jobs {
		names = append(names, j.name)
	}
	return append(names, pagingJob, syncingJob)
}

// load returns enough different pieces to defeat the processor's caches.
func (j job) load(m *model, s *server) load {
	l := load{server: s, reconnects: j.reconnects}
	d := draw{m, s, rand.New(rand.NewPCG(1, 1))}
	for len(l.pieces) == 0 || !j.once && len(l.pieces) < 20_000 {
		l.pieces = append(l.pieces, j.draw(d))
	}
	return l
}

// draw makes probes for one server.
type draw struct {
	*model
	server *server
	random *rand.Rand
}

func pick[T any](d draw, from []T) T { return from[d.random.IntN(len(from))] }

func (d draw) student() *person { return pick(d, d.students.members) }

// compare asks about a member half of the time, and otherwise about anyone.
func (d draw) compare(g *group) probe {
	if d.random.IntN(2) == 0 {
		return d.compareMember(g, pick(d, g.members))
	}
	return d.compareMember(g, pick(d, d.people))
}

func (d draw) compareMember(g *group, who *person) probe {
	p := probe{compareRequest(g.dn, "member", who.dn), answer{code: codeFalse}}
	for _, in := range who.groups {
		if in == g && who.listedBy(d.server) {
			p.want.code = codeTrue
		}
	}
	return p
}

func (d draw) findPerson(who *person) probe {
	return d.personBy(and(anyEntry, equal("uid", who.uid)), who)
}

// addressBook types enough of an address to leave one person.
func (d draw) addressBook(who *person) probe {
	typed := who.uid + "@"
	return d.personBy(or(prefix("cn", typed), prefix("sn", typed), prefix("givenName", typed), prefix("mail", typed)), who)
}

func (d draw) personBy(filter []byte, who *person) probe {
	p := probe{request: request(searchOperation(peopleDN, scopeSubtree, filter, "uid"))}
	if who.shownBy(d.server) {
		p.want.expect(who.dn, who.uid)
	}
	return p
}

func (d draw) memberOf(who *person) probe {
	p := probe{request: request(searchOperation(peopleDN, scopeSubtree, equal("uid", who.uid), "memberOf"))}
	if who.shownBy(d.server) {
		p.want.expect(who.dn)
	}
	if who.listedBy(d.server) {
		for _, g := range who.groups {
			p.want.expect(g.dn)
		}
	}
	return p
}

func (d draw) groupsOf(who *person) probe {
	p := probe{request: request(searchOperation(groupsDN, scopeSubtree, equal("member", who.dn), "cn"))}
	if who.listedBy(d.server) {
		for _, g := range who.groups {
			p.want.expect(g.dn, urnPrefix+g.id, g.id)
		}
	}
	return p
}

func (d draw) roster(g *group) probe {
	p := probe{request: request(searchOperation(g.dn, scopeBase, anyEntry, "member"))}
	p.want.expect(g.dn)
	for _, who := range g.members {
		if who.listedBy(d.server) {
			p.want.expect(who.dn)
		}
	}
	return p
}
