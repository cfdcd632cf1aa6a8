package bztar_test

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"testing/fstest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
)

// This serves the files of an archive without unpacking it.
func Example() {
	file, err := os.Open("testdata/golden.tar.bz2")
	if err != nil {
		log.Fatal(err)
	}
	defer file.Close()

	index, err := bztar.BuildIndex(file, bzip2.ReaderConfig{Concurrency: 4})
	if err != nil {
		log.Fatal(err)
	}
	handler := http.FileServerFS(index.Open(file))

	response := httptest.NewRecorder()
	handler.ServeHTTP(response, httptest.NewRequest(http.MethodGet, "/docs/hello.txt", nil))
	fmt.Print(response.Body)
	// Output: hello
}

// This archives a file system, and reads a file back through the index made on the way.
func ExampleWriter() {
	fsys := fstest.MapFS{"src/README": {Data: []byte("Read me.\n")}} // or os.DirFS
	var dst bytes.Buffer

	w, err := bztar.NewWriter(&dst, bzip2.WriterConfig{Concurrency: 4})
	if err != nil {
		log.Fatal(err)
	}
	err = errors.Join(w.AddFS(fsys), w.Close())
	if err != nil {
		log.Fatal(err)
	}

	readme, err := fs.ReadFile(w.Index().Open(bytes.NewReader(dst.Bytes())), "src/README")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", readme)
	// Output: Read me.
}

func ExampleIndex_Members() {
	stored, err := os.ReadFile("testdata/golden-v1.bzt") // from MarshalBinary, or "bztool index --tar"
	if err != nil {
		log.Fatal(err)
	}
	var index bztar.Index
	if err := index.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	for h := range index.Members() {
		if h.Size > 0 {
			fmt.Println(h.Name, h.Size)
		}
	}
	// Output:
	// ./docs/hello.txt 6
	// ./sparse 20000
}
