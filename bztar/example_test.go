package bztar_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"testing/fstest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
)

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

// archiveFS writes all files of fsys as a .tar.bz2, and returns its index.
func archiveFS(dst io.Writer, fsys fs.FS) (*bztar.Index, error) {
	w, err := bztar.NewWriter(dst, bzip2.WriterConfig{Concurrency: 4})
	if err != nil {
		return nil, err
	}
	err = errors.Join(w.AddFS(fsys), w.Close())
	return w.Index(), err
}

// This serves the files of an archive without unpacking it.
func Example() {
	file, err := os.Open("testdata/golden.tar.bz2")
	must(err)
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

// A remoteFile is the URL of a file on a server that answers range requests.
type remoteFile string

func (url remoteFile) ReadAt(p []byte, offset int64) (int, error) {
	request, err := http.NewRequest(http.MethodGet, string(url), nil)
	if err != nil {
		return 0, err
	}
	request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", offset, offset+int64(len(p))-1))
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return 0, io.EOF
	}
	if response.StatusCode != http.StatusPartialContent {
		return 0, fmt.Errorf("%s: %s", url, response.Status)
	}
	n, err := io.ReadFull(response.Body, p)
	if int64(n) == response.ContentLength && n < len(p) {
		err = io.EOF // the range reaches past the file's end
	}
	return n, err
}

// This fetches one member from a server, and of the archive only the blocks that hold it.
func ExampleIndex_Open_remote() {
	var archive bytes.Buffer
	index, err := archiveFS(&archive, fstest.MapFS{"src/README": {Data: []byte("Read me.\n")}})
	must(err)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(archive.Bytes()))
	}))
	defer server.Close()

	readme, err := fs.ReadFile(index.Open(remoteFile(server.URL)), "src/README")
	must(err)
	fmt.Printf("%s", readme)
	// Output: Read me.
}

func ExampleIndex_Members() {
	stored, err := os.ReadFile("testdata/golden-v1.bzt") // from MarshalBinary, or "bztool index --tar"
	must(err)
	var index bztar.Index
	must(index.UnmarshalBinary(stored))
	for h := range index.Members() {
		if h.Size > 0 {
			fmt.Println(h.Name, h.Size)
		}
	}
	// Output:
	// ./docs/hello.txt 6
	// ./sparse 20000
}
