package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// demoJournalFile marks a data folder as the demo's.
const demoJournalFile = "demo.json"

// demoJournal is what the demo remembers between starts. It holds the invented
// campus's secrets in the clear, since each start prints them.
type demoJournal struct {
	People int       `json:"people"`
	Day    time.Time `json:"day"`
	// Password is that of every person whom the tour binds as.
	Password string `json:"password"`
	// Done holds the result of each finished step, by name.
	Done map[string]string `json:"done"`
}

func loadDemoJournal(dir string) (*demoJournal, error) {
	path := filepath.Join(dir, demoJournalFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	j := &demoJournal{}
	if err := json.Unmarshal(text, j); err != nil || j.Done == nil {
		return nil, fmt.Errorf("%s is damaged or not the demo's; name a new or empty folder with --dir", path)
	}
	return j, nil
}

func (j *demoJournal) save(dir string) error {
	text, err := json.MarshalIndent(j, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(dir, demoJournalFile)
	if err := os.WriteFile(path+".new", append(text, '\n'), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
