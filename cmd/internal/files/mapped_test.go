package files

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func open(t *testing.T, data []byte) (file *Mapping, path string) {
	path = filepath.Join(t.TempDir(), "file")
	testenv.NoErr(t, os.WriteFile(path, data, 0o600))
	in, err := Open(path)
	testenv.NoErr(t, err)
	file, err = in.Map(path)
	testenv.NoErr(t, err)
	t.Cleanup(func() { file.Close(); in.Close() })
	return file, path
}

func TestEveryInputReadsAlike(t *testing.T) {
	for _, data := range [][]byte{nil, testenv.Text(1, 5000)} {
		file, _ := open(t, data)
		in, err := Stdin(bytes.NewReader(data), "pipe")
		testenv.NoErr(t, err)
		pipe, err := in.Map("-")
		testenv.NoErr(t, err)
		for _, f := range []*Mapping{file, pipe} {
			testenv.NoErr(t, iotest.TestReader(f, data))
			_, err := f.ReadAt(make([]byte, 1), 1<<40)
			testenv.WantErr(t, err, io.EOF)
		}
	}
}

func TestTruncationIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		t.Skip("files are not mapped here, or cannot be cut off while they are")
	}
	file, path := open(t, make([]byte, 1<<20))
	testenv.NoErr(t, os.Truncate(path, 10))
	_, err := file.ReadAt(make([]byte, 100), 1<<19)
	testenv.WantErr(t, err, errFault)
}
