package demo

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"
)

// journalFile marks a data folder as the demo's.
const journalFile = "demo.json"

// journal is what the demo remembers between starts. It holds the invented
// campus's secrets in the clear, since each start prints them.
type journal struct {
	People int       `json:"people"`
	Day    time.Time `json:"day"`
	// Password is that of every person whom the tour binds as.
	Password string `json:"password"`
	// Done holds the result of each finished step, by name.
	Done map[string]string `json:"done"`
}

func loadJournal(dir string) (*journal, error) {
	path := filepath.Join(dir, journalFile)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	j := &journal{}
	if err := json.Unmarshal(text, j); err != nil || j.Done == nil {
		return nil, fmt.Errorf("%s is damaged or not the demo's; name a new or empty folder with --dir", path)
	}
	return j, nil
}

func (j *journal) save(dir string) error {
	text, err := json.MarshalIndent(j, "", "  ")
	if err != nil {
		return err
	}
	path := filepath.Join(dir, journalFile)
	if err := os.WriteFile(path+".new", append(text, '\n'), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}
