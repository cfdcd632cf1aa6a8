package mapped

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func open(t *testing.T, data []byte) (file *File, path string) {
	path = filepath.Join(t.TempDir(), "file")
	testenv.WantErr(t, os.WriteFile(path, data, 0o600), nil)
	in, err := files.Open(path)
	testenv.WantErr(t, err, nil)
	file, err = Open(in, path)
	testenv.WantErr(t, err, nil)
	t.Cleanup(func() { file.Close(); in.Close() })
	return file, path
}

func TestEveryInputReadsAlike(t *testing.T) {
	for _, data := range [][]byte{nil, testenv.Text(1, 5000)} {
		file, _ := open(t, data)
		in, err := files.Stdin(bytes.NewReader(data), "pipe")
		testenv.WantErr(t, err, nil)
		pipe, err := Open(in, "-")
		testenv.WantErr(t, err, nil)
		for _, f := range []*File{file, pipe} {
			testenv.WantErr(t, iotest.TestReader(f, data), nil)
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
	testenv.WantErr(t, os.Truncate(path, 10), nil)
	_, err := file.ReadAt(make([]byte, 100), 1<<19)
	testenv.WantErr(t, err, ErrFault)
}
