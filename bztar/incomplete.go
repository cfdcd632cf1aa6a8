package bztar

import (
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"strings"
)

// An IncompleteError says that the work was finished, but for these members.
type IncompleteError struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Members has the first 100. Op is "add" or "extract". Path is the name in the
	// archive, before a Filter has changed it.
	Members []*fs.PathError

	// Count is the number of all.
	Count int
}

// Error has a line for each of Members. Names are quoted, and so fit for a terminal.
func (e *IncompleteError) Error() string {
	var lines []string
	for _, m := range e.Members {
		lines = append(lines, memberError(m.Op, m.Path, m.Err).Error())
	}
	if more := e.Count - len(e.Members); more > 0 {
		lines = append(lines, fmt.Sprintf("bztar: the same goes for %d more members", more))
	}
	return strings.Join(lines, "\n")
}

// Unwrap returns Members, so that [errors.Is] finds their causes.
func (e *IncompleteError) Unwrap() []error {
	causes := make([]error, len(e.Members))
	for i, m := range e.Members {
		causes[i] = m
	}
	return causes
}

func (e *IncompleteError) add(op, name string, err error) {
	const mostNamed = 100
	e.Count++
	if len(e.Members) < mostNamed {
		name = strings.Clone(name[:min(len(name), maxNameSize)])
		e.Members = append(e.Members, &fs.PathError{Op: op, Path: name, Err: causeOf(err)})
	}
}

// A fatalError ends the work. Any other error only leaves its member out.
type fatalError struct{ error }

func memberError(op, name string, err error) error {
	return fmt.Errorf("bztar: cannot %s %s: %w", op, quote(name), causeOf(err))
}

// causeOf drops the paths from an error of package os. They may be temporary, and are
// not fit for a terminal.
func causeOf(err error) error {
	switch err := err.(type) {
	case *fs.PathError:
		return err.Err
	case *os.LinkError:
		return err.Err
	}
	return err
}

// quote makes a name from the archive fit for a message.
func quote(name string) string {
	const most = 256
	if len(name) > most {
		return strconv.Quote(name[:most]) + "..."
	}
	return strconv.Quote(name)
}
