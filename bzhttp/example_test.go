package bzhttp_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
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

// Take compressed uploads, up to a size.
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
	handler := &bzhttp.Handler{Next: http.HandlerFunc(store), MaxRequestSize: 1 << 20}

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
