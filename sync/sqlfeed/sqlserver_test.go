package sqlfeed

import (
	"bytes"
	"crypto/tls"
	"encoding/binary"
	"encoding/pem"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/groupsd/groupsd/sync/feed"
)

// From MS-TDS: the types of packet (2.2.3.1.1), and PRELOGIN's ENCRYPTION option (2.2.6.5).
const (
	replyPacket, preloginPacket                   = 0x04, 0x12
	encryptOption                                 = 1
	encryptLoginOnly, encryptAll, encryptNotAtAll = 0, 1, 2
)

// packets carries a stream in TDS packets, as the TLS handshake travels.
type packets struct {
	net.Conn
	kind   byte
	unread bytes.Buffer
	bare   bool
}

func readPacket(from io.Reader) ([]byte, error) {
	header := make([]byte, 8)
	if _, err := io.ReadFull(from, header); err != nil {
		return nil, err
	}
	body := make([]byte, binary.BigEndian.Uint16(header[2:])-8)
	_, err := io.ReadFull(from, body)
	return body, err
}

func (p *packets) Read(b []byte) (int, error) {
	if p.bare {
		return p.Conn.Read(b)
	}
	if p.unread.Len() == 0 {
		body, err := readPacket(p.Conn)
		if err != nil {
			return 0, err
		}
		p.unread.Write(body)
	}
	return p.unread.Read(b)
}

func (p *packets) Write(b []byte) (int, error) {
	header := append(binary.BigEndian.AppendUint16([]byte{p.kind, 1}, uint16(8+len(b))), 0, 0, 1, 0)
	_, err := p.Conn.Write(append(header, b...))
	return len(b), err
}

// greet plays a server up to the login, and says how that and the rows after it would travel.
// With no config, it is a server that has no TLS.
func greet(conn net.Conn, config *tls.Config, tlsFirst bool) (how string, login []byte) {
	defer conn.Close()
	if tlsFirst {
		conn = tls.Server(conn, config)
	}
	prelogin, err := readPacket(conn)
	if err != nil {
		return "", nil
	}
	agreed := byte(encryptNotAtAll)
	for option := prelogin; option[0] != 0xff && config != nil && !tlsFirst; option = option[5:] {
		if option[0] == encryptOption {
			agreed = prelogin[binary.BigEndian.Uint16(option[1:])]
		}
	}
	framed := &packets{Conn: conn, kind: replyPacket}
	_, _ = framed.Write([]byte{encryptOption, 0, 6, 0, 1, 0xff, agreed})
	if agreed != encryptNotAtAll {
		framed.kind = preloginPacket
		secure := tls.Server(framed, config)
		if secure.Handshake() != nil {
			return "", nil
		}
		conn, framed.bare = secure, true
	}
	switch login, err = readPacket(conn); {
	case err != nil:
		return "", nil
	case tlsFirst || agreed == encryptAll:
		return "encrypted", login
	case agreed == encryptLoginOnly:
		return "rows in the clear", login
	}
	return "all in the clear", login
}

func TestSQLServerHandshake(t *testing.T) {
	issuer := httptest.NewTLSServer(nil) // for its certificate, which covers 127.0.0.1 and example.com
	issuer.Close()
	config := &tls.Config{Certificates: issuer.TLS.Certificates, MaxVersion: tls.VersionTLS12}
	dir := t.TempDir()
	ca := filepath.Join(dir, "ca.pem")
	if err := os.WriteFile(ca, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: issuer.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		parameters, how, refusal string
		noTLS, allowClear        bool
	}{
		{parameters: "", refusal: "unknown authority; in the url, certificate="},
		{parameters: "&sslmode=disable", refusal: "unknown authority"},
		{parameters: "&encrypt=strict", refusal: "unknown authority"},
		{parameters: "", noTLS: true, refusal: "encrypt=disable"},
		{parameters: "&certificate=CA", how: "encrypted"},
		{parameters: "&certificate=CA&hostNameInCertificate=example.com", how: "encrypted"},
		{parameters: "&certificate=CA&hostNameInCertificate=example.edu", refusal: "not example.edu"},
		{parameters: "&certificate=CA&encrypt=strict", how: "encrypted"},
		{parameters: "&serverCertificate=CA", how: "encrypted"},
		{parameters: "&TrustServerCertificate=true", how: "encrypted"},
		{parameters: "&Encrypt=false&certificate=CA", how: "rows in the clear"},
		{parameters: "&encrypt=disable", noTLS: true, how: "all in the clear"},
		{parameters: "", allowClear: true, how: "rows in the clear"},
		{parameters: "", allowClear: true, noTLS: true, how: "all in the clear"},
		{parameters: "&trustServerCertificate=false", allowClear: true, refusal: "unknown authority"},
		{parameters: "&encrypt=true", allowClear: true, refusal: "unknown authority"},
		{parameters: "&certificate=CA&authenticator=krb5", refusal: "krb5"},
	} {
		t.Run(c.parameters, func(t *testing.T) {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			if err != nil {
				t.Fatal(err)
			}
			var how string
			var login []byte
			done := make(chan struct{})
			go func() {
				defer close(done)
				for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
					if c.noTLS {
						how, login = greet(conn, nil, false)
					} else {
						how, login = greet(conn, config, strings.Contains(c.parameters, "strict"))
					}
				}
			}()
			url := "sqlserver://feeds:s3cret@" + listener.Addr().String() + "?database=payroll" + strings.Replace(c.parameters, "=CA", "="+ca, 1)
			databases := Config{"hr": {URL: url, Queries: map[string]string{"x": "select 1 as a"}}}
			if c.allowClear {
				databases.AllowClearText()
			}
			_, err = readRow(t, Source{Config: databases, Files: feed.Folder(dir, feed.DefaultConfig()), Zone: time.UTC})
			listener.Close()
			<-done
			if how != c.how || err == nil || !strings.Contains(err.Error(), c.refusal) || strings.Contains(err.Error(), "s3cret") {
				t.Errorf("the login came %q, with the error %v; want %q and %q", how, err, c.how, c.refusal)
			}
			if narrow := bytes.ReplaceAll(login, []byte{0}, nil); how != "" && !bytes.Contains(narrow, []byte("payroll")) {
				t.Errorf("the login does not name the database: %q", narrow)
			}
		})
	}
}
