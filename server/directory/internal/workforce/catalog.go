package workforce

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema"
	wf "github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/query"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

// catalog is the workforce data of one revision, as LDAP serves it.
type catalog struct {
	revision  store.Revision
	byName    map[string]*schema.AttributeType // by lower-case name, and by OID
	classes   map[*schema.AttributeType]wf.Class
	universes map[wf.Universe]*universe
	subschema *query.Fixed
}

// universe is one universe's columns. Its records are decoded at their first use.
type universe struct {
	name    wf.Universe
	top     *query.Fixed
	columns []*schema.AttributeType
	types   []*schema.AttributeType // of a record's entry
	places  map[*schema.AttributeType]int
	sealed  bool

	load   sync.Once
	loaded *recordIndex
	err    error
}

// recordIndex holds a universe's records, and for each its area and its number in a [query.Section].
type recordIndex struct {
	*records.Set
	areas   []wf.Area
	numbers []uint32
}

func (d *Data) catalogOf(snap *store.Snapshot) (*catalog, error) {
	revision := records.Revision(snap)
	if c := d.catalog.Load(); c != nil && c.revision == revision {
		return c, nil
	}
	d.building.Lock()
	defer d.building.Unlock()
	if c := d.catalog.Load(); c != nil && c.revision == revision {
		return c, nil
	}
	c, err := d.newCatalog(snap)
	if err == nil {
		c.revision = revision
		d.catalog.Store(c)
	}
	return c, err
}

func (d *Data) newCatalog(snap *store.Snapshot) (*catalog, error) {
	layouts := map[wf.Universe]records.Layout{}
	all, findings := wf.Standard(), screen.Findings{}
	for _, u := range wf.Universes() {
		layout, err := records.LayoutOf(snap, u)
		if err != nil {
			return nil, err
		}
		layouts[u], all = layout, append(all, layout.Columns...)
		found, err := screen.Stored(snap, u, d.source.Store.Now())
		if err != nil {
			return nil, err
		}
		findings.Add(found)
	}
	// One name has one type, and its strictest class, in every universe. A newly
	// configured mark thus holds before the next sync has stored it.
	merged, keys := map[string]wf.Column{}, map[string]string{}
	for _, column := range all {
		name, err := wf.AttributeName(column.Name)
		if err != nil {
			return nil, err
		}
		key := strings.ToLower(name)
		column.Class |= d.Config.ClassOf(column.Name) | d.Config.ClassOf(name)
		column.Class |= findings.Protection(d.Config, column.Name).Class
		keys[column.Name] = key
		if first, seen := merged[key]; seen {
			column = wf.Column{Name: first.Name, Class: first.Class | column.Class, Kind: first.Kind.Merge(column.Kind)}
		}
		merged[key] = column
	}

	c := &catalog{byName: map[string]*schema.AttributeType{}, classes: map[*schema.AttributeType]wf.Class{}, universes: map[wf.Universe]*universe{}}
	var own, served []*schema.AttributeType
	for _, key := range slices.Sorted(maps.Keys(merged)) {
		attr, err := merged[key].AttributeType()
		if err != nil {
			return nil, err
		}
		c.byName[key], c.byName[attr.OID], c.classes[attr], served = attr, attr, merged[key].Class, append(served, attr)
		if schema.LookupAttribute(key) == nil {
			own = append(own, attr)
		}
	}
	c.subschema = query.Subschema(own, []schema.ObjectClass{wf.RecordClass(served)})
	for name, layout := range layouts {
		u := &universe{name: name, places: map[*schema.AttributeType]int{}, sealed: layout.KeyID != ""}
		u.top = query.Unit(string(name), query.DN(d.top))
		for i, column := range layout.Columns {
			attr := c.byName[keys[column.Name]]
			u.columns, u.places[attr] = append(u.columns, attr), i
		}
		// A record has no timestamps: they would tell when its hidden values changed.
		u.types = slices.Concat([]*schema.AttributeType{schema.AttrObjectClass, schema.AttrCN}, u.columns,
			[]*schema.AttributeType{schema.AttrEntryUUID, schema.AttrEntryDN, schema.AttrHasSubordinates, schema.AttrSubschema})
		c.universes[name] = u
	}
	return c, nil
}

func (c *catalog) Attribute(name string) *schema.AttributeType {
	if attr := schema.LookupAttribute(name); attr != nil {
		return attr
	}
	return c.byName[strings.ToLower(name)]
}

// index returns the records. snap must be of the catalog's revision.
func (u *universe) index(snap *store.Snapshot) (*recordIndex, error) {
	u.load.Do(func() {
		x := &recordIndex{}
		if x.Set, u.err = records.Load(snap, u.name); u.err != nil {
			return
		}
		var number uint32
		for _, r := range x.Records {
			// Numbers follow IDs, so a paged search keeps its place across a sync.
			number = max(number+1, binary.BigEndian.Uint32(r.ID[:])>>1)
			x.areas, x.numbers = append(x.areas, wf.AreaOf(r.Values[0])), append(x.numbers, number)
		}
		u.loaded = x
	})
	return u.loaded, u.err
}

// explainKey tells the caller that the key is at fault. Only the log learns its path.
func explainKey(err error) error {
	for _, fault := range []error{records.ErrNoKey, records.ErrWrongKey, records.ErrSealed} {
		if errors.Is(err, fault) {
			return refusal.Fault("secure data cannot be read: "+fault.Error(), err)
		}
	}
	return err
}
