package bzfile_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"runtime"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
)

// openLog repairs what a crash has left. After each Flush of the Writer and Sync of
// the file, no crash loses what was written.
func openLog(path string) (*os.File, *bzip2.Writer, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return nil, nil, err
	}
	z, err := bzfile.Append(file, bzip2.WriterConfig{})
	if err == nil {
		err = syncFolder(filepath.Dir(path)) // or a crash could lose a new file's name
	}
	if err != nil {
		file.Close()
		return nil, nil, err
	}
	return file, z, nil
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // which cannot sync a folder
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(folder.Sync(), folder.Close())
}

func ExampleAppend() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "app.log.bz2")

	for run := range 2 {
		file, z, err := openLog(path)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Fprintln(z, "run", run)
		if err := errors.Join(z.Flush(), file.Sync()); err != nil {
			log.Fatal(err) // after log rotation, open the log again and repeat the line
		}
		file.Close() // a crash: z is never closed
	}

	file, err := os.Open(path)
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()
	_, err = io.Copy(os.Stdout, bzfile.Config{}.Open(file))
	fmt.Println(err) // the last stream is still open
	// Output:
	// run 0
	// run 1
	// unexpected EOF
}
