package ldif

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/schema"
)

// Options say how to read an export.
type Options struct {
	// Login is the attribute that holds a NetID. Empty means sAMAccountName, or else uid.
	Login string
	// Effective fills in each group's effective members.
	Effective bool
}

// entry is a DN that the file has, or only names.
type entry struct {
	dn string
	// rdnType and rdnValue are its first RDN, and parent the rest in normal form.
	rdnType, rdnValue, parent string
	present                   bool

	logins []string
	group  *group
	holder *foreign.Holder // once it is in the directory
}

type group struct {
	foreign.Group
	members, owners []*entry
	memberUIDs      []string
	// ranges maps the first index of each range of members to its last, or to -1 for *.
	ranges map[int]int
}

type reader struct {
	Options
	dir foreign.Directory
	// entries holds each under its normal DN, and under every spelling seen.
	entries map[string]*entry
	groups  []*entry
	// peopled holds the parents of the entries that have a login.
	peopled map[string]bool
	// primary lists, by a group's SID, the users whose primary group it is. AD omits them from member.
	primary map[string][]*entry
	sids    map[*entry]string
	byLogin map[string]foreign.Holder
}

// ReadGroups reads an export of OpenLDAP or Active Directory.
func ReadGroups(in io.Reader, opts Options) (*foreign.Directory, error) {
	opts.Login = strings.ToLower(opts.Login)
	r := &reader{
		Options: opts, dir: foreign.Directory{System: "ldif"}, entries: map[string]*entry{}, peopled: map[string]bool{},
		primary: map[string][]*entry{}, sids: map[*entry]string{}, byLogin: map[string]foreign.Holder{},
	}
	if err := readRecords(in, r.take); err != nil {
		return nil, err
	}
	for _, e := range r.groups {
		e.holder = new(r.dir.AddGroup(&e.group.Group))
	}
	for _, e := range r.groups {
		if err := r.resolve(e); err != nil {
			return nil, fmt.Errorf("%s: %w", e.dn, err)
		}
	}
	// After all DNs, so that a bare login means the person whom one of those gave.
	for _, e := range r.groups {
		for _, login := range e.group.memberUIDs {
			h, known := r.byLogin[strings.ToLower(login)]
			if !known {
				h = r.addPerson(foreign.Person{Name: login, Login: login})
			}
			e.group.Members = append(e.group.Members, foreign.Member{Holder: h})
		}
		e.group.members, e.group.owners, e.group.memberUIDs = nil, nil, nil
	}
	if opts.Effective {
		flatten(&r.dir)
	}
	return new(r.dir), nil
}

func (r *reader) entry(dn string) *entry {
	if e := r.entries[dn]; e != nil {
		return e
	}
	dn = strings.Clone(dn)
	e, key := &entry{dn: dn}, dn
	if parsed, err := ldap.ParseDN(dn); err == nil && len(parsed.RDNs) > 0 && len(parsed.RDNs[0].Attributes) > 0 {
		first := parsed.RDNs[0].Attributes[0]
		e.rdnType, e.rdnValue = strings.ToLower(first.Type), first.Value
		for _, rdn := range parsed.RDNs {
			for _, a := range rdn.Attributes {
				a.Value = schema.Fold(a.Value)
			}
		}
		key, e.parent = parsed.String(), (&ldap.DN{RDNs: parsed.RDNs[1:]}).String()
	}
	e = cmp.Or(r.entries[key], e)
	r.entries[key], r.entries[dn] = e, e
	return e
}

var groupClasses = []string{"groupofnames", "groupofuniquenames", "groupofmembers", "groupofentries", "groupofurls", "posixgroup", "group"}

func isMemberAttribute(name string) bool {
	return name == "member" || name == "uniquemember" || name == "memberuid"
}

// take reads one record. Several may have one DN, as when ranges were fetched one by one.
func (r *reader) take(fields []field) error {
	e := r.entry(fields[0].value)
	values := func(name string) (found []string) {
		for _, f := range fields {
			if f.name == name {
				found = append(found, f.value)
			}
		}
		return found
	}
	if !e.present {
		e.present, e.dn = true, fields[0].value
	}
	isGroup := func(class string) bool { return slices.Contains(groupClasses, strings.ToLower(class)) }
	if e.group == nil && slices.ContainsFunc(values("objectclass"), isGroup) {
		e.group = &group{Group: foreign.Group{Name: e.dn, Part: e.rdnValue, DisplayName: e.rdnValue}}
		r.groups = append(r.groups, e)
	}
	var sid string
	if sids := values("objectsid"); len(sids) > 0 {
		sid = sidText(sids[0])
	}
	if e.group != nil {
		if sid != "" {
			r.sids[e] = sid
		}
		return r.takeGroup(e.group, fields)
	}
	if slices.ContainsFunc(fields, func(f field) bool { name, _, _ := strings.Cut(f.name, ";"); return isMemberAttribute(name) }) {
		r.dir.Findings.Add(foreign.BadName, e.dn, "left out: it has members, but the objectClass of no group")
	}
	logins := values(cmp.Or(r.Login, "samaccountname"))
	if len(logins) == 0 && r.Login == "" {
		logins = values("uid")
	}
	if e.logins = append(e.logins, logins...); len(logins) > 0 {
		r.peopled[e.parent] = true
	}
	if rids := values("primarygroupid"); len(rids) > 0 && sid != "" {
		primary := sid[:strings.LastIndexByte(sid, '-')+1] + rids[0]
		r.primary[primary] = append(r.primary[primary], e)
	}
	return nil
}

// uniqueID is what may follow the DN in a uniqueMember (RFC 4517, 3.3.21).
var uniqueID = regexp.MustCompile(`#'[01]*'B$`)

