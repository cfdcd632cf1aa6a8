package files

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/bzip2/bzip2/cmd/internal/safefile"
)

var errIsOutput = errors.New("is also the output; write to another file")

// CheckOutput returns an error if w, usually standard output, writes to in.
// A command would read its own output until the disk is full.
func (in *Input) CheckOutput(w io.Writer) error {
	if f, ok := w.(*os.File); ok && in.IsRegular() {
		if info, err := f.Stat(); err == nil && os.SameFile(in.Info, info) {
			return About(in.Name, errIsOutput)
		}
	}
	return nil
}

// CheckAppend is CheckOutput for inputs that are opened one by one. It returns an
// error if w would add the first one's result to the data of a later one. A file that
// the shell has just emptied has nothing to lose, and is left to CheckOutput.
func CheckAppend(w io.Writer, paths []string) error {
	f, ok := w.(*os.File)
	if !ok {
		return nil
	}
	if output, err := f.Stat(); err == nil && output.Mode().IsRegular() && output.Size() > 0 {
		for _, path := range paths {
			info, err := os.Stat(path)
			if path == "-" {
				path = "standard input"
				info, err = os.Stdin.Stat()
			}
			if err == nil && os.SameFile(info, output) {
				return About(path, errIsOutput)
			}
		}
	}
	return nil
}

// CreateOptions are the settings of Create.
type CreateOptions struct {
	// Force allows an existing file to be replaced, unless it is an input.
	Force bool

	// Converted says that the output is the first input in another form, and gets
	// its mode, ACL, owner and times. It has no effect on standard input.
	Converted bool

	// NoSync is safefile's option.
	NoSync bool
}

// Create starts a file that is made from inputs, which may be closed by now unless
// options.Converted is set. The file is none of them under any name, and nobody
// may read it who may not read them all.
//
// Defer Discard, write, and then call Commit.
func Create(path string, options CreateOptions, inputs ...*Input) (*safefile.File, error) {
	settings := safefile.Options{Replace: options.Force, NoSync: options.NoSync}
	if options.Converted && !inputs[0].isStdin {
		settings.Like = inputs[0].File
	}
	existing, _ := os.Stat(path) // safefile reports any error that matters
	for _, in := range inputs {
		if !in.IsRegular() {
			continue
		}
		if os.SameFile(in.Info, existing) {
			return nil, About(in.Name, errIsOutput)
		}
		settings.Sources = append(settings.Sources, in.access)
	}
	out, err := safefile.Create(path, settings)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s already exists; --force replaces it", path)
	}
	return out, err
}
