package campustest

import (
	"errors"
	"slices"
	"strings"

	ber "github.com/go-asn1-ber/asn1-ber"
	"github.com/go-ldap/ldap/v3"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory"
)

// Found holds a search's entries in order.
type Found []Entry

// Entry is one that was found.
type Entry struct {
	DN    string
	Attrs map[string][]string
}

// WriteEntry implements [directory.EntryWriter].
func (f *Found) WriteEntry(e *directory.Entry) error {
	entry := Entry{e.DN(), map[string][]string{}}
	for _, a := range e.Attributes {
		if _, repeated := entry.Attrs[a.Name]; repeated {
			return errors.New(a.Name + " is sent twice")
		}
		entry.Attrs[a.Name] = a.Strings()
	}
	*f = append(*f, entry)
	return nil
}

// ShortName turns the DN of a person, an application or a group into its name.
func ShortName(dn string) string {
	rdn, rest, _ := strings.Cut(dn, ",")
	_, name, _ := strings.Cut(rdn, "=")
	if strings.HasPrefix(rest, "ou=apps,") {
		return "app:" + name
	}
	return name[strings.LastIndexByte(name, ':')+1:]
}

// ShortNames joins the short names of DNs, sorted.
func ShortNames(dns []string) string {
	names := make([]string, len(dns))
	for i, dn := range dns {
		names[i] = ShortName(dn)
	}
	return Sorted(names)
}

// Sorted joins names in order.
func Sorted(names []string) string { return strings.Join(slices.Sorted(slices.Values(names)), " ") }

// FullNames returns the DNs of the entries.
func (f Found) FullNames() (dns []string) {
	for _, e := range f {
		dns = append(dns, e.DN)
	}
	return dns
}

// Names joins their short names, sorted.
func (f Found) Names() string { return ShortNames(f.FullNames()) }

// Query returns a subtree search.
func (c *Campus) Query(from, filter string, attributes ...string) *directory.Query {
	c.T.Helper()
	packet, err := ldap.CompileFilter(filter)
	c.Must(err)
	return &directory.Query{Base: from, Scope: directory.WholeSubtree, Filter: FilterOf(packet), Attributes: attributes}
}

// Search runs one that must succeed.
func (c *Campus) Search(v *directory.View, from, filter string, attributes ...string) (entries Found) {
	c.T.Helper()
	_, err := v.Search(c.T.Context(), c.Query(from, filter, attributes...), &entries)
	c.Must(err)
	return entries
}

// FilterOf relies on schema.FilterOp having the values of RFC 4511's tags.
func FilterOf(p *ber.Packet) schema.Filter {
	f := schema.Filter{Op: schema.FilterOp(p.Tag)}
	switch f.Op {
	case schema.And, schema.Or, schema.Not:
		for _, child := range p.Children {
			f.Operands = append(f.Operands, FilterOf(child))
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
