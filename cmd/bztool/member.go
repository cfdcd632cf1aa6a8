package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/files"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	tarindex "github.com/bzip2/bzip2/internal/tar/index"
)

// copyMember is "cat --member".
func (j *catJob) copyMember(c console, in *files.Input, input string) error {
	index, indexPath, err := loadTarIndex(in, j.indexPath, input)
	if err != nil {
		return err
	}
	file, err := in.Section()
	if err != nil {
		return err
	}
	var fault error // that ends the archive early; the members before it can still be read
	if index == nil {
		whole := io.NewSectionReader(file, 0, file.Size())
		index, fault = buildIndex(c, in, whole, j.workers, tarindex.Build)
		fault = adviseOnHiddenMembers(fault)
		if index == nil {
			return fault
		}
	}
	member, err := j.findMember(index)
	if err != nil || !index.IsWhole(member) {
		return cmp.Or(fault, files.About(in.Name, err))
	}

	data := index.Open(file, bzfile.Config{Reader: readerConfig(j.workers)}).Content(member)
	err = j.copyRange(c.out, data, data.Size())
	if indexPath != "" {
		return explainWithIndex(in, indexPath, err)
	}
	return cmp.Or(in.Explain(err), fault)
}

// findMember returns the member that has the data of the file that was asked for.
func (j *catJob) findMember(index *tarindex.Index) (int32, error) {
	name, ok := tarheader.CleanName(j.member)
	if !ok {
		return j.findStoredName(index)
	}
	tree := index.Tree()
	place, err := tree.Find(name, true)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return j.findStoredName(index)
	case err != nil:
		return 0, fmt.Errorf("%s: %w", j.member, err)
	case tree.Kind(place) == tarheader.Directory:
		return 0, fmt.Errorf("%s %w", j.member, files.ErrDirectory)
	case tree.Kind(place) != tarheader.File:
		return 0, j.errNoMember()
	}
	member, _ := tree.Member(place) // only a directory can be implied
	return member, nil
}

// findStoredName is for a member that extracting would not leave, such as one with ".."
// in its name. It returns the last of that name.
func (j *catJob) findStoredName(index *tarindex.Index) (last int32, err error) {
	isFile := false
	for member, h := range index.Members() {
		if strings.TrimPrefix(h.Name, "./") == strings.TrimPrefix(j.member, "./") {
			last, isFile = member, tarheader.KindOf(h) == tarheader.File
		}
	}
	if !isFile {
		return 0, j.errNoMember()
	}
	return last, nil
}

func (j *catJob) errNoMember() error {
	return fmt.Errorf("%s is not a file in the archive; 'bztool ls -l' lists the members", j.member)
}

// loadTarIndex is loadIndex for an index of members, and gives nil if there is none. It
// checks the index against the archive, since a listing would not notice a stale one.
func loadTarIndex(in *files.Input, named, input string) (index *tarindex.Index, path string, err error) {
	index = new(tarindex.Index)
	path, err = loadIndex(index, named, input, tarIndexSuffix)
	if path == "" || err != nil {
		return nil, "", err
	}
	return index, path, explainWithIndex(in, path, checkIndex(in, index.Blocks(), path))
}

// adviseOnHiddenMembers adds the remedy to an error for members past an end marker.
func adviseOnHiddenMembers(err error) error {
	if tarheader.HidesMembers(err) {
		return fmt.Errorf("%w; 'bztool recover --tar' makes one archive of all that are whole", err)
	}
	return err
}
