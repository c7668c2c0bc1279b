package query

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/groupsd/groupsd/server/directory/internal/refusal"
)

// fingerprint stands for one caller's one query, whatever the page.
type fingerprint [sha256.Size]byte

func (s *search) fingerprint() fingerprint {
	q := s.query
	return sha256.Sum256(fmt.Appendf(nil, "%s %q %d %#v %#v %q", s.tree.Paging().Asker, q.Base, q.Scope, q.Filter, q.Sort, q.Attributes))
}

// cookie is a position on the wire. It is sealed, since the gaps between numbers
// would tell of hidden entries, and the count must not be reset.
type cookie struct {
	Section int         `json:"s"`
	Number  uint32      `json:"n"`
	Keys    []sortValue `json:"k,omitempty"`
	Sent    int         `json:"c"`
}

// cookieBlock pads cookies, so that their length does not follow the numbers in them.
const cookieBlock = 64

func (s *search) sealer() (cipher.AEAD, error) {
	key := sha256.Sum256(slices.Concat(s.tree.Paging().Key, []byte("paging")))
	block, err := aes.NewCipher(key[:])
	if err != nil {
		return nil, err
	}
	return cipher.NewGCMWithRandomNonce(block)
}

func (s *search) sealCookie(at position) ([]byte, error) {
	sealer, err := s.sealer()
	if err != nil {
		return nil, err
	}
	plain, err := json.Marshal(cookie{at.section, at.number, at.keys, at.sent})
	for len(plain)%cookieBlock != 0 {
		plain = append(plain, ' ')
	}
	query := s.fingerprint()
	return sealer.Seal(nil, nil, plain, query[:]), err
}

func (s *search) openCookie(sealed []byte) (position, error) {
	sealer, err := s.sealer()
	if err != nil {
		return position{}, err
	}
	var c cookie
	query := s.fingerprint()
	plain, err := sealer.Open(nil, nil, sealed, query[:])
	if err != nil || json.Unmarshal(plain, &c) != nil {
		return position{}, refusal.New(refusal.Unwilling, "the paging cookie is not from this search; start again")
	}
	return position{c.Section, c.Number, c.Keys, c.Sent}, nil
}
