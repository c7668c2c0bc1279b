package sqlfeed

import (
	"cmp"
	"database/sql"
	"database/sql/driver"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	mssql "github.com/microsoft/go-mssqldb"
)

// dialect is what differs between kinds of server.
type dialect struct {
	connector func(url string) (driver.Connector, error)
	// snapshot begins a transaction whose queries all see one state.
	snapshot sql.TxOptions
}

var postgres = dialect{
	connector: func(url string) (driver.Connector, error) {
		config, err := pgx.ParseConfig(url)
		if err != nil {
			// The outer error quotes the URL.
			return nil, cmp.Or(errors.Unwrap(err), errors.New("the URL has a setting that is not valid"))
		}
		return stdlib.GetConnector(*config), nil
	},
	snapshot: sql.TxOptions{Isolation: sql.LevelRepeatableRead, ReadOnly: true},
}

// SQL Server has no read-only transactions. Ours is never committed.
var sqlServer = dialect{
	connector: func(url string) (driver.Connector, error) { return mssql.NewConnector(url) },
	snapshot:  sql.TxOptions{Isolation: sql.LevelSnapshot},
}
