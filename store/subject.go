package store

import (
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/store/numset"
)

// SubjectNum numbers a person or an application, from 1. It is never reused, so
// a NetID that is issued again inherits nothing.
type SubjectNum uint32

// Subjects is a set of people and applications.
type Subjects = numset.Set[SubjectNum]

// State tells how a subject stands with the people feed. The values are stored.
type State uint8

// The states. Only an Active person has a record, affiliations or a suppression code.
const (
	Active      State = iota // in the people feed, or a registered application
	Placeholder              // a NetID that only other feeds have named
	Left                     // no longer in the people feed, and may yet return
	Retired                  // gone for good; its name is free, and it is kept for history
)

// Subject is a person or an application. It must not be changed.
type Subject struct {
	Num          SubjectNum
	Kind         schema.MemberKind
	State        State
	Suppression  schema.Suppression
	Affiliations schema.Affiliations
	Name         string
	UUID         uuid.UUID
	Login        *Login // nil if it has no way to bind

	Created Stamp
	// Since is when an Active subject last became so, and for one who Left the
	// day that the people job gave. For a Retired one it is when its name came free.
	Since Stamp
	// Each part of a person's entry has its own time, so that a change to a
	// hidden part need not show.
	NameModified, AddressModified, RoleModified, SuppressionModified Stamp

	record string // the rest of the person, packed
	annex  *annex // nil for most
}

// Login holds what a subject binds with.
type Login struct {
	Secret    string   // hashed
	Issued    []string // fingerprints of the certificates issued since RevokedAt
	RevokedAt Stamp
}

// Member returns the subject's name.
func (s *Subject) Member() schema.Member { return schema.Member{Kind: s.Kind, Name: s.Name} }

// Exposure returns the subject's rank. An application's is Listed.
func (s *Subject) Exposure() schema.Exposure {
	if s.Kind == schema.AppMember && s.State == Active {
		return schema.Listed
	}
	return s.Suppression.Exposure(s.Affiliations != 0)
}

// Person returns the person's row, without allocating. For one who is not
// Active it holds only the NetID.
func (s *Subject) Person() schema.Person {
	p := schema.Person{NetID: schema.NetID(s.Name), Affiliations: s.Affiliations, Suppression: s.Suppression}
	rest := s.record
	if rest == "" {
		return p
	}
	next := func() (field string) {
		size, shift := 0, 0
		for more := true; more; shift += 7 {
			size |= int(rest[0]&0x7f) << shift
			more, rest = rest[0] >= 0x80, rest[1:]
		}
		field, rest = rest[:size], rest[size:]
		return field
	}
	for _, field := range textFields(&p) {
		*field = next()
	}
	flags := next()
	for i, flag := range flagFields(&p) {
		*flag = flags[0]>>i&1 != 0
	}
	p.SemestersCompleted, _ = strconv.Atoi(flags[1:])
	p.Extra = schema.Columns(rest)
	return p
}

// pack returns the stored form of p: each text after its length; one more text
// of a byte of flags and the semesters in decimal; then the extra columns.
func pack(p *schema.Person) string {
	buf := make([]byte, 0, 256)
	add := func(field string) { buf = append(binary.AppendUvarint(buf, uint64(len(field))), field...) }
	for _, field := range textFields(p) {
		add(*field)
	}
	var flags byte
	for i, flag := range flagFields(p) {
		if *flag {
			flags |= 1 << i
		}
	}
	add(string(rune(flags)) + strconv.Itoa(p.SemestersCompleted))
	return string(append(buf, p.Extra...))
}

func textFields(p *schema.Person) [14]*string {
	return [...]*string{&p.Type, &p.Owners, &p.GivenName, &p.FamilyName, &p.Mail, &p.Phone, &p.Address, &p.Title,
		&p.Department, &p.WorkerType, &p.WorkerStatus, &p.Sponsored, &p.StudentLevel, &p.StudentStatus}
}

func flagFields(p *schema.Person) [4]*bool {
	return [...]*bool{&p.Contingent, &p.Retired, &p.AcademicAppointment, &p.AcademicAffiliate}
}

// detach copies text that may be a slice of a feed's whole line.
func detach[T ~string](s T) T { return T(strings.Clone(string(s))) }
