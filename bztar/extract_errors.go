package bztar

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/bzip2/bzip2"
)

// failures lists the members that an extraction could not create as they are stored.
type failures struct {
	named []error
	more  int
}

const maxNamedFailures = 100

func (f *failures) add(name string, err error) {
	if len(f.named) == maxNamedFailures {
		f.more++
		return
	}
	f.named = append(f.named, memberError(name, err))
}

// join returns the error that ended the run, which may be nil, and then the failures.
func (f *failures) join(ending error) error {
	if len(f.named) == 0 {
		return ending
	}
	if errors.Is(ending, bzip2.ErrTrailingData) {
		ending = errors.New(ending.Error()) // callers ignore that error, and would miss the members
	}
	all := slices.Concat([]error{ending}, f.named)
	if f.more > 0 {
		all = append(all, fmt.Errorf("bztar: cannot extract %d more members", f.more))
	}
	return errors.Join(all...)
}

func memberError(name string, err error) error {
	return fmt.Errorf("bztar: cannot extract %s: %w", quote(name), causeOf(err))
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

// checkName refuses a path whose elements the system would split further.
func checkName(name string) error {
	if runtime.GOOS == "windows" && strings.ContainsAny(name, `\:`) {
		return errors.New("the name has a backslash or a colon")
	}
	return nil
}
