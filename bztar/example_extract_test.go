package bztar_test

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"testing/fstest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
)

func ExampleExtractConfig_Extract() {
	src := new(bytes.Buffer)
	w, err := bztar.NewWriter(src, bzip2.WriterConfig{})
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(w.AddFS(fstest.MapFS{"hello.txt": {Data: []byte("hello\n"), Mode: 0o600}}), w.Close())
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	dst, err := os.OpenRoot(dir)
	if err != nil {
		log.Fatal(err)
	}
	defer dst.Close()
	err = bztar.ExtractConfig{
		Reader:     bzip2.ReaderConfig{Concurrency: 4, MaxOutput: 2 << 30},
		MaxSize:    1 << 30,
		MaxMembers: 100_000,
	}.Extract(dst, src)
	if err != nil {
		log.Fatal(err)
	}

	hello, err := dst.ReadFile("hello.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", hello)
	// Output: hello
}
