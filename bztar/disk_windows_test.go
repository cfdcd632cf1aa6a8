package bztar_test

import (
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/windows"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func storageOf(t testing.TB, path string, _ fs.FileInfo) (inode uint64, hasHoles bool) {
	const flags = windows.FILE_FLAG_BACKUP_SEMANTICS | windows.FILE_FLAG_OPEN_REPARSE_POINT
	h, err := windows.CreateFile(windows.StringToUTF16Ptr(path), 0, 0, nil, windows.OPEN_EXISTING, flags, 0)
	testenv.NoErr(t, err)
	defer windows.Close(h)
	var info windows.ByHandleFileInformation
	testenv.NoErr(t, windows.GetFileInformationByHandle(h, &info))
	return uint64(info.FileIndexHigh)<<32 | uint64(info.FileIndexLow), info.FileAttributes&windows.FILE_ATTRIBUTE_SPARSE_FILE != 0
}

// needSparseFiles skips a test where a file cannot be marked as sparse, as under Wine.
func needSparseFiles(t *testing.T) {
	f, err := os.Create(filepath.Join(t.TempDir(), "probe"))
	testenv.NoErr(t, err)
	var returned uint32
	_ = windows.DeviceIoControl(windows.Handle(f.Fd()), windows.FSCTL_SET_SPARSE, nil, 0, nil, 0, &returned, nil)
	testenv.NoErr(t, f.Close())
	if _, marked := storageOf(t, f.Name(), nil); !marked {
		t.Skip("the file system has no sparse files")
	}
}

// modTimeOf is ModTime, which overflows after the year 2262.
func modTimeOf(info fs.FileInfo) time.Time {
	written := info.Sys().(*syscall.Win32FileAttributeData).LastWriteTime
	ticks := int64(written.HighDateTime)<<32 | int64(written.LowDateTime)
	return time.Unix(ticks/1e7+time.Date(1601, 1, 1, 0, 0, 0, 0, time.UTC).Unix(), 0)
}
