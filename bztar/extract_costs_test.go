//go:build unix

package bztar_test

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Through symbolic links, short names stand for long and deep paths. The targets here stay
// under 1,024 bytes, which is all that macOS takes.

func deepPath(elements int) string { return strings.Repeat("/a", elements)[1:] }

// farLinks returns members after which "s/s/s/s/s/s/s/s" is a directory with a path of 8 kB.
func farLinks() (members []string, far string) {
	long := strings.Repeat("/"+strings.Repeat("x", 250), 4)[1:]
	for range 8 {
		members = append(members, far+long+"/", far+"s->"+long)
		far += "s/"
	}
	return members, far
}

func TestLimitsOnANameApplyToItsRealPath(t *testing.T) {
	members, far := farLinks()
	fits, tooLong := far+strings.Repeat("n", 160), far+strings.Repeat("n", 161)
	deepest, tooDeep := "l/"+deepPath(524), "l/b/"+deepPath(524)
	members = append(members, fits+"=1", tooLong+"=2", deepPath(500)+"/", "l->"+deepPath(500), deepest+"=3", tooDeep+"=4")
	err := extract(t, bztar.ExtractConfig{}, t.TempDir(), compress(t, tarOf(t, members...)))
	wantSkipped(t, err, tooLong+" "+tooDeep)
}

func TestExtractKeepsNoPaths(t *testing.T) {
	members, far := farLinks()
	count := testenv.BySize(500, 500, 20_000)
	for i := range count {
		members = append(members, fmt.Sprint(far, i, "/"))
	}
	file := compress(t, tarOf(t, append(members, "last=")...))
	var first, last int64
	c := bztar.ExtractConfig{Filter: func(h *tar.Header) bool {
		switch h.Name {
		case far + "0/":
			first = testenv.LiveHeap()
		case "last":
			last = testenv.LiveHeap()
		}
		return true
	}}
	testenv.NoErr(t, extract(t, c, t.TempDir(), file))
	const decoder = 500 * testenv.KB // what a Reader holds varies by a block
	if held := last - first; held > 600*int64(count)+decoder {
		t.Errorf("%d directories hold %d bytes", count, held)
	}
}

func TestExtractRefusesEndlessLongLinks(t *testing.T) {
	// Each link replaces the one before, so nothing reaches the disk.
	link := tarOf(t, "l->"+strings.Repeat("x", 8000))
	endless := testenv.Repeating(compress(t, bytes.Repeat(link[:len(link)-1024], 100)), 1<<40)
	root, err := os.OpenRoot(t.TempDir())
	testenv.NoErr(t, err)
	defer root.Close()
	err = bztar.ExtractConfig{MaxMembers: 2500}.Extract(root, endless)
	if !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "too long names and targets") {
		t.Errorf("got %.300v", err)
	}
}

// jumping returns an archive whose files go to so many deep directories in turn.
func jumping(t *testing.T, directories, depth, files int) []byte {
	var members []string
	for i := range directories {
		deep := fmt.Sprint("d", i, "/", deepPath(depth))
		members = append(members, deep+"/", fmt.Sprint("l", i, "->", deep))
	}
	for i := range files {
		members = append(members, fmt.Sprint("l", i%directories, "/f="))
	}
	return compress(t, tarOf(t, members...))
}

func TestDeepDirectoriesAreNotOpenedAgainAndAgain(t *testing.T) {
	var chain []string
	for depth := range 300 {
		chain = append(chain, deepPath(depth+1)+"/")
	}
	for name, file := range map[string][]byte{"alternating": jumping(t, 2, 300, 150), "chain": compress(t, tarOf(t, chain...))} {
		root, err := os.OpenRoot(t.TempDir())
		testenv.NoErr(t, err)
		defer root.Close()
		steps, err := bztar.CountSteps(root, bytes.NewReader(file))
		if err != nil || steps > 10_000 { // opening each from the root takes over 40,000
			t.Errorf("%s: %d lookups, and the error %v", name, steps, err)
		}
	}
}

func TestExtractRefusesEndlessJumping(t *testing.T) {
	if !testenv.Long() {
		t.Skip("it takes millions of system calls")
	}
	err := extract(t, bztar.ExtractConfig{}, t.TempDir(), jumping(t, 40, 500, 100_000))
	if !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "too many deep directories") {
		t.Errorf("got %.300v", err)
	}
}
