package schema

import "time"

// Certificate describes a client certificate whose chain has been verified.
type Certificate struct {
	Name        AppName // the common name
	Fingerprint string  // SHA-256 of the DER form, in hex
	NotBefore   time.Time
	NotAfter    time.Time
}
