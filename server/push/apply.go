package push

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-ldap/ldap/v3"
	"github.com/google/uuid"
)

// universalSecurityGroup is the groupType 0x80000008, as a signed number.
const universalSecurityGroup = "-2147483640"

// Problem is a group whose change the target refused, wholly or in part.
type Problem struct {
	UUID  uuid.UUID `json:"uuid"`
	Name  string    `json:"name"`
	Error string    `json:"error"`
}

// apply makes the changes, and returns those that it made whole. A refusal
// costs only its own group; an error means that the target is lost.
func (t *target) apply(changes []*Change) (done []*Change, problems []Problem, err error) {
	if err := t.makeWay(changes); isOutage(err) {
		return nil, nil, err
	}
	for _, c := range changes {
		switch err := t.applyOne(c); {
		case err == nil:
			done = append(done, c)
		case isOutage(err):
			return done, problems, fmt.Errorf("%s: %w", c.Name, err)
		default:
			problems = append(problems, Problem{c.UUID, c.Name, strings.ReplaceAll(err.Error(), "\x00", "")})
		}
	}
	return done, problems, nil
}

// isOutage tells a failure of the connection or the server from a refusal of one request.
func isOutage(err error) bool {
	result, ok := errors.AsType[*ldap.Error](err)
	return err != nil && (!ok || result.ResultCode >= ldap.ErrorNetwork ||
		result.ResultCode == ldap.LDAPResultBusy || result.ResultCode == ldap.LDAPResultUnavailable)
}

// makeWay moves aside each group whose old name another is renamed to, as when
// two swap names. If that is refused, so is the rename that it was to allow.
func (t *target) makeWay(changes []*Change) error {
	wanted := map[string]uuid.UUID{}
	for _, c := range changes {
		if c.OldName != "" {
			wanted[c.Name] = c.UUID
		}
	}
	for _, c := range changes {
		if by, ok := wanted[c.OldName]; !ok || by == c.UUID {
			continue
		}
		aside := "groupsd~" + c.UUID.String()
		c.Set[attrAccount] = c.Name
		err := t.set(c.dn, map[string]string{attrAccount: aside})
		if err == nil {
			err = t.rename(c, aside)
		}
		if isOutage(err) {
			return err
		}
	}
	return nil
}

func (t *target) applyOne(c *Change) error {
	switch c.Action {
	case Delete:
		return t.conn.Del(ldap.NewDelRequest(c.dn, nil))
	case Create:
		if err := t.create(c); err != nil {
			return err
		}
		return t.writeMembers(c.dn, (*ldap.ModifyRequest).Add, c.Add)
	}
	// Members come before the name, so that a name that is taken cannot keep anyone in.
	err := t.writeMembers(c.dn, (*ldap.ModifyRequest).Delete, c.Remove)
	if err == nil {
		err = t.writeMembers(c.dn, (*ldap.ModifyRequest).Add, c.Add)
	}
	if err == nil && len(c.Set) > 0 {
		err = t.set(c.dn, c.Set)
	}
	if err == nil && c.OldName != "" {
		err = t.rename(c, c.Name)
	}
	return explainTaken(err)
}

// create writes the mark with the group, so that no failure leaves one of ours without it.
func (t *target) create(c *Change) error {
	c.dn = "CN=" + ldap.EscapeDN(c.Name) + "," + t.config.OU
	request := ldap.NewAddRequest(c.dn, nil)
	request.Attribute("objectClass", []string{"group"})
	request.Attribute("groupType", []string{universalSecurityGroup})
	request.Attribute(attrMark, []string{t.mark + c.UUID.String()})
	for attribute, value := range c.Set {
		request.Attribute(attribute, []string{value})
	}
	return explainTaken(t.conn.Add(request))
}

func explainTaken(err error) error {
	if ldap.IsErrorWithCode(err, ldap.LDAPResultEntryAlreadyExists) {
		return fmt.Errorf("something else has this name, and is left alone: %w", err)
	}
	return err
}

func (t *target) writeMembers(dn string, op func(*ldap.ModifyRequest, string, []string), members []string) error {
	for batch := range slices.Chunk(members, t.config.BatchSize) {
		request := ldap.NewModifyRequest(dn, nil)
		op(request, attrMember, batch)
		if err := t.conn.Modify(request); err != nil {
			return err
		}
	}
	return nil
}

func (t *target) set(dn string, values map[string]string) error {
	request := ldap.NewModifyRequest(dn, nil)
	for attribute, value := range values {
		if value == "" {
			request.Replace(attribute, nil)
		} else {
			request.Replace(attribute, []string{value})
		}
	}
	return t.conn.Modify(request)
}

// rename changes a group's cn, and keeps it where it is.
func (t *target) rename(c *Change, name string) error {
	dn, err := ldap.ParseDN(c.dn)
	if err != nil {
		return err
	}
	rdn := "CN=" + ldap.EscapeDN(name)
	if err := t.conn.ModifyDN(ldap.NewModifyDNRequest(c.dn, rdn, true, "")); err != nil {
		return err
	}
	c.dn = rdn + "," + (&ldap.DN{RDNs: dn.RDNs[1:]}).String()
	return nil
}
