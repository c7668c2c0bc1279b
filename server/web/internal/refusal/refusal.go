// Package refusal turns errors into HTTP statuses with messages that are safe to show.
package refusal

import (
	"errors"
	"fmt"
	"net/http"
	"os"

	"github.com/rs/zerolog"

	"github.com/groupsd/groupsd/server/directory"
)

// Error is a refusal of a request.
type Error struct {
	Status  int
	Message string
}

func (e *Error) Error() string { return e.Message }

// New returns a refusal.
func New(status int, format string, args ...any) *Error {
	return &Error{status, fmt.Sprintf(format, args...)}
}

// BadInput returns the refusal for an error from parsing or reading what the client sent.
func BadInput(err error) *Error {
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return New(http.StatusRequestEntityTooLarge, "the request is larger than %d bytes", tooLarge.Limit)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return New(http.StatusRequestTimeout, "the request took too long to arrive")
	}
	return &Error{http.StatusBadRequest, err.Error()}
}

// Of returns the refusal in err. The cause of any other failure goes to the log alone.
func Of(r *http.Request, err error) *Error {
	if own, ok := errors.AsType[*Error](err); ok {
		return own
	}
	refused, status := directory.AsError(err), http.StatusBadRequest
	switch refused.Code {
	case directory.InvalidCredentials:
		status = http.StatusUnauthorized
	case directory.InsufficientAccess:
		status = http.StatusForbidden
	case directory.NoSuchObject:
		status = http.StatusNotFound
	case directory.AlreadyExists, directory.NotAllowedOnNonLeaf:
		status = http.StatusConflict
	case directory.Busy:
		status = http.StatusTooManyRequests
	case directory.Unavailable, directory.TimeLimitExceeded:
		status = http.StatusServiceUnavailable
	}
	if cause := refused.Unwrap(); cause != nil {
		zerolog.Ctx(r.Context()).Error().Err(cause).Str("route", r.Pattern).Msg("an HTTP request failed")
	}
	return &Error{status, refused.Message}
}

// Is reports whether err is the directory's refusal with a code.
func Is(err error, code directory.Code) bool {
	refused, ok := errors.AsType[*directory.Error](err)
	return ok && refused.Code == code
}
