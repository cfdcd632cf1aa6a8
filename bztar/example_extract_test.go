package bztar_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
)

// This archives a directory, and extracts the archive into the same one.
func ExampleExtractConfig_Extract() {
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	if err := os.WriteFile(filepath.Join(dir, "hello.txt"), []byte("hello\n"), 0o600); err != nil {
		log.Fatal(err)
	}
	file := new(bytes.Buffer)

	w, err := bztar.NewWriter(file, bzip2.WriterConfig{Concurrency: 4})
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(w.AddDir(dir, bztar.AddConfig{Prefix: "app"}), w.Close())
	if err != nil {
		log.Fatal(err)
	}

	dst, err := os.OpenRoot(dir)
	if err != nil {
		log.Fatal(err)
	}
	defer dst.Close()
	err = bztar.ExtractConfig{
		Reader:     bzip2.ReaderConfig{Concurrency: 4, MaxOutput: 2 << 30},
		MaxSize:    1 << 30,
		MaxMembers: 100_000,
	}.Extract(dst, file)
	if err != nil {
		log.Fatal(err)
	}

	hello, err := dst.ReadFile("app/hello.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", hello)
	// Output: hello
}
