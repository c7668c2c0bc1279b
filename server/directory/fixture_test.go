package directory_test

import (
	"errors"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
	"github.com/groupsd/groupsd/store"
)

const (
	base     = "dc=example,dc=edu"
	peopleDN = "ou=people," + base
	groupsDN = "ou=groups," + base
)

// campus is a directory over a real store, with a clock that the test moves.
type campus struct {
	*directory.Directory
	t     testing.TB
	store *store.Store
	clock atomic.Int64
	tick  atomic.Int64 // added to the clock at each reading
}

func newCampus(t testing.TB, configure ...func(*directory.Config)) *campus {
	c := &campus{t: t}
	c.clock.Store(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC).UnixNano())
	site, err := schema.NewSite("example.edu", "uw")
	c.must(err)
	c.store, err = store.Create(filepath.Join(t.TempDir(), "db"), store.Options{Now: func() time.Time { return time.Unix(0, c.clock.Add(c.tick.Load())) }})
	c.must(err)
	t.Cleanup(func() { c.must(c.store.Close()) })
	config := directory.DefaultConfig()
	for _, change := range configure {
		change(&config)
	}
	c.Directory = directory.New(c.store, directory.Options{Site: site, Config: config})
	c.must(c.Init(t.Context()))
	return c
}

func (c *campus) must(err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatal(err)
	}
}

// feed applies a change as a job would, a minute after the last.
func (c *campus) feed(change store.ChangeSet) {
	c.t.Helper()
	c.clock.Add(int64(time.Minute))
	_, err := c.store.Update(c.t.Context(), func(*store.Snapshot) (*store.ChangeSet, error) { return &change, nil })
	c.must(err)
}

// staff adds people whom nothing hides.
func (c *campus) staff(ids ...string) {
	var people []schema.Person
	for _, id := range ids {
		people = append(people, schema.Person{NetID: schema.NetID(id), FamilyName: id, Affiliations: schema.Staff})
	}
	c.feed(store.ChangeSet{People: people})
}

func (c *campus) member(name string) schema.Member {
	c.t.Helper()
	m, err := c.Site().ParseMember(name)
	c.must(err)
	return m
}

func (c *campus) members(names ...string) (list []schema.Member) {
	for _, name := range names {
		list = append(list, c.member(name))
	}
	return list
}

func (c *campus) dn(name string) string { return c.Site().DN(c.member(name)) }

// as returns the view of a person or an application, or for "" the operator's.
func (c *campus) as(name string) *directory.View {
	c.t.Helper()
	if name == "" {
		return c.View(c.Operator())
	}
	caller, err := c.OperatorAs(c.member(name))
	c.must(err)
	return c.View(caller)
}

func (c *campus) create(caller string, id schema.GroupID, e directory.Edit) {
	c.t.Helper()
	c.clock.Add(int64(time.Minute))
	_, err := c.as(caller).CreateGroup(c.t.Context(), id, directory.UnderStem, e)
	c.must(err)
}

func (c *campus) edit(caller string, id schema.GroupID, e directory.Edit) []string {
	c.t.Helper()
	c.clock.Add(int64(time.Minute))
	receipt, err := c.as(caller).EditGroup(c.t.Context(), id, e)
	c.must(err)
	return receipt.Warnings
}

// codeOf returns the code of a refusal, 0 for no error, and Unavailable for a fault.
func codeOf(err error) directory.Code {
	if err == nil {
		return 0
	}
	return directory.AsError(err).Code
}

// found holds a search's entries in order.
type found []foundEntry

type foundEntry struct {
	dn    string
	attrs map[string][]string
}

func (f *found) WriteEntry(e *directory.Entry) error {
	entry := foundEntry{e.DN(), map[string][]string{}}
	for _, a := range e.Attributes {
		if _, repeated := entry.attrs[a.Name]; repeated {
			return errors.New(a.Name + " is sent twice")
		}
		entry.attrs[a.Name] = a.Strings()
	}
	*f = append(*f, entry)
	return nil
}

// shortName turns the DN of a person, an application or a group into its name.
func shortName(dn string) string {
	rdn, rest, _ := strings.Cut(dn, ",")
	_, name, _ := strings.Cut(rdn, "=")
	if strings.HasPrefix(rest, "ou=apps,") {
		return "app:" + name
	}
	return name[strings.LastIndexByte(name, ':')+1:]
}

func shortNames(dns []string) string {
	names := make([]string, len(dns))
	for i, dn := range dns {
		names[i] = shortName(dn)
	}
	return sorted(names)
}

func sorted(names []string) string { return strings.Join(slices.Sorted(slices.Values(names)), " ") }

func (f found) dns() (dns []string) {
	for _, e := range f {
		dns = append(dns, e.dn)
	}
	return dns
}

func (f found) names() string { return shortNames(f.dns()) }

func (c *campus) query(from, filter string, attributes ...string) *directory.Query {
	c.t.Helper()
	packet, err := ldap.CompileFilter(filter)
	c.must(err)
	return &directory.Query{Base: from, Scope: directory.WholeSubtree, Filter: filterOf(packet), Attributes: attributes}
}

func (c *campus) search(v *directory.View, from, filter string, attributes ...string) (entries found) {
	c.t.Helper()
	_, err := v.Search(c.t.Context(), c.query(from, filter, attributes...), &entries)
	c.must(err)
	return entries
}

// filterOf relies on schema.FilterOp having the values of RFC 4511's tags.
func filterOf(p *ber.Packet) schema.Filter {
	f := schema.Filter{Op: schema.FilterOp(p.Tag)}
	switch f.Op {
	case schema.And, schema.Or, schema.Not:
		for _, child := range p.Children {
			f.Operands = append(f.Operands, filterOf(child))
		}
	case schema.Present:
		f.Attribute = p.Data.String()
	case schema.Substrings:
		f.Attribute = p.Children[0].Data.String()
		for _, part := range p.Children[1].Children {
			if part.Tag == ldap.FilterSubstringsAny {
				f.Any = append(f.Any, part.Data.String())
			} else {
				*[]*string{&f.Initial, nil, &f.Final}[part.Tag] = part.Data.String()
			}
		}
	case schema.Extensible:
		for _, part := range p.Children {
			if part.Tag == ldap.MatchingRuleAssertionDNAttributes {
				f.DNAttributes = true
			} else {
				*[]*string{nil, &f.Rule, &f.Attribute, &f.Value}[part.Tag] = part.Data.String()
			}
		}
	default:
		f.Attribute, f.Value = p.Children[0].Data.String(), p.Children[1].Data.String()
	}
	return f
}
