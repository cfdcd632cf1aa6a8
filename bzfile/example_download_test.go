package bzfile_test

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bzfile"
)

// A download is all that a new process needs to go on. The result so far is saved with
// the checkpoint, so that no part counts twice.
type download struct {
	Version    string // of the file, for If-Range
	Checkpoint bzfile.Checkpoint
	Lines      int64
}

func (d *download) save(path string) error {
	text, err := json.Marshal(d)
	if err := errors.Join(err, os.WriteFile(path+".new", text, 0o666)); err != nil {
		return err
	}
	return os.Rename(path+".new", path) // a kill leaves the old state or the new
}

// request asks for the rest of the file. If that has changed, the server sends all of it,
// and d starts over.
func (d *download) request(ctx context.Context, url string) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept-Encoding", "identity") // so that offsets are the file's own
	if d.Version != "" {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", d.Checkpoint.Offset()))
		request.Header.Set("If-Range", d.Version)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return nil, err
	}
	switch response.StatusCode {
	case http.StatusPartialContent:
	case http.StatusOK:
		*d = download{Version: response.Header.Get("ETag")}
		if !strings.HasPrefix(d.Version, `"`) { // If-Range takes no weak tag
			d.Version = response.Header.Get("Last-Modified")
		}
	default:
		response.Body.Close()
		return nil, fmt.Errorf("%s: %s", url, response.Status)
	}
	return response.Body, nil
}

func linesIn(records io.Reader) (n int64, err error) {
	lines := bufio.NewScanner(records)
	lines.Buffer(nil, math.MaxInt) // or a line of over 64 KiB is an error
	for lines.Scan() {
		n++
	}
	return n, lines.Err()
}

// countRemoteLines gives the same count however often it fails or is killed, and run again.
func countRemoteLines(ctx context.Context, url, statePath string) (int64, error) {
	var state download
	text, err := os.ReadFile(statePath)
	if err == nil {
		err = json.Unmarshal(text, &state)
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	}
	body, err := state.request(ctx, url)
	if err != nil {
		return 0, err
	}
	defer body.Close()

	config := bzfile.MapConfig{Resume: state.Checkpoint}
	for part, err := range bzfile.MapReader(ctx, body, config, linesIn) {
		if err != nil {
			return 0, err
		}
		state.Checkpoint, state.Lines = part.Checkpoint, state.Lines+part.Value
		if err := state.save(statePath); err != nil {
			return 0, err
		}
	}
	return state.Lines, nil
}

// A download is processed on all cores while it arrives. After a failure, a new process
// fetches only the rest.
func ExampleMapReader_download() {
	dump := exampleFile("one\ntw", "o\nthree\nfo", "ur\nfive\n")
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", `"monday"`)
		if r.Header.Get("Range") == "" { // the first connection breaks
			w.Header().Set("Content-Length", fmt.Sprint(len(dump)))
			_, _ = w.Write(dump[:len(dump)-20])
			return
		}
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(dump))
	}))
	defer server.Close()
	dir, err := os.MkdirTemp("", "example")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	for range 2 {
		fmt.Println(countRemoteLines(context.Background(), server.URL, filepath.Join(dir, "state.json")))
	}
	// Output:
	// 0 unexpected EOF
	// 5 <nil>
}
