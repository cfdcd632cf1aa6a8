package safefile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestFileThatCannotBeReplacedStaysReadOnly(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	testenv.NoErr(t, os.WriteFile(path, []byte("old"), 0o444))
	inUse, err := os.Open(path)
	testenv.NoErr(t, err)
	defer inUse.Close()
	if err := save(path, Options{Replace: true}); err == nil {
		t.Fatal("an open file was replaced")
	}
	wantOnly(t, path, "old")
	if info, err := os.Stat(path); err != nil || info.Mode() != 0o444 {
		t.Errorf("got %v and %v", info, err)
	}
}
