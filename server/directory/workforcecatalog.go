package directory

import (
	"encoding/binary"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/groupsd/groupsd/internal/screen"
	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
	"github.com/groupsd/groupsd/store/records"
)

// WorkforceOptions configure workforce data. The zero value has the policy's
// defaults, and no key.
type WorkforceOptions struct {
	Config workforce.Config
	Key    records.KeyFile
}

// workforceState is what a directory keeps for workforce data.
type workforceState struct {
	WorkforceOptions
	catalog atomic.Pointer[catalog]
	// building lets one caller make a catalog while the others wait, since that may read every record.
	building sync.Mutex
}

func (w *workforceState) configure(opts WorkforceOptions) {
	defaults := workforce.DefaultConfig()
	if w.WorkforceOptions = opts; opts.Config.MaxReportRows == 0 {
		w.Config.MaxReportRows, w.Config.ReviewDays = defaults.MaxReportRows, defaults.ReviewDays
	}
}

// catalog is the workforce data of one revision, as LDAP serves it.
type catalog struct {
	revision  store.Revision
	byName    map[string]*schema.AttributeType // by lower-case name, and by OID
	classes   map[*schema.AttributeType]workforce.Class
	universes map[workforce.Universe]*universe
	subschema *fixedEntry
}

// universe is one universe's columns. Its records are decoded at their first use.
type universe struct {
	name    workforce.Universe
	top     *fixedEntry
	columns []*schema.AttributeType
	types   []*schema.AttributeType // of a record's entry
	places  map[*schema.AttributeType]int
	sealed  bool

	load   sync.Once
	loaded *recordIndex
	err    error
}

// recordIndex holds a universe's records, and for each its area and its number in a [section].
type recordIndex struct {
	*records.Set
	areas   []workforce.Area
	numbers []uint32
}

func (v *View) catalog() (*catalog, error) {
	kept, revision := &v.d.workforce.catalog, records.Revision(v.Snap)
	if c := kept.Load(); c != nil && c.revision == revision {
		return c, nil
	}
	v.d.workforce.building.Lock()
	defer v.d.workforce.building.Unlock()
	if c := kept.Load(); c != nil && c.revision == revision {
		return c, nil
	}
	c, err := v.d.newCatalog(v.Snap)
	if err == nil {
		c.revision = revision
		kept.Store(c)
	}
	return c, err
}

func (d *Directory) newCatalog(snap *store.Snapshot) (*catalog, error) {
	layouts := map[workforce.Universe]records.Layout{}
	all, findings := workforce.Standard(), screen.Findings{}
	for _, u := range workforce.Universes() {
		layout, err := records.LayoutOf(snap, u)
		if err != nil {
			return nil, err
		}
		layouts[u], all = layout, append(all, layout.Columns...)
		found, err := screen.Stored(snap, u, d.store.Now())
		if err != nil {
			return nil, err
		}
		findings.Add(found)
	}
	// One name has one type, and its strictest class, in every universe. A newly
	// configured mark thus holds before the next sync has stored it.
	merged, keys := map[string]workforce.Column{}, map[string]string{}
	for _, column := range all {
		name, err := workforce.AttributeName(column.Name)
		if err != nil {
			return nil, err
		}
		key := strings.ToLower(name)
		column.Class |= d.workforce.Config.ClassOf(column.Name) | d.workforce.Config.ClassOf(name)
		column.Class |= findings.Protection(d.workforce.Config, column.Name).Class
		keys[column.Name] = key
		if first, seen := merged[key]; seen {
			column = workforce.Column{Name: first.Name, Class: first.Class | column.Class, Kind: first.Kind.Merge(column.Kind)}
		}
		merged[key] = column
	}

	c := &catalog{byName: map[string]*schema.AttributeType{}, classes: map[*schema.AttributeType]workforce.Class{}, universes: map[workforce.Universe]*universe{}}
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
	c.subschema = subschemaWith(own, []schema.ObjectClass{workforce.RecordClass(served)})
	for name, layout := range layouts {
		u := &universe{name: name, places: map[*schema.AttributeType]int{}, sealed: layout.KeyID != ""}
		u.top = newFixedEntry("ou="+string(name)+","+d.fixed[schema.AtWorkforce].dn, "organizationalUnit").with(schema.AttrOU, string(name)).inTree(true)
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

func (c *catalog) attribute(name string) *schema.AttributeType {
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
			x.areas, x.numbers = append(x.areas, workforce.AreaOf(r.Values[0])), append(x.numbers, number)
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
