package loader

import (
	"fmt"
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/sync/feed"
	"github.com/groupsd/groupsd/sync/job"
)

// listing is a loader's feed as it was read.
type listing struct {
	loaderJob
	Settings
	read feed.Summary

	// nodes stand in order of first mention, each after the one whose ID it stands under.
	nodes []*node
	// byName finds a node by any spelling that has been read, and byKey by [node.key].
	byName, byKey map[string]*node
	byID          map[schema.GroupID]*node

	roll   job.Roll
	doubts job.Doubts
	// vague is set if an invalid row's group could not be read.
	vague     bool
	groupless int
	warnings  []string
}

// node is one group as the source names it.
type node struct {
	id schema.GroupID
	// key is the name without case or padding, and name a spelling of it.
	key, name string
	// above is the node whose ID this one's stands under, or nil.
	above *node
	// contested is set when another name gives the same ID.
	contested bool
	// listed is set when a valid row asks for the group, and doubted when an invalid one may.
	listed, doubted bool

	displayName, description string
	// members are the group's own, until [listing.gather] adds those from below.
	members  []job.Person
	children []*node
	// unsure holds the parents that invalid rows give; nil is one that could not be read.
	unsure []*node
}

func newListing(name string, config Config) *listing {
	return &listing{
		loaderJob: loaderJob{name, config}, Settings: config[name],
		byName: map[string]*node{}, byKey: map[string]*node{}, byID: map[schema.GroupID]*node{},
	}
}

func (l *listing) take(row *feed.Row) {
	id := row.NetID("netid")
	displayName, description := row.Text("display_name"), row.Text("description")
	n, parent := l.nodeIn(row, "group"), l.nodeIn(row, "parent")
	switch {
	case !row.Valid():
		l.doubt(row, id, n, parent)
	case n == nil:
		l.groupless++
	default:
		n.list()
		choose(row, "display_name", &n.displayName, displayName)
		choose(row, "description", &n.description, description)
		if id != "" {
			n.members = append(n.members, l.roll.Add(id))
		}
		if parent != nil && parent != n { // the top of a hierarchy is often its own parent
			parent.list()
			if last := len(parent.children) - 1; last < 0 || parent.children[last] != n {
				parent.children = append(parent.children, n)
			}
		}
	}
}

func (n *node) list() {
	for ; n != nil; n = n.above {
		n.listed = true
	}
}

// choose keeps the least of the values that rows give, so that their order does not matter.
func choose(row *feed.Row, column string, kept *string, value string) {
	if value == "" || value == *kept {
		return
	}
	if *kept != "" {
		row.Note(column, "rows of one group differ in "+column+"; the first in alphabetical order is used")
	}
	if *kept == "" || value < *kept {
		*kept = strings.Clone(value)
	}
}

// nodeIn returns the group that a cell names, or nil if it names none.
func (l *listing) nodeIn(row *feed.Row, column string) *node {
	if row.Code(column) == "" || row.Misshapen() {
		return nil
	}
	name := row.Key(column)
	n := l.byName[name]
	if n != nil {
		return n
	}
	name = strings.Clone(name)
	parts := []string{name}
	if l.PathSeparator != "" {
		parts = strings.Split(name, l.PathSeparator)
	}
	id := l.Stem
	for i := range parts {
		parts[i] = strings.TrimSpace(parts[i])
		id = id.Child(schema.Component(parts[i]))
	}
	if _, err := schema.ParseGroupID(string(id)); err != nil {
		row.Reject(column, err.Error())
		return nil
	}
	for i := range parts {
		n = l.nodeAt(row, column, n, parts[:i+1])
	}
	l.byName[name] = n
	return n
}

func (l *listing) nodeAt(row *feed.Row, column string, above *node, parts []string) *node {
	name := strings.Join(parts, l.PathSeparator)
	key := strings.ToLower(name)
	if n := l.byKey[key]; n != nil {
		n.name = min(n.name, name)
		return n
	}
	n := &node{id: l.Stem, key: key, name: name, above: above}
	if above != nil {
		n.id = above.id
	}
	n.id = n.id.Child(schema.Component(parts[len(parts)-1]))
	if first := l.byID[n.id]; first != nil {
		first.contested, n.contested = true, true
		l.warnings = append(l.warnings, row.Problem(column, fmt.Sprintf("%.80q and %.80q both give %s, so neither is applied to it", name, first.name, n.id)).String())
	} else {
		l.byID[n.id] = n
	}
	l.nodes, l.byKey[key] = append(l.nodes, n), n
	return n
}

// inContest reports whether the node's ID, or one that it stands under, is contested.
func (n *node) inContest() bool { return n != nil && (n.contested || n.above.inContest()) }

// gather gives each group the members of all below it.
func (l *listing) gather() error {
	done := map[*node]bool{} // false while a node is on the path
	var visit func(n *node, path []string) error
	visit = func(n *node, path []string) error {
		if finished, seen := done[n]; finished {
			return nil
		} else if seen {
			cycle := append(path[slices.Index(path, n.name):], n.name)
			slices.Reverse(cycle)
			return fmt.Errorf("%s: a group is above itself, by the parents %.400q", l.read.Name, strings.Join(cycle, " > "))
		}
		done[n] = false
		slices.SortFunc(n.children, func(a, b *node) int { return strings.Compare(a.key, b.key) })
		n.children = slices.Compact(n.children)
		for _, child := range n.children {
			if err := visit(child, append(path, n.name)); err != nil {
				return err
			}
			n.members = append(n.members, child.members...)
		}
		slices.Sort(n.members)
		n.members, done[n] = slices.Compact(n.members), true
		return nil
	}
	for _, n := range l.nodes {
		if err := visit(n, nil); err != nil {
			return err
		}
	}
	return nil
}
