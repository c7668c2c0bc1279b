package sqlfeed

import (
	"cmp"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	mssql "github.com/microsoft/go-mssqldb"
	"github.com/microsoft/go-mssqldb/msdsn"
)

// dialect is what differs between kinds of server.
type dialect struct {
	connector func(*url.URL) (driver.Connector, error)
	// snapshot begins a transaction whose queries all see one state.
	snapshot sql.TxOptions
	// advice is what to do about a failure to connect, by words of the driver's message.
	advice map[string]string
}

func (d dialect) advise(err error) error {
	for words, advice := range d.advice {
		if strings.Contains(err.Error(), words) {
			return fmt.Errorf("%w; %s", err, advice)
		}
	}
	return err
}

var postgres = dialect{
	connector: func(u *url.URL) (driver.Connector, error) {
		// Unasked, the server sends text in the database's own encoding.
		config, err := pgx.ParseConfig(withDefault(u, "client_encoding", "UTF8").String())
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
	connector: func(u *url.URL) (driver.Connector, error) {
		// Without this parameter the driver encrypts only the login, and trusts any certificate.
		return mssql.NewConnector(withDefault(u, msdsn.Encrypt, "true").String())
	},
	snapshot: sql.TxOptions{Isolation: sql.LevelSnapshot},
	advice: map[string]string{
		"x509:": "in the url, certificate=/PATH/ca.pem names the server's CA, hostNameInCertificate=NAME " +
			"the name in its certificate, and trustServerCertificate=true gives up the check",
		"does not support encryption": "give the server a certificate, or add encrypt=disable to the url to read in the clear",
	},
}

// AllowClearText gives each SQL Server URL that has no encrypt parameter the driver's own
// default, which protects only the login, and from no impostor. It returns the databases' names.
func (c Config) AllowClearText() (names []string) {
	for _, name := range slices.Sorted(maps.Keys(c)) {
		d := c[name]
		if u, _, err := d.parseURL(); err == nil && u.Scheme == "sqlserver" && !hasParameter(u, msdsn.Encrypt) {
			d.URL = withDefault(withDefault(u, msdsn.Encrypt, "false"), msdsn.TrustServerCertificate, "true").String()
			c[name], names = d, append(names, name)
		}
	}
	return names
}

// withDefault returns a URL with a parameter added, unless it has that one.
func withDefault(u *url.URL, key, value string) *url.URL {
	with := *u
	if !hasParameter(u, key) {
		with.RawQuery = strings.TrimPrefix(u.RawQuery+"&"+key+"="+value, "&")
	}
	return &with
}

func hasParameter(u *url.URL, key string) bool {
	for given := range u.Query() {
		if strings.EqualFold(given, key) {
			return true
		}
	}
	return false
}
