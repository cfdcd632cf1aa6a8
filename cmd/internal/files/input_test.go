package files

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A Reader with workers reads ahead only from a source that answers this Seek.
func TestOnlyInputsThatNeverStallTellTheirOffset(t *testing.T) {
	path := filepath.Join(t.TempDir(), "in")
	testenv.NoErr(t, os.WriteFile(path, []byte("text"), 0o666))
	file, err := Open(path)
	testenv.NoErr(t, err)
	defer file.Close()
	pipe, err := Stdin(strings.NewReader("text"), "pipe")
	testenv.NoErr(t, err)

	_, err = pipe.Seek(0, io.SeekCurrent)
	testenv.WantErr(t, err, errors.ErrUnsupported)
	pipe.ReportPauses()
	for _, in := range []*Input{file, pipe} {
		testenv.WantRead(t, io.LimitReader(in, 3), []byte("tex"), nil)
		if offset, err := in.Seek(0, io.SeekCurrent); offset != 3 || err != nil {
			t.Errorf("%s: got %d and %v", in.Name, offset, err)
		}
		_, err = in.Seek(-1, io.SeekCurrent)
		testenv.WantErr(t, err, errors.ErrUnsupported)
	}
}
