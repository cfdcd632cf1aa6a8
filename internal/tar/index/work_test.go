package index

import (
	"archive/tar"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	tarheader "github.com/bzip2/bzip2/internal/tar/header"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// indexOf returns the index of empty files, and of symbolic links as "name->target".
func indexOf(t *testing.T, members []string) (*Index, error) {
	var b Builder
	for _, m := range members {
		name, target, isLink := strings.Cut(m, "->")
		h := tar.Header{Name: name, Linkname: target, Typeflag: tar.TypeReg}
		if isLink {
			h.Typeflag = tar.TypeSymlink
		}
		testenv.NoErr(t, b.Add(&tarheader.Member{Header: h, DataStart: tarheader.UnitSize}))
	}
	return b.Index(new(bzfile.Index))
}

func treeOf(t *testing.T, members []string) *Tree {
	x, err := indexOf(t, members)
	testenv.NoErr(t, err)
	return x.Tree()
}

var longTarget = strings.Repeat("./", 4000) + "d"

func TestEachLinkIsResolvedOnce(t *testing.T) {
	const count = 20_000
	members := []string{"d/f", "long->" + longTarget}
	for i := range count {
		members = append(members, fmt.Sprint("link", i, "->long/f"), fmt.Sprint("long/file", i))
	}
	tree := treeOf(t, members)
	work := tree.linkWork
	// The long one is resolved again after "d/f" is split, and once the tree is built.
	if most := 3*len(longTarget) + count*len("long/f"); work > most {
		t.Errorf("%d bytes of targets were resolved, want at most %d", work, most)
	}
	for name := range tree.Children(Place{}) {
		if _, err := tree.Find(name, true); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
	}
	if w := tree.walk("link7", true); w.err != nil || w.steps != 1 || tree.linkWork != work {
		t.Errorf("got %v, after %d steps and %d bytes", w.err, w.steps, tree.linkWork-work)
	}
}

func TestDeepNameTakesFewSteps(t *testing.T) {
	deep := strings.Repeat("d/", 1019)
	var members []string
	for i := range 100 {
		members = append(members, fmt.Sprint(i, "/", deep, "f"))
	}
	tree := treeOf(t, members)
	if w := tree.walk("7/"+deep[:1001], true); w.err != nil || w.steps != 1 || len(tree.nodes) != 101 {
		t.Errorf("got %v, after %d steps in %d nodes", w.err, w.steps, len(tree.nodes))
	}
}

func TestLongChainOfLinks(t *testing.T) {
	const count = 50_000
	members := []string{fmt.Sprint(count)}
	for i := range count {
		members = append(members, fmt.Sprint(i, "->", i+1))
	}
	tree := treeOf(t, members)
	for start, want := range map[int]error{0: errLinkLoop, count - tarheader.MaxLinks - 1: errLinkLoop, count - tarheader.MaxLinks: nil} {
		_, err := tree.Find(fmt.Sprint(start), true)
		testenv.WantErr(t, err, want)
	}
}

func TestResolvingLinksAgainIsBounded(t *testing.T) {
	// Its one element is missing, so each member has it resolved anew.
	members := []string{"link->" + strings.Repeat("n", 8000)}
	for range 10_000 {
		members = append(members, "link/f")
	}
	_, err := indexOf(t, members)
	testenv.WantErr(t, err, errLinkWork)
}

// In the format that has the map in a record, an index holds it twice.
func TestLargestSparseMapIsSavedAndLoaded(t *testing.T) {
	m := tarheader.Member{DataStart: tarheader.MaxHeaderSize, Fragments: make([]tarheader.Fragment, tarheader.MaxFragments)}
	m.Size, m.PAXRecords = 2*tarheader.MaxFragments, map[string]string{"GNU.sparse.map": strings.Repeat("0", tarheader.MaxHeaderSize-1024)}
	for i := range m.Fragments {
		m.Fragments[i] = tarheader.Fragment{Offset: 2 * int64(i), Size: 1}
	}
	var b Builder
	testenv.NoErr(t, b.Add(&m))
	blocks, err := bzfile.NewWriter(io.Discard, bzip2.WriterConfig{})
	testenv.NoErr(t, err)
	testenv.WriteAll(t, blocks, make([]byte, tarheader.MaxHeaderSize+tarheader.MaxFragments))
	testenv.NoErr(t, blocks.Close())
	x, err := b.Index(blocks.Index())
	testenv.NoErr(t, err)
	saved, err := x.MarshalBinary()
	testenv.NoErr(t, err)
	testenv.NoErr(t, x.UnmarshalBinary(saved))
	if got := len(x.table.sparse[0]); got != tarheader.MaxFragments/fragmentsPerCursor {
		t.Errorf("got %d cursors", got)
	}
}