func (r *reader) takeGroup(g *group, fields []field) error {
	for _, f := range fields {
		name, option, _ := strings.Cut(f.name, ";")
		if span, ranged := strings.CutPrefix(option, "range="); ranged && name == "member" {
			if err := g.noteRange(span); err != nil {
				return err
			}
		}
		switch {
		case f.value == "":
		case name == "member":
			g.members = append(g.members, r.entry(f.value))
		case name == "uniquemember":
			g.members = append(g.members, r.entry(uniqueID.ReplaceAllString(f.value, "")))
		case name == "memberuid":
			g.memberUIDs = append(g.memberUIDs, f.value)
		case name == "owner", name == "managedby":
			g.owners = append(g.owners, r.entry(f.value))
		case name == "description":
			g.Description = strings.TrimSpace(g.Description + "\n" + f.value)
		case f.name == "displayname":
			g.DisplayName = f.value
		case name == "entryuuid", name == "objectguid":
			g.Key = uuidText(f.value)
		case name == "memberurl":
			g.Partial = true
			r.dir.Findings.Add(foreign.LostLink, g.Name, "the members that its memberURL finds are left out")
		case name == "mail", name == "gidnumber":
			r.dir.Findings.Add(foreign.LostDetail, g.Name, "its %s, %s, is not carried over", name, f.value)
		}
	}
	return nil
}

func (g *group) noteRange(span string) error {
	from, to, _ := strings.Cut(span, "-")
	if to == "*" {
		to = "-1"
	}
	first, errFirst := strconv.Atoi(from)
	last, errLast := strconv.Atoi(to)
	if errFirst != nil || errLast != nil || last != -1 && last < first {
		return fmt.Errorf("%.40q is not a range", span)
	}
	if g.ranges == nil {
		g.ranges = map[int]int{}
	}
	g.ranges[first] = last
	return nil
}

// placeholders are names that stand in for the member which a groupOfNames must have.
var placeholders = []string{"dummy", "empty", "nobody", "none", "null", "placeholder"}

func (r *reader) resolve(e *entry) error {
	g := e.group
	for next := 0; g.ranges != nil; {
		last, found := g.ranges[next]
		if !found {
			return fmt.Errorf("%w: it lacks member;range=%d-*; ldifde exports every range", errCutOff, next)
		}
		if next = last + 1; last == -1 {
			break
		}
	}
	g.Members = make([]foreign.Member, 0, len(g.members))
	for _, m := range slices.Concat(g.members, r.primary[r.sids[e]]) {
		if m == e || m.group == nil && len(m.logins) == 0 && slices.Contains(placeholders, strings.ToLower(m.rdnValue)) {
			r.dir.Findings.Add(foreign.LostDetail, g.Name, "its member %s is taken for a placeholder", m.dn)
			continue
		}
		g.Members = append(g.Members, foreign.Member{Holder: r.holder(m)})
	}
	for _, owner := range g.owners {
		g.Grants = append(g.Grants, foreign.Grant{Role: schema.Admin, Holder: r.holder(owner)})
	}
	return nil
}

func (r *reader) holder(e *entry) foreign.Holder {
	if e.holder != nil {
		return *e.holder
	}
	p, attribute := foreign.Person{Name: e.dn}, cmp.Or(r.Login, "uid")
	switch named := e.rdnType == attribute; {
	case len(e.logins) == 1:
		p.Login = e.logins[0]
	case named && (e.present || !r.peopled[e.parent]):
		// A DN that is missing from among its like is a deleted account's, whose login another may have.
		p.Login = e.rdnValue
	case !e.present:
		p.Fault = "the file has no such entry"
	default:
		p.Fault = fmt.Sprintf("the entry has %d values of %s", len(e.logins), cmp.Or(r.Login, "sAMAccountName or uid"))
	}
	e.holder = new(r.addPerson(p))
	return *e.holder
}

func (r *reader) addPerson(p foreign.Person) foreign.Holder {
	h := r.dir.AddPerson(p)
	r.byLogin[strings.ToLower(p.Login)] = h
	return h
}

// sidText gives a SID, which LDAP sends in binary and Samba's tools as text, one form.
func sidText(value string) string {
	if strings.HasPrefix(value, "S-") || len(value) < 8 {
		return value
	}
	text := fmt.Sprintf("S-%d-%d", value[0], value[7])
	for rest := []byte(value[8:]); len(rest) >= 4; rest = rest[4:] {
		text += fmt.Sprint("-", binary.LittleEndian.Uint32(rest))
	}
	return text
}

// uuidText does the same for a GUID, whose first three fields are little-endian.
func uuidText(value string) string {
	if b := []byte(value); len(b) == 16 {
		return fmt.Sprintf("%08x-%04x-%04x-%x-%x", binary.LittleEndian.Uint32(b), binary.LittleEndian.Uint16(b[4:]), binary.LittleEndian.Uint16(b[6:]), b[8:10], b[10:])
	}
	return strings.ToLower(value)
}

// flatten follows the nestings of each group, cycles too, as a client of the source would.
func flatten(dir *foreign.Directory) {
	// Each holds the last group, from 1, in which a person or a group was met.
	people, groups := make([]int, len(dir.People)), make([]int, len(dir.Groups))
	for i, top := range dir.Groups {
		groups[i] = i + 1
		for queue := []*foreign.Group{top}; len(queue) > 0; queue = queue[1:] {
			for _, m := range queue[0].Members {
				switch {
				case m.Kind == schema.PersonMember && people[m.Index] != i+1:
					people[m.Index], top.Effective = i+1, append(top.Effective, m.Index)
				case m.Kind == schema.GroupMember && groups[m.Index] != i+1:
					groups[m.Index], queue = i+1, append(queue, dir.Groups[m.Index])
				}
			}
		}
	}
}
