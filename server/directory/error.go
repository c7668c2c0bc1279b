package directory

import (
	"errors"

	"github.com/groupsd/groupsd/server/directory/internal/refusal"
	"github.com/groupsd/groupsd/store"
)

type (
	// Code classes a refusal.
	Code = refusal.Code
	// Error is a refusal.
	Error = refusal.Error
)

// The values of [Code].
const (
	TimeLimitExceeded      = refusal.TimeLimitExceeded
	SizeLimitExceeded      = refusal.SizeLimitExceeded
	UnavailableExtension   = refusal.UnavailableExtension
	NoSuchAttribute        = refusal.NoSuchAttribute
	UndefinedAttributeType = refusal.UndefinedAttributeType
	InappropriateMatching  = refusal.InappropriateMatching
	ConstraintViolation    = refusal.ConstraintViolation
	ValueExists            = refusal.ValueExists
	InvalidSyntax          = refusal.InvalidSyntax
	NoSuchObject           = refusal.NoSuchObject
	InvalidDN              = refusal.InvalidDN
	InvalidCredentials     = refusal.InvalidCredentials
	InsufficientAccess     = refusal.InsufficientAccess
	Busy                   = refusal.Busy
	Unavailable            = refusal.Unavailable
	Unwilling              = refusal.Unwilling
	NamingViolation        = refusal.NamingViolation
	ObjectClassViolation   = refusal.ObjectClassViolation
	NotAllowedOnNonLeaf    = refusal.NotAllowedOnNonLeaf
	NotAllowedOnRDN        = refusal.NotAllowedOnRDN
	AlreadyExists          = refusal.AlreadyExists
)

// AsError returns the refusal in err. Any other failure becomes Unavailable
// with err as its cause, so that a fault is never taken for a negative answer.
func AsError(err error) *Error {
	if refused, ok := errors.AsType[*Error](err); ok {
		return refused
	}
	if cluster, ok := errors.AsType[*store.ClusterError](err); ok {
		return refusal.Fault(cluster.Message, err)
	}
	return refusal.Fault("the directory cannot do this now; its log has the cause", err)
}
