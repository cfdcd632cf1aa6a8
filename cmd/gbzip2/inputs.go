package main

import (
	"os"

	"github.com/bzip2/bzip2/cmd/internal/files"
)

// An input is a file to work on.
type input struct {
	name  string
	found bool  // in a directory, by -r
	err   error // from listing the directory of this name
}

// listInputs returns the named files, with -r each directory replaced by the files
// in it. The list is whole before any work starts, so it holds no output.
func (o *options) listInputs() (inputs []input) {
	for _, name := range files.ExpandWildcards(o.files) {
		if o.recursive && name != stdinPath && isDirectory(name) {
			inputs = o.appendDirectory(inputs, name)
		} else {
			inputs = append(inputs, input{name: name})
		}
	}
	return inputs
}

func (c *command) checkStdout() error {
	if !c.writesStdout() {
		return nil
	}
	names := make([]string, len(c.inputs))
	for i, in := range c.inputs {
		names[i] = in.name
	}
	return files.CheckAppend(os.Stdout, names)
}

// hasOneTinyInput reports whether there is too little work for a second worker.
func (c *command) hasOneTinyInput() bool {
	if len(c.inputs) != 1 || c.inputs[0].name == stdinPath {
		return false
	}
	const tinySize = 32 << 10 // as a rule one block, whether plain or compressed
	info, err := os.Stat(c.inputs[0].name)
	return err == nil && info.Mode().IsRegular() && 0 < info.Size() && info.Size() <= tinySize
}

func isDirectory(name string) bool {
	entry, err := os.Lstat(name)
	return err == nil && entry.IsDir()
}

// appendDirectory adds, in order of their names, the regular files below dir whose
// suffix fits the mode.
func (o *options) appendDirectory(inputs []input, dir string) []input {
	entries, err := os.ReadDir(dir)
	if err != nil {
		inputs = append(inputs, input{name: dir, err: err})
	}
	if !os.IsPathSeparator(dir[len(dir)-1]) {
		dir += string(os.PathSeparator) // filepath.Join would change the meaning of "link/.."
	}
	for _, entry := range entries {
		_, suffix := files.PlainName(entry.Name())
		switch {
		case entry.IsDir():
			inputs = o.appendDirectory(inputs, dir+entry.Name())
		case entry.Type().IsRegular() && (suffix == "") == (o.mode == compress):
			inputs = append(inputs, input{name: dir + entry.Name(), found: true})
		}
	}
	return inputs
}
