package bus

import (
	"errors"
	"fmt"
)

// The classes of error that a caller may want to tell apart, with errors.Is.
var (
	// ErrInvalid marks bad input: a name, an address, a file or a command that cannot be right.
	ErrInvalid = errors.New("invalid input")
	// ErrNoPlant marks a plant that is not running, or does not answer.
	ErrNoPlant = errors.New("no plant")
	// ErrDenied marks credentials that the server refused, or a role that may not do what was asked.
	ErrDenied = errors.New("denied")
)

// classified belongs to a class without the class's name showing in its message.
type classified struct{ class, cause error }

func (e classified) Error() string   { return e.cause.Error() }
func (e classified) Unwrap() []error { return []error{e.class, e.cause} }

func errorf(class error, format string, args ...any) error {
	return classified{class, fmt.Errorf(format, args...)}
}
