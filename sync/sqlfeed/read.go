package sqlfeed

import (
	"context"
	"database/sql"
	"fmt"
)

// Read gives read one snapshot of the database [sql.name], for queries that are no
// feed. dir is the data folder. The error holds no secret.
func (c Config) Read(ctx context.Context, name, dir string, read func(context.Context, *sql.Tx) error) error {
	d, found := c[name]
	if !found {
		return fmt.Errorf("the configuration has no [sql.%s]", name)
	}
	s := &snapshot{name: name}
	defer s.close()
	err := s.begin(ctx, d, dir)
	if err == nil {
		err = read(s.ctx, s.tx)
	}
	if err != nil {
		return fmt.Errorf("sql.%s: %w", name, s.explain(err))
	}
	return nil
}
