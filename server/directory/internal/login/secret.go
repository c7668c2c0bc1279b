package login

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"

	"golang.org/x/crypto/argon2"
)

// newSecret returns an application's secret and its hash. With 256 random bits
// there is nothing to guess, so one round of SHA-256 protects it, and Apache can
// rebind as often as it likes.
func newSecret() (secret, hash string) {
	var random [32]byte
	_, _ = rand.Read(random[:]) // it never fails
	secret = hex.EncodeToString(random[:])
	return secret, hashSecret(secret)
}

func hashSecret(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return "$sha256$" + hex.EncodeToString(sum[:])
}

func sameHash(a, b string) bool { return subtle.ConstantTimeCompare([]byte(a), []byte(b)) == 1 }

// passwordHash describes an argon2id hash. Each stored one carries its own
// costs, in the PHC string format, so the defaults can rise.
type passwordHash struct {
	memory, passes uint32
	threads        uint8
	salt           string
}

const passwordCosts = "$argon2id$v=19$m=%d,t=%d,p=%d$"

// newPasswordHash has the costs that OWASP gives as its minimum.
func newPasswordHash() passwordHash {
	return passwordHash{memory: 19 * 1024, passes: 2, threads: 1, salt: rand.Text()}
}

// parsePasswordHash gives a fresh description for a missing hash, so that an
// unknown name costs as much time as a wrong password.
func parsePasswordHash(stored string) passwordHash {
	var h passwordHash
	var rest string
	if _, err := fmt.Sscanf(stored, passwordCosts+"%s", &h.memory, &h.passes, &h.threads, &rest); err != nil {
		return newPasswordHash()
	}
	encoded, _, _ := strings.Cut(rest, "$")
	salt, err := base64.RawStdEncoding.DecodeString(encoded)
	if err != nil {
		return newPasswordHash()
	}
	h.salt = string(salt)
	return h
}

func (g *Gate) hashPassword(ctx context.Context, h passwordHash, password string) (string, error) {
	if err := g.hashes.Take(ctx); err != nil {
		return "", err
	}
	defer g.hashes.Give()
	key := argon2.IDKey([]byte(password), []byte(h.salt), h.passes, h.memory, h.threads, 32)
	encode := base64.RawStdEncoding.EncodeToString
	return fmt.Sprintf(passwordCosts, h.memory, h.passes, h.threads) + encode([]byte(h.salt)) + "$" + encode(key), nil
}
