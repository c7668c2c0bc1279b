package store

import (
	"syscall"

	"go.etcd.io/bbolt"
)

// releasePages takes the database's pages out of the process's resident memory:
// snapshots hold their own copy. The transaction keeps the map from moving. It
// is only advice, so a failure does no harm.
func (s *Store) releasePages() {
	_ = s.db.View(func(tx *bbolt.Tx) error {
		_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, s.db.Info().Data, uintptr(tx.Size()), syscall.MADV_DONTNEED)
		return nil
	})
}
