package bzhttp_test

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"sync"
	"testing"

	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func (p protocol) serveBoth(t *testing.T, next http.HandlerFunc) *server {
	t.Helper()
	return p.serve(t, &bzhttp.Handler{Next: next, Gzip: true, MaxRequestSize: int64(len(text))})
}

func TestGzipNegotiation(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveBoth(t, serveText)
		for accepted, want := range map[string]string{
			"gzip, deflate, br, zstd":      "gzip",
			"X-Gzip":                       "gzip",
			"gzip, bzip2":                  "bzip2",
			"gzip;q=0.5, bzip2;q=0.5":      "bzip2",
			"gzip, bzip2;q=0.9":            "gzip",
			"gzip;q=0.9, bzip2":            "bzip2",
			"gzip;q=0.1, bzip2;q=0":        "gzip",
			"gzip;q=0":                     "",
			"gzip;q=0.5, identity":         "",
			"gzip, x-gzip;q=0, br, *;q=.5": "",
			"*":                            "",
		} {
			checkBody(t, s.accepting(t, accepted, "GET", "/"), want, text)
		}
		checkBody(t, p.serveCompressed(t, serveText).accepting(t, "gzip", "GET", "/"), "", text)
	})
}

func TestGoClientGetsGzip(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		acknowledge := make(chan struct{}, 1)
		mux := http.NewServeMux()
		mux.HandleFunc("/text", serveText)
		mux.Handle("/events", serveEvents(acknowledge))
		s := p.serveBoth(t, mux.ServeHTTP)
		s.raw.DisableCompression = false

		response := s.send(t, s.raw, s.request(t, "GET", "/text", nil))
		equal(t, "Uncompressed", response.Uncompressed, true)
		checkBody(t, response, "", text)

		response = s.send(t, s.raw, s.request(t, "GET", "/events", nil))
		equal(t, "Uncompressed", response.Uncompressed, true)
		checkEvents(t, response.Body, acknowledge)
	})
}

func TestGzipHasTheSameDuties(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/file", serveFile)
	mux.HandleFunc("/small", func(w http.ResponseWriter, _ *http.Request) { put(w, text[:1023]) })
	mux.HandleFunc("/trailer", func(w http.ResponseWriter, _ *http.Request) {
		put(w, make([]byte, 2000))
		w.Header().Set(http.TrailerPrefix+"Rows", "7")
	})
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveBoth(t, mux.ServeHTTP)
		for _, method := range []string{"GET", "HEAD"} {
			response := s.accepting(t, "gzip", method, "/file")
			equal(t, method, claimsOf(response), claims{200, "gzip", `W/"v1"`, "", false})
			equal(t, "Vary", response.Header["Vary"], []string{"Accept-Encoding"})
		}
		checkBody(t, s.accepting(t, "gzip", "GET", "/file?type=image/png"), "", text)
		checkBody(t, s.accepting(t, "gzip", "GET", "/file", "Range", "bytes=9-"), "", text[9:])
		checkBody(t, s.accepting(t, "gzip", "GET", "/small"), "", text[:1023])
		response := s.accepting(t, "gzip", "GET", "/trailer")
		checkBody(t, response, "gzip", make([]byte, 2000))
		equal(t, "trailers", response.Trailer, http.Header{"Rows": {"7"}})
	})
}

func TestGzipUploads(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveBoth(t, func(w http.ResponseWriter, r *http.Request) {
			data, err := io.ReadAll(r.Body)
			if tooLarge := new(*http.MaxBytesError); errors.As(err, tooLarge) {
				w.WriteHeader(http.StatusRequestEntityTooLarge)
			}
			put(w, data)
		})
		for extra, status := range map[string]int{"": 200, "!": 413} {
			body := append(encode(t, "gzip", text), encode(t, "gzip", []byte(extra))...)
			response := s.send(t, s.raw, s.request(t, "POST", "/", bytes.NewReader(body), "Content-Encoding", "gzip"))
			equal(t, "status", response.StatusCode, status)
			checkBody(t, response, "", text)
		}
	})
}

func recordGzip(data []byte) []byte {
	h := &bzhttp.Handler{Gzip: true, Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { put(w, data) })}
	recorder, r := httptest.NewRecorder(), httptest.NewRequest("GET", "/", nil)
	r.Header.Set("Accept-Encoding", "gzip")
	h.ServeHTTP(recorder, r)
	return recorder.Body.Bytes()
}

func TestGzipWritersAreNotShared(t *testing.T) {
	var done sync.WaitGroup
	for i := range 8 {
		done.Add(1)
		go func() {
			defer done.Done()
			for round := range 5 {
				data := text[8*round+i:]
				if got, err := decode("gzip", recordGzip(data)); err != nil || !bytes.Equal(got, data) {
					t.Errorf("got %d bytes of %d, and %v", len(got), len(data), err)
				}
			}
		}()
	}
	done.Wait()
}

func TestGzipWritersAreReused(t *testing.T) {
	testenv.CountMemory(t)
	const responses = 50
	testenv.WantAllocation(t, responses*200*testenv.KB, func() {
		for range responses {
			recordGzip(text)
		}
	})
}
