package main

import (
	"archive/tar"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/cmd/internal/files"
)

// copyMember is "cat --member".
func (j *catJob) copyMember(c console, in *files.Input, input string) error {
	index, indexPath, err := loadTarIndex(in, j.indexPath, input)
	if err != nil {
		return err
	}
	archive, err := in.Section()
	if err != nil {
		return err
	}
	if index == nil {
		whole := io.NewSectionReader(archive, 0, archive.Size())
		if index, err = buildIndex(c, "cat", in, whole, j.workers, bztar.BuildIndex); err != nil {
			return err
		}
	}
	if name, ok := memberPath(j.member); ok {
		err = j.copyFromTree(c.out, index.Open(archive), name)
	} else {
		err = j.copyByScanning(c.out, index, archive)
	}
	if indexPath != "" {
		return explainWithIndex(in, indexPath, err)
	}
	return in.Explain(err)
}

// memberPath returns the path that a name has in a bztar.FS, if it can have one.
func memberPath(name string) (string, bool) {
	clean := path.Clean(strings.TrimLeft(name, "/"))
	return clean, fs.ValidPath(clean) && !slices.Contains(strings.Split(name, "/"), "..")
}

func (j *catJob) errNoMember() error {
	return fmt.Errorf("%s is not a file in the archive; 'bztool ls -l' lists the members", j.member)
}

func (j *catJob) copyFromTree(out io.Writer, tree fs.FS, name string) error {
	file, err := tree.Open(name)
	if errors.Is(err, fs.ErrNotExist) {
		return j.errNoMember()
	} else if err != nil {
		return err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if info.IsDir() {
		return fmt.Errorf("%s %w", j.member, files.ErrDirectory)
	}
	return j.copyRange(out, file, info.Size())
}

// copyByScanning is for a name that is not UTF-8 or has a ".." in it. It reads the
// archive up to the last member of that name.
func (j *catJob) copyByScanning(out io.Writer, index *bztar.Index, archive io.Reader) error {
	var count, wanted int
	for h := range index.Members() {
		if count++; strings.TrimPrefix(h.Name, "./") == strings.TrimPrefix(j.member, "./") {
			if wanted = 0; isRegular(h) {
				wanted = count
			}
		}
	}
	if wanted == 0 {
		return j.errNoMember()
	}
	z := readerConfig(j.workers).NewReader(archive)
	defer z.Close()
	for members := tar.NewReader(z); ; {
		h, err := nextMember(members)
		if err != nil {
			return err
		}
		if wanted--; wanted == 0 {
			return j.copyRange(out, members, h.Size)
		}
	}
}

func isRegular(h *tar.Header) bool {
	return h.Typeflag == tar.TypeReg || h.Typeflag == tar.TypeGNUSparse
}

// nextMember takes any name, whatever GODEBUG says, since nothing is extracted.
func nextMember(r *tar.Reader) (*tar.Header, error) {
	h, err := r.Next()
	if err == tar.ErrInsecurePath {
		err = nil
	}
	return h, err
}

// loadTarIndex is loadIndex for an index of members, which it checks against the archive.
// A listing reads nothing, so it would not notice a stale index. The result is nil if
// there is no index, or if it has no file with data by which to check it.
func loadTarIndex(in *files.Input, named, input string) (index *bztar.Index, path string, err error) {
	index = new(bztar.Index)
	if path, err = loadIndex(index, named, input, tarIndexSuffix); path == "" || err != nil {
		return nil, "", err
	}
	tree := index.Open(in.File)
	for h := range index.Members() {
		name, _ := memberPath(h.Name)
		file, err := tree.Open(name)
		if data, ok := file.(io.ReaderAt); err == nil && ok {
			// An empty read decodes nothing, but checks the archive unless the file is empty.
			if _, err := data.ReadAt(nil, 0); err != io.EOF {
				return index, path, explainWithIndex(in, path, errors.Unwrap(err))
			}
		}
	}
	return nil, "", nil
}
