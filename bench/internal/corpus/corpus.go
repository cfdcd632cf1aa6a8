// Package corpus loads and makes the inputs of the benchmark.
package corpus

import (
	"bytes"
	"compress/bzip2"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A Group is inputs whose figures are averaged together.
type Group int

// The groups, in the order of the tables.
const (
	Records  Group = iota // logs, and dumps of JSON or XML: most of what is kept in bzip2
	Others                // prose, code, programs, images and tables
	Unsuited              // what no one should choose bzip2 for
)

// A File is an input with a name.
type File struct {
	Name  string
	Group Group
	Data  []byte
}

// groupOf judges a file of the user's by its name. Two of the Silesia corpus are records.
func groupOf(name string) Group {
	if name == "nci" || name == "xml" || slices.Contains([]string{".json", ".jsonl", ".log", ".xml"}, filepath.Ext(name)) {
		return Records
	}
	return Others
}

// Load reads the files directly in a folder, by name, and unpacks those that end
// in .bz2. It leaves out hidden and empty files, and fails if none is left.
func Load(folder string) (files []File, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		file, err := load(filepath.Join(folder, entry.Name()))
		if err != nil {
			return nil, err
		}
		if len(file.Data) > 0 {
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("%s holds no file with data", folder)
	}
	return files, nil
}

// load gives no data for what is not a regular file or a link to one.
func load(path string) (File, error) {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return File{}, err
	}
	data, err := os.ReadFile(path)
	name, packed := strings.CutSuffix(filepath.Base(path), ".bz2")
	if err == nil && packed {
		data, err = io.ReadAll(bzip2.NewReader(bytes.NewReader(data)))
		if err != nil {
			err = fmt.Errorf("unpacking %s: %w", path, err)
		}
	}
	return File{name, groupOf(name), data}, err
}

// list returns the regular files below a folder that keep accepts, in order.
func list(folder string, keep func(path string, size int64) bool) (paths []string) {
	// With the separator, a link to a folder is followed.
	_ = filepath.WalkDir(folder+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil && keep(path, info.Size()) {
				paths = append(paths, path)
			}
		}
		return nil
	})
	return paths
}
