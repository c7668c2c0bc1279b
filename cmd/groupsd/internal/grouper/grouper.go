// Package grouper reads the groups in the tables of Grouper 2.5 or later.
package grouper

import (
	"cmp"
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/groupsd/groupsd/internal/foreign"
	"github.com/groupsd/groupsd/store"
)

// Options say what to read.
type Options struct {
	// Login is one of [LoginColumns]. Empty means subject_identifier0, or else subject_id.
	Login string
	// Sources are the subject sources whose logins are NetIDs. They must be given if there are several.
	Sources []string
	// Folder, unless it is empty, limits the import to what stands under it.
	Folder string
	// Effective fills in each group's effective members, from Grouper's own view.
	Effective bool
	Now       time.Time
}

// LoginColumns are the columns of grouper_members that can hold a NetID.
var LoginColumns = []string{"subject_id", "subject_identifier0", "subject_identifier1", "subject_identifier2"}

// The subject sources that are Grouper's own.
const (
	groupSource    = "g:gsa"
	internalSource = "g:isa"
)

var ownSources = []string{groupSource, internalSource, "grouperEntities", "grouperExternal"}

type reader struct {
	Options
	ctx context.Context
	tx  *sql.Tx
	dir foreign.Directory

	// objects holds the groups and folders by UUID, and subjects what each member's UUID stands for.
	objects  map[string]*object
	subjects map[string]*subject
}

// object is a row of grouper_groups or grouper_stems. A group and a folder of one name share a Group.
type object struct {
	*foreign.Group
	holder   foreign.Holder
	disabled bool
	until    store.Stamp
}

// Read reads one snapshot of the tables.
func Read(ctx context.Context, tx *sql.Tx, opts Options) (*foreign.Directory, error) {
	r := &reader{Options: opts, ctx: ctx, tx: tx, dir: foreign.Directory{System: "grouper"}, objects: map[string]*object{}, subjects: map[string]*subject{}}
	for _, step := range []func() error{r.readTree, r.readSubjects, r.readMemberships, r.readComposites, r.readEffective} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return new(r.dir), r.checkSources()
}

// each scans every row of a query into columns, and calls visit.
func (r *reader) each(query string, columns []any, visit func()) error {
	rows, err := r.tx.QueryContext(r.ctx, query)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		if err := rows.Scan(columns...); err != nil {
			return err
		}
		visit()
	}
	return rows.Err()
}

func (r *reader) find(kind foreign.Kind, g *foreign.Group, format string, args ...any) {
	if !g.Outside {
		r.dir.Findings.Add(kind, g.Name, format, args...)
	}
}

// end reads a disabled_timestamp, which is in milliseconds. One too far off to store is none.
func end(millis int64) store.Stamp {
	if at := time.UnixMilli(millis); millis != 0 && !store.TooLate(at) {
		return store.StampOf(at)
	}
	return 0
}

func (r *reader) hasPassed(at store.Stamp) bool { return at != 0 && at <= store.StampOf(r.Now) }

func (r *reader) readTree() error {
	var id, kind, name, display, description, enabled string
	var disabledAt int64
	byName := map[string]*object{}
	// The root folder has no parent. Groups come first, so that one keeps its key if a folder shares its name.
	err := r.each(`select 0 as pass, id, type_of_group, name, coalesce(display_extension, ''), coalesce(description, ''), enabled, coalesce(disabled_timestamp, 0)
			from grouper_groups
		union all select 1, id, 'folder', name, display_extension, coalesce(description, ''), 'T', 0
			from grouper_stems where parent_stem is not null
		order by pass, name`,
		[]any{new(int), &id, &kind, &name, &display, &description, &enabled, &disabledAt}, func() {
			outside := r.Folder != "" && !strings.HasPrefix(name, r.Folder+":")
			if kind == "entity" {
				r.find(foreign.BadName, &foreign.Group{Name: name, Outside: outside}, "left out: it is a local entity, not a group")
				return
			}
			o := byName[name]
			if o == nil {
				o = &object{until: end(disabledAt), Group: &foreign.Group{
					Key: id, Name: name, Part: name[strings.LastIndexByte(name, ':')+1:],
					DisplayName: display, Description: description, Folder: kind == "folder", Outside: outside,
				}}
				o.holder, byName[name] = r.dir.AddGroup(o.Group), o
			}
			if r.objects[id] = o; enabled != "T" || r.hasPassed(end(disabledAt)) {
				o.disabled, o.Partial = true, true
				r.find(foreign.Inactive, o.Group, "it is disabled, and comes with its admins and no members")
			}
		})
	if err != nil {
		return err
	}
	for _, g := range r.dir.Groups {
		if folder := strings.TrimSuffix(strings.TrimSuffix(g.Name, g.Part), ":"); !g.Outside && folder != r.Folder {
			if byName[folder] == nil {
				return fmt.Errorf("grouper_stems lacks %s, the folder of %s", folder, g.Name)
			}
			g.Parent = byName[folder].Group
		}
	}
	return nil
}

func (r *reader) readComposites() error {
	var owner, kind, leftID, rightID string
	var unknown error
	err := r.each(`select owner, type, left_factor, right_factor from grouper_composites`, []any{&owner, &kind, &leftID, &rightID}, func() {
		g, left, right := r.objects[owner], r.objects[leftID], r.objects[rightID]
		if g == nil || left == nil || right == nil || !slices.Contains([]string{"union", "intersection", "complement"}, kind) {
			unknown = fmt.Errorf("grouper_composites has a row that cannot be read: %s is the %s of %s and %s", owner, kind, leftID, rightID)
			return
		}
		if g.disabled {
			return
		}
		g.Members = append(g.Members, foreign.Member{Holder: left.holder, Until: g.until})
		switch kind {
		case "union":
			g.Members = append(g.Members, foreign.Member{Holder: right.holder, Until: g.until})
		case "intersection":
			g.Require = append(g.Require, right.holder)
		case "complement":
			g.Exclude = append(g.Exclude, right.holder)
		}
	})
	return cmp.Or(err, unknown)
}

func (r *reader) readEffective() error {
	if !r.Effective {
		return nil
	}
	var group, member string
	return r.each(`select group_id, member_id from grouper_memberships_lw_v where list_name = 'members' and list_type = 'list'`, []any{&group, &member}, func() {
		if g, s := r.objects[group], r.subjects[member]; g != nil && s != nil && !g.Outside && s.source != groupSource {
			g.Effective = append(g.Effective, r.person(s).Index)
		}
	})
}
