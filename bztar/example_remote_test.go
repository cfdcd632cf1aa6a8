package bztar_test

import (
	"fmt"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"os"

	"github.com/bzip2/bzip2/bztar"
)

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
	server := httptest.NewServer(http.FileServer(http.Dir("testdata")))
	defer server.Close()
	url := server.URL + "/golden.tar.bz2"

	stored, err := os.ReadFile("testdata/golden-v1.bzt")
	if err != nil {
		log.Fatal(err)
	}
	var index bztar.Index
	if err := index.UnmarshalBinary(stored); err != nil {
		log.Fatal(err)
	}
	hello, err := fs.ReadFile(index.Open(remoteFile(url)), "docs/hello.txt")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s", hello)
	// Output: hello
}
