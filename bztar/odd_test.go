package bztar_test

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// GNU tar extracts the archives in testdata/odd. archive/tar refuses most, and the others
// are easy to misread.
func openOdd(t *testing.T, name string) *bztar.FS {
	file := readFile(t, "testdata/odd/"+name+".tbz")
	return indexOf(t, file).Open(bytes.NewReader(file))
}

func TestOddArchives(t *testing.T) {
	for name, want := range map[string][]string{
		"below-link":       {"current->v1", "v1/", "v1/conf=new\n", "v1/other=other\n"},
		"end-short":        {"a=data\n"},
		"end-stray-byte":   {"a=data\n"},
		"link-to-latin1":   {"caf\xe9?", "plain=data\n"},
		"nul-in-pax-value": {"a=data", "l->a"},
		"solaris-header":   {"real-name=data"},
		"unknown-type":     {"a=data"},
	} {
		if diff := cmp.Diff(want, listing(t, openOdd(t, name))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}

	fsys := openOdd(t, "incremental-listing")
	entries, err := fsys.ReadDir("many")
	check(t, err)
	if first, err := fs.ReadFile(fsys, fmt.Sprintf("many/%0200d", 1)); len(entries) != 5300 || string(first) != "data\n" || err != nil {
		t.Errorf("got %d entries, and %q, %v", len(entries), first, err)
	}

	f, err := openOdd(t, "sparse-gnu").Open("image")
	check(t, err)
	const fragments, length = 45_000, 200_000
	pattern := strings.Repeat(strings.Repeat("x", 512)+strings.Repeat("\x00", 512), length/1024+2)
	for _, offset := range []int64{0, 1023, 64*1024 + 1, 31_000_111, fragments*1024 - length} {
		testenv.WantRead(t, io.NewSectionReader(f.(io.ReaderAt), offset, length), []byte(pattern[offset%1024:][:length]), nil)
	}
	testenv.WantRead(t, io.NewSectionReader(f.(io.ReaderAt), fragments*1024+20<<20-10, 100), make([]byte, 10), nil)
}
