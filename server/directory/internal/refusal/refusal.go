// Package refusal is how every room of the directory says no.
package refusal

import (
	"errors"
	"fmt"
)

// Code classes a refusal. The values are LDAP's result codes (RFC 4511,
// appendix A), which other front ends translate.
type Code uint8

// The codes.
const (
	TimeLimitExceeded      Code = 3
	SizeLimitExceeded      Code = 4
	UnavailableExtension   Code = 12
	NoSuchAttribute        Code = 16
	UndefinedAttributeType Code = 17
	InappropriateMatching  Code = 18
	ConstraintViolation    Code = 19
	ValueExists            Code = 20
	InvalidSyntax          Code = 21
	NoSuchObject           Code = 32
	InvalidDN              Code = 34
	InvalidCredentials     Code = 49
	InsufficientAccess     Code = 50
	Busy                   Code = 51
	Unavailable            Code = 52
	Unwilling              Code = 53
	NamingViolation        Code = 64
	ObjectClassViolation   Code = 65
	NotAllowedOnNonLeaf    Code = 66
	NotAllowedOnRDN        Code = 67
	AlreadyExists          Code = 68
)

// Error is a refusal. Its message is safe to show to the caller; its cause, if
// it has one, is for the log alone.
type Error struct {
	Code      Code
	Message   string
	MatchedDN string // with NoSuchObject: the nearest entry that the caller can see

	cause error
}

func (e *Error) Error() string { return e.Message }

// Unwrap returns the cause, or nil.
func (e *Error) Unwrap() error { return e.cause }

// New returns a refusal with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Fault returns an Unavailable refusal that keeps its cause from the caller.
func Fault(message string, cause error) *Error {
	return &Error{Code: Unavailable, Message: message, cause: cause}
}

// CodeOf returns the code of the refusal in err, and Unavailable for any other failure.
func CodeOf(err error) Code {
	if refused, ok := errors.AsType[*Error](err); ok {
		return refused.Code
	}
	return Unavailable
}
