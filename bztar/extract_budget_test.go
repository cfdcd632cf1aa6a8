package bztar

import (
	"os"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// An archive with no members for its directories is extracted over an earlier copy.
func TestExistingDirectoriesBringTheirOwnAllowance(t *testing.T) {
	root, err := os.OpenRoot(t.TempDir())
	testenv.NoErr(t, err)
	defer root.Close()
	testenv.NoErr(t, root.MkdirAll("a/b/c/d", 0o755))
	for maxMembers, want := range map[int]error{4: nil, 1: errMemory} {
		known := newTree(root, &budget{maxMembers: maxMembers, memory: freeMemory})
		_, _, err := known.enter("a/b/c/d/")
		known.close()
		testenv.WantErr(t, err, want)
	}
}

func TestLongLinksArePaidForByTheInput(t *testing.T) {
	const links, text = 200_000, 600
	for inputPerLink, want := range map[int64]error{0: errMemory, 3: nil} {
		b := budget{maxMembers: 2 * links}
		var err error
		for err == nil && b.members < links {
			b.members++
			b.input += inputPerLink
			err = b.addRecord(text)
		}
		testenv.WantErr(t, err, want)
	}
}

func TestStepsAreBounded(t *testing.T) {
	b := budget{maxMembers: 100_000}
	var err error
	for err == nil {
		b.steps += 1000
		err = b.addMembers(1)
	}
	if err != errSteps || b.members > 2000 {
		t.Errorf("got %v after %d members", err, b.members)
	}
}
