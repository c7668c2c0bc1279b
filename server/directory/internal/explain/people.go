package explain

import (
	"slices"
	"strings"

	"github.com/groupsd/groupsd/schema"
	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/server/directory/internal/view"
)

// maxPeople bounds what one search gives, so that it is no way to list the campus.
const maxPeople = 50

// Person describes someone. One who is hidden is refused like one who does not exist.
func (v Reader) Person(id schema.NetID) (*view.Card, error) {
	if err := v.NeedBound(); err != nil {
		return nil, err
	}
	card, shown := v.CardOf(v.Snap.Person(id))
	if !shown {
		return nil, refusal.New(refusal.NoSuchObject, "%s: there is no such person", id)
	}
	return &card, nil
}

// FindPeople returns the first few who have an address, or all of some words in
// their NetID and name, and how many there are. Case, accents and punctuation do not count.
func (v Reader) FindPeople(text string) (found []view.Card, total int, err error) {
	if err := v.NeedBound(); err != nil {
		return nil, 0, err
	}
	found = []view.Card{}
	if strings.Contains(text, "@") {
		for _, s := range v.AtAddress(text) {
			if card, shown := v.CardOf(s); shown {
				found = append(found, card)
			}
		}
		return found[:min(len(found), maxPeople)], len(found), nil
	}
	words := looseWords(text)
	if len(words) == 0 {
		return found, 0, nil
	}
	// Those in whose name or NetID each word stands whole come first.
	var whole, partial []view.Card
	for s := range v.Snap.People(0) {
		card, shown := v.CardOf(s)
		if !shown {
			continue
		}
		own := looseWords(card.Name + " " + string(card.NetID))
		switch {
		case !eachIn(words, own, strings.Contains):
		case eachIn(words, own, strings.EqualFold):
			whole = append(whole, card)
		default:
			partial = append(partial, card)
		}
	}
	for _, cards := range [][]view.Card{whole, partial} {
		slices.SortFunc(cards, func(a, b view.Card) int { return strings.Compare(string(a.NetID), string(b.NetID)) })
		found = append(found, cards[:min(len(cards), maxPeople-len(found))]...)
	}
	return found, len(whole) + len(partial), nil
}

func looseWords(text string) []string {
	words := strings.Fields(strings.ToLower(text))
	for i, word := range words {
		if strings.ContainsFunc(word, func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') }) {
			words[i] = schema.FoldLoosely(word)
		}
	}
	return slices.DeleteFunc(words, func(word string) bool { return word == "" })
}

func eachIn(words, among []string, matches func(own, word string) bool) bool {
	for _, word := range words {
		if !slices.ContainsFunc(among, func(own string) bool { return matches(own, word) }) {
			return false
		}
	}
	return true
}
