package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"

	"github.com/google/uuid"
)

// ClusterSuffix ends the name of the file, beside a database, that names its
// cluster. That is not kept inside, so that a restored backup is a lone site.
const ClusterSuffix = ".cluster"

var errDetached = &ClusterError{Message: "nothing was changed: this data folder is a node of a cluster, " +
	"and takes changes only while 'groupsd serve' runs on it; start that, or use another node"}

// membership is a store's tie to a cluster.
type membership struct {
	mu      sync.Mutex
	id      uuid.UUID // zero until it is enrolled
	cluster Cluster   // nil until it is attached
}

// writable returns the cluster that writes go through, or nil for a lone site.
func (m *membership) writable() (Cluster, error) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.cluster == nil && m.id != uuid.Nil {
		return nil, errDetached
	}
	return m.cluster, nil
}

// Attach sends every later update through c.
func (s *Store) Attach(ctx context.Context, c Cluster) error {
	if err := s.writing.take(ctx); err != nil {
		return err
	}
	defer s.writing.release()
	s.membership.mu.Lock()
	defer s.membership.mu.Unlock()
	s.membership.cluster = c
	return nil
}

// ClusterID returns the cluster that the database belongs to, or [uuid.Nil].
func (s *Store) ClusterID() uuid.UUID {
	s.membership.mu.Lock()
	defer s.membership.mu.Unlock()
	return s.membership.id
}

// Enroll records that the database belongs to a cluster. From then on it refuses
// every update, in any process, unless it is attached.
func (s *Store) Enroll(id uuid.UUID) error {
	s.membership.mu.Lock()
	defer s.membership.mu.Unlock()
	if err := writeClusterID(s.db.Path(), id); err != nil {
		return err
	}
	s.membership.id = id
	return nil
}

func readClusterID(database string) (uuid.UUID, error) {
	text, err := os.ReadFile(database + ClusterSuffix)
	if errors.Is(err, fs.ErrNotExist) {
		return uuid.Nil, nil
	}
	if err != nil {
		return uuid.Nil, err
	}
	id, err := uuid.ParseBytes(bytes.TrimSpace(text))
	if err != nil || id == uuid.Nil {
		return uuid.Nil, fmt.Errorf("%s does not name a cluster; copy it from another node", database+ClusterSuffix)
	}
	return id, nil
}

func writeClusterID(database string, id uuid.UUID) error {
	path := database + ClusterSuffix
	f, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(f, id)
	if err = errors.Join(err, f.Sync(), f.Close()); err == nil {
		err = os.Rename(f.Name(), path)
	}
	if err != nil {
		return errors.Join(err, os.Remove(f.Name()))
	}
	return syncFolder(filepath.Dir(path))
}
