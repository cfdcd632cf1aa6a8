package files

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
)

// suffixes are the names that bzip2 files go by, and what each stands for.
var suffixes = []struct {
	compressed, plain string
	classic           bool // the bzip2 command knows it
}{
	{".bz2", "", true}, {".bz", "", true}, {".tbz2", ".tar", true}, {".tbz", ".tar", true},
	{".bzip2", "", false}, {".tb2", ".tar", false}, {".tz2", ".tar", false},
}

// HasBzip2Suffix reports whether a user who chose this name expects bzip2 in the
// file. It takes every suffix in use, in either case.
func HasBzip2Suffix(name string) bool {
	for _, s := range suffixes {
		if strings.EqualFold(filepath.Ext(name), s.compressed) {
			return true
		}
	}
	return false
}

// PlainName returns a compressed file's original name, and the suffix that it cut,
// or name and "". It takes only the suffixes that the bzip2 command does, since
// scripts rely on the names of the files that it writes.
func PlainName(name string) (plain, suffix string) {
	for _, s := range suffixes {
		if stem, ok := strings.CutSuffix(name, s.compressed); ok && s.classic {
			return stem + s.plain, s.compressed
		}
	}
	return name, ""
}

// ReadSidecar returns the contents of a file that may lie beside an input, such as
// its index. With its suffix, the name may be too long for any file to have.
func ReadSidecar(path string) (data []byte, found bool, err error) {
	data, err = os.ReadFile(path)
	const windowsInvalidName = syscall.Errno(123) // ERROR_INVALID_NAME
	tooLong := errors.Is(err, syscall.ENAMETOOLONG) || (runtime.GOOS == "windows" && errors.Is(err, windowsInvalidName))
	if tooLong || errors.Is(err, fs.ErrNotExist) {
		return nil, false, nil
	}
	return data, err == nil, About(path, err)
}
