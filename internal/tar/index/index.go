// Package index is the index of a .tar.bz2: how it is built and saved, the tree that
// its members form, and how their data is found. Package bztar makes a file system of
// it. bztool also uses it for what io/fs cannot name, and for archives that are cut off.
package index

import (
	"archive/tar"
	"fmt"
	"iter"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/seek"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
)

const (
	maxMembers   = tarheader.MaxMembers
	maxTableSize = 256 << 20
)

var (
	errTooManyMembers = fmt.Errorf("bztar: more than %d members", maxMembers)
	errTableSize      = fmt.Errorf("bztar: the members' names and header fields take more than %d MiB", maxTableSize>>20)
)

// An Index lists the blocks and members of an archive. Members are numbered from 0, in
// the archive's order. What an Index refers to never changes, so a copy is independent.
type Index struct {
	blocks seek.Index
	table
	tree *Tree // nil in the zero Index
}

func newIndex(blocks seek.Index, t table) (*Index, error) {
	tree, err := buildTree(&t)
	if err != nil {
		return nil, err
	}
	blocks.Final = true
	return &Index{blocks, t, tree}, nil
}

// Tree returns what extracting the archive would leave.
func (x *Index) Tree() *Tree {
	if x.tree == nil {
		return newTree(&x.table)
	}
	return x.tree
}

// Members yields the number and the header of every member.
func (x *Index) Members() iter.Seq2[int32, *tar.Header] {
	t := x.table
	return func(yield func(int32, *tar.Header) bool) {
		for i := range t.count() {
			if !yield(i, t.Header(i)) {
				return
			}
		}
	}
}

// Blocks returns the index of the archive's blocks.
func (x *Index) Blocks() *bzfile.Index { return (*bzfile.Index)(seek.Hide(x.blocks)) }
