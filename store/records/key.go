package records

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/groupsd/groupsd/schema/workforce"
	"github.com/groupsd/groupsd/store"
)

// The reasons why secure values cannot be read. Their texts name no path and no value.
var (
	ErrNoKey    = errors.New("the workforce key file is missing or unreadable")
	ErrWrongKey = errors.New("the workforce key file does not hold the key that the secure data was encrypted with")
	ErrSealed   = errors.New("encrypted workforce data is damaged, or was written under another key")
)

const keySize = 32

// KeyFile is the path of the key: 64 hexadecimal digits. It is read at each
// use, so putting the right one back needs no restart.
type KeyFile string

// Read returns the key, if it is the one that snap's records were encrypted with.
func (f KeyFile) Read(snap *store.Snapshot) (*Key, error) { return f.read(snap, nil) }

// ReadOrMake is like Read, but makes a missing file if no record depends on an earlier one.
func (f KeyFile) ReadOrMake(snap *store.Snapshot) (*Key, error) {
	return f.read(snap, func() ([]byte, error) {
		if err := f.create(); err != nil {
			return nil, err
		}
		return os.ReadFile(string(f))
	})
}

// ReadOrInvent is like ReadOrMake, but keeps a new key nowhere. It is for changes that are not stored.
func (f KeyFile) ReadOrInvent(snap *store.Snapshot) (*Key, error) {
	return f.read(snap, func() ([]byte, error) { return newKeyText(), nil })
}

func newKeyText() []byte {
	secret := make([]byte, keySize)
	_, _ = rand.Read(secret) // it never fails
	return fmt.Appendf(nil, "%x\n", secret)
}

// read calls fresh, unless it is nil, for the text of a missing file that no record depends on.
func (f KeyFile) read(snap *store.Snapshot, fresh func() ([]byte, error)) (*Key, error) {
	var inUse []string
	for _, u := range workforce.Universes() {
		layout, err := LayoutOf(snap, u)
		if err != nil {
			return nil, err
		}
		if layout.KeyID != "" {
			inUse = append(inUse, layout.KeyID)
		}
	}
	const advice = "put the original back, or run 'groupsd access discard-secure' and sync again"
	text, err := os.ReadFile(string(f))
	if errors.Is(err, fs.ErrNotExist) && fresh != nil && len(inUse) == 0 && f != "" {
		if text, err = fresh(); err != nil {
			return nil, fmt.Errorf("making the workforce key file: %w", err)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("%w (%w); %s", ErrNoKey, err, advice)
	}
	secret, err := hex.DecodeString(strings.TrimSpace(string(text)))
	if err != nil || len(secret) != keySize {
		return nil, fmt.Errorf("%w (%s is not %d hexadecimal digits)", ErrWrongKey, f, 2*keySize)
	}
	key, err := newKey(secret)
	for _, id := range inUse {
		if err == nil && id != key.id {
			return nil, fmt.Errorf("%w (%s); %s", ErrWrongKey, f, advice)
		}
	}
	return key, err
}

// create makes the file whole and durable before anything can depend on it, and never replaces one.
func (f KeyFile) create() error {
	dir := filepath.Dir(string(f))
	temp, err := os.CreateTemp(dir, ".key-*") // only its owner can read it
	if err != nil {
		return err
	}
	defer os.Remove(temp.Name())
	_, err = temp.Write(newKeyText())
	if err := errors.Join(err, temp.Sync(), temp.Close()); err != nil {
		return err
	}
	if err := os.Link(temp.Name(), string(f)); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	folder, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

// Key encrypts with AES-256-GCM. It is safe for concurrent use.
type Key struct {
	id       string
	aead     cipher.AEAD
	nonceKey []byte
}

func keyed(key, text []byte) []byte {
	mac := hmac.New(sha256.New, key)
	mac.Write(text)
	return mac.Sum(nil)
}

func newKey(secret []byte) (*Key, error) {
	block, err := aes.NewCipher(keyed(secret, []byte("cipher")))
	if err != nil {
		return nil, err
	}
	aead, err := cipher.NewGCM(block)
	return &Key{hex.EncodeToString(keyed(secret, []byte("id"))[:8]), aead, keyed(secret, []byte("nonce"))}, err
}

// Seal encrypts plain for one context. The nonce is a keyed hash of both, so an
// unchanged record is not rewritten, while equal values in two records differ.
func (k *Key) Seal(plain, context string) []byte {
	both := append(binary.AppendUvarint(nil, uint64(len(context))), context+plain...)
	nonce := keyed(k.nonceKey, both)[:k.aead.NonceSize()]
	return k.aead.Seal(nonce, nonce, []byte(plain), []byte(context))
}

// Open undoes Seal, or fails with [ErrSealed].
func (k *Key) Open(sealed []byte, context string) (string, error) {
	if k == nil || len(sealed) < k.aead.NonceSize() {
		return "", ErrSealed
	}
	size := k.aead.NonceSize()
	plain, err := k.aead.Open(nil, sealed[:size], sealed[size:], []byte(context))
	if err != nil {
		return "", ErrSealed
	}
	return string(plain), nil
}
