package bztar

import (
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// An archive with no members for its directories is extracted over an earlier copy.
func TestExistingDirectoriesFitTheBudget(t *testing.T) {
	const files, depth = 200_000, 4
	b := budget{maxMembers: files * (1 + depth)}
	for range files {
		for range depth {
			b.found++
			testenv.NoErr(t, b.addRecord(40))
		}
		testenv.NoErr(t, b.addMembers(1))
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
