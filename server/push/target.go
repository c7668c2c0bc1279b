package push

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"

	"github.com/groupsd/groupsd/schema"
)

// The attributes of Active Directory that a push uses.
const (
	attrMember  = "member"
	attrAccount = "sAMAccountName"
	// attrMark holds the mark, and after it the UUID, of a group that a push made.
	attrMark = "adminDescription"
)

// target is one connection to a domain controller.
type target struct {
	conn   *ldap.Conn
	config *Config
	mark   string
	// people holds the DN of each NetID asked about, or "" if it has no account.
	people map[schema.NetID]string
}

func (p *Pusher) connect(ctx context.Context) (*target, error) {
	text, err := p.dialer.ReadFile(p.config.PasswordFile)
	if err != nil {
		return nil, fmt.Errorf("password_file: %w", err)
	}
	password := strings.TrimRight(string(text), "\r\n")
	if password == "" {
		return nil, fmt.Errorf("password_file: %s is empty", p.config.PasswordFile)
	}
	conn, err := p.dialer.Dial(ctx, func(conn *ldap.Conn) error {
		if err := conn.Bind(p.config.BindName, password); err != nil {
			return fmt.Errorf("binding as %s: %w", p.config.BindName, err)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &target{conn, &p.config, "groupsd " + p.directory.Site().Domain() + " ", map[schema.NetID]string{}}, nil
}

func (t *target) search(base, filter string, attributes ...string) ([]*ldap.Entry, error) {
	request := &ldap.SearchRequest{BaseDN: base, Scope: ldap.ScopeWholeSubtree, Filter: filter, Attributes: attributes}
	result, err := t.conn.SearchWithPaging(request, uint32(t.config.BatchSize))
	if err != nil {
		return nil, fmt.Errorf("searching %s: %w", base, err)
	}
	return result.Entries, nil
}

// searchAny finds the entries of a class in which attribute has any of values.
func (t *target) searchAny(base, class, attribute string, values []string, attributes ...string) (entries []*ldap.Entry, err error) {
	for batch := range slices.Chunk(values, t.config.BatchSize) {
		var terms strings.Builder
		for _, value := range batch {
			fmt.Fprintf(&terms, "(%s=%s)", attribute, ldap.EscapeFilter(value))
		}
		found, err := t.search(base, "(&(|"+terms.String()+")(objectClass="+class+"))", attributes...)
		if err != nil {
			return nil, err
		}
		entries = append(entries, found...)
	}
	return entries, nil
}

// groups returns the groups that a push made: all of them, or those with the given UUIDs.
func (t *target) groups(all bool, ids []uuid.UUID) (map[uuid.UUID]*ldap.Entry, error) {
	attributes := append([]string{"cn", attrMark, attrAccount}, profileAttributes[:]...)
	var entries []*ldap.Entry
	var err error
	if all {
		entries, err = t.search(t.config.OU, "(&(objectClass=group)("+attrMark+"=*))", attributes...)
	} else {
		marks := make([]string, len(ids))
		for i, id := range ids {
			marks[i] = t.mark + id.String()
		}
		entries, err = t.searchAny(t.config.OU, "group", attrMark, marks, attributes...)
	}
	ours := map[uuid.UUID]*ldap.Entry{}
	for _, e := range entries {
		text, marked := strings.CutPrefix(e.GetEqualFoldAttributeValue(attrMark), t.mark)
		id, malformed := uuid.Parse(text)
		if !marked || malformed != nil {
			continue
		}
		if other := ours[id]; other != nil {
			return nil, fmt.Errorf("%s and %s have the same %s; clear it on the one that is a copy", other.DN, e.DN, attrMark)
		}
		ours[id] = e
	}
	return ours, err
}

// members reads a group's members, range by range.
func (t *target) members(dn string) (members []string, err error) {
	for more := true; more; {
		asked := fmt.Sprintf("%s;range=%d-%d", attrMember, len(members), len(members)+t.config.BatchSize-1)
		result, err := t.conn.Search(&ldap.SearchRequest{BaseDN: dn, Filter: "(objectClass=*)", Attributes: []string{asked}})
		if err == nil && len(result.Entries) != 1 {
			err = errors.New("the group was not sent")
		}
		if err != nil {
			return nil, fmt.Errorf("reading the members of %s: %w", dn, err)
		}
		more = false
		// The server may send less than was asked for. It ends the last range with *.
		for _, a := range result.Entries[0].Attributes {
			members = append(members, a.Values...)
			_, end, _ := strings.Cut(a.Name, "-")
			if _, err := strconv.Atoi(end); err == nil && len(a.Values) > 0 {
				more = true
			}
		}
	}
	return members, nil
}

// accounts returns the DNs of those people who have an account.
func (t *target) accounts(people []schema.NetID) (dns []string, err error) {
	var unknown []string
	for _, id := range people {
		if _, asked := t.people[id]; !asked {
			t.people[id], unknown = "", append(unknown, string(id))
		}
	}
	entries, err := t.searchAny(t.config.PeopleBase, "user", attrAccount, unknown, attrAccount)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		// A server may match more loosely than by case, as with é for e.
		if id, err := schema.ParseNetID(e.GetEqualFoldAttributeValue(attrAccount)); err == nil {
			t.people[id] = e.DN
		}
	}
	for _, id := range people {
		if dn := t.people[id]; dn != "" {
			dns = append(dns, dn)
		}
	}
	return dns, nil
}

// missing returns, sorted, those asked about who have no account.
func (t *target) missing() (people []schema.NetID) {
	for id, dn := range t.people {
		if dn == "" {
			people = append(people, id)
		}
	}
	slices.Sort(people)
	return people
}
