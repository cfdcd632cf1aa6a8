package bzhttp_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
)

// A server that compresses its responses, and a client that decodes them.
func Example() {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /report", func(w http.ResponseWriter, _ *http.Request) {
		for i := range 1000 {
			fmt.Fprintf(w, "row %03d: ok\n", i)
		}
	})
	handler := &bzhttp.Handler{Next: mux}
	server := httptest.NewServer(handler)
	defer server.Close()

	client := &http.Client{Transport: &bzhttp.Transport{
		Reader: bzip2.ReaderConfig{MaxOutput: 64 << 20},
	}}
	response, err := client.Get(server.URL + "/report")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	report, err := io.ReadAll(response.Body)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(len(report), "bytes, decoded:", response.Uncompressed)
	// Output: 12000 bytes, decoded: true
}

// Take compressed uploads, up to a size and on all cores but one.
func ExampleHandler() {
	store := func(w http.ResponseWriter, r *http.Request) {
		data, err := io.ReadAll(r.Body)
		var tooLarge *http.MaxBytesError
		switch {
		case errors.As(err, &tooLarge):
			http.Error(w, err.Error(), http.StatusRequestEntityTooLarge)
		case err != nil:
			http.Error(w, err.Error(), http.StatusBadRequest)
		default:
			fmt.Fprintln(w, "stored", len(data), "bytes")
		}
	}
	limiter := bzip2.NewLimiter(max(runtime.GOMAXPROCS(0)-1, 1))
	handler := &bzhttp.Handler{
		Next:           http.HandlerFunc(store),
		MaxRequestSize: 1 << 20,                              // decodes uploads, up to this size
		Writer:         bzip2.WriterConfig{Limiter: limiter}, // for both directions
	}

	for _, size := range []int{1000, 2 << 20} {
		var body bytes.Buffer
		z, err := bzip2.NewWriter(&body, bzip2.DefaultCompression)
		if err != nil {
			log.Fatal(err)
		}
		if _, err := z.Write(make([]byte, size)); err != nil {
			log.Fatal(err)
		}
		if err := z.Close(); err != nil {
			log.Fatal(err)
		}
		request := httptest.NewRequest("POST", "/", &body)
		request.Header.Set("Content-Encoding", "bzip2")
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, request)
		fmt.Print(response.Code, " ", response.Body)
	}
	// Output:
	// 200 stored 1000 bytes
	// 413 http: request body too large
}

// One Handler serves bzip2 to the programs that ask for it, and gzip to browsers.
func ExampleHandler_gzip() {
	page := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, strings.Repeat("<p>ok</p>", 1000))
	})
	handler := &bzhttp.Handler{Next: page, Gzip: true}

	for _, accepted := range []string{"gzip, deflate, br", "bzip2, gzip", "bzip2;q=0.5, gzip"} {
		request := httptest.NewRequest("GET", "/", nil)
		request.Header.Set("Accept-Encoding", accepted)
		response := httptest.NewRecorder()
		handler.ServeHTTP(response, request)
		fmt.Println(response.Header().Get("Content-Encoding"), "for", accepted)
	}
	// Output:
	// gzip for gzip, deflate, br
	// bzip2 for bzip2, gzip
	// gzip for bzip2;q=0.5, gzip
}

// The tag of a compressed GET works in the If-Match of a PUT.
func ExampleHandler_strongETag() {
	document := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Method == "GET":
			w.Header().Set("ETag", `"v1"`)
			fmt.Fprint(w, strings.Repeat("line\n", 1000))
		case r.Header.Get("If-Match") == `"v1"`:
			w.WriteHeader(http.StatusNoContent)
		default:
			w.WriteHeader(http.StatusPreconditionFailed)
		}
	})
	handler := &bzhttp.Handler{Next: document, StrongETag: true}

	get, got := httptest.NewRequest("GET", "/", nil), httptest.NewRecorder()
	get.Header.Set("Accept-Encoding", "bzip2")
	handler.ServeHTTP(got, get)
	tag := got.Header().Get("ETag")

	put, stored := httptest.NewRequest("PUT", "/", strings.NewReader("new")), httptest.NewRecorder()
	put.Header.Set("If-Match", tag)
	handler.ServeHTTP(stored, put)
	fmt.Println(tag, stored.Code)
	// Output: "v1-bzip2" 204
}

// Compress uploads, for a server that decodes them.
func ExampleTransport_compressRequests() {
	store := func(w http.ResponseWriter, r *http.Request) {
		n, err := io.Copy(io.Discard, r.Body)
		fmt.Fprintln(w, n, "bytes, error:", err)
	}
	server := httptest.NewServer(&bzhttp.Handler{Next: http.HandlerFunc(store), MaxRequestSize: 1 << 20})
	defer server.Close()

	client := &http.Client{Transport: &bzhttp.Transport{CompressRequests: true}}
	response, err := client.Post(server.URL, "text/csv", strings.NewReader(strings.Repeat("1,2,3\n", 1000)))
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%sthe server decodes: %s\n", answer, response.Header.Get("Accept-Encoding"))
	// Output:
	// 6000 bytes, error: <nil>
	// the server decodes: bzip2
}

// Refuse a response that decodes to more than expected.
func ExampleTransport() {
	server := httptest.NewServer(&bzhttp.Handler{Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, strings.Repeat("a", 1<<20))
	})})
	defer server.Close()

	client := &http.Client{Transport: &bzhttp.Transport{
		Reader: bzip2.ReaderConfig{MaxOutput: 4096},
	}}
	response, err := client.Get(server.URL)
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	n, err := io.Copy(io.Discard, response.Body)
	fmt.Println(n, errors.Is(err, bzip2.ErrTooLarge))
	// Output: 4096 true
}
