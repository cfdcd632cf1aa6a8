package bzhttp_test

// This file holds the loopback servers and plain clients that the tests share.

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"compress/gzip"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// patience only keeps a test that has failed from hanging.
const patience = time.Minute

var text = testenv.Text(1, 5000)

// A protocol is a major version of HTTP.
type protocol int

func eachProtocol(t *testing.T, test func(*testing.T, protocol)) {
	t.Run("HTTP1", func(t *testing.T) { test(t, 1) })
	t.Run("HTTP2", func(t *testing.T) { test(t, 2) })
}

// eachCoding runs test for each coding and protocol.
func eachCoding(t *testing.T, test func(t *testing.T, p protocol, coding string)) {
	for _, coding := range codings {
		t.Run(coding, func(t *testing.T) {
			eachProtocol(t, func(t *testing.T, p protocol) { test(t, p, coding) })
		})
	}
}

type server struct {
	*httptest.Server
	protocol    protocol
	raw         *http.Transport // neither offers nor decodes anything
	connections atomic.Int32
}

func (p protocol) serve(t *testing.T, h http.Handler) *server {
	t.Helper()
	s := &server{Server: httptest.NewUnstartedServer(h), protocol: p}
	s.Config.ErrorLog = log.New(io.Discard, "", 0)
	s.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			s.connections.Add(1)
		}
	}
	s.EnableHTTP2 = p == 2
	if s.EnableHTTP2 {
		s.StartTLS()
	} else {
		s.Start()
	}
	t.Cleanup(s.Close)
	s.raw = s.Client().Transport.(*http.Transport)
	s.raw.DisableCompression = true
	return s
}

// serveCompressed puts a default Handler in front of next.
func (p protocol) serveCompressed(t *testing.T, next http.HandlerFunc) *server {
	t.Helper()
	return p.serve(t, &bzhttp.Handler{Next: next})
}

// request takes header lines as pairs of name and value.
func (s *server) request(t *testing.T, method, path string, body io.Reader, header ...string) *http.Request {
	t.Helper()
	r, err := http.NewRequest(method, s.URL+path, body)
	if err != nil {
		t.Fatal(err)
	}
	for i := 0; i < len(header); i += 2 {
		r.Header.Add(header[i], header[i+1])
	}
	return r
}

func (s *server) send(t *testing.T, via http.RoundTripper, r *http.Request) *http.Response {
	t.Helper()
	response, err := (&http.Client{Transport: via, Timeout: patience}).Do(r)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { response.Body.Close() })
	equal(t, "protocol", protocol(response.ProtoMajor), s.protocol)
	return response
}

// offer asks for bzip2, and leaves the body as it arrives.
func (s *server) offer(t *testing.T, method, path string, header ...string) *http.Response {
	t.Helper()
	return s.accepting(t, "bzip2", method, path, header...)
}

// accepting is offer for any Accept-Encoding.
func (s *server) accepting(t *testing.T, codings, method, path string, header ...string) *http.Response {
	t.Helper()
	return s.send(t, s.raw, s.request(t, method, path, nil, append(header, "Accept-Encoding", codings)...))
}

// get goes through a Transport.
func (s *server) get(t *testing.T, path string, limit int64, header ...string) *http.Response {
	t.Helper()
	via := &bzhttp.Transport{Base: s.raw, Reader: bzip2.ReaderConfig{MaxOutput: limit}}
	return s.send(t, via, s.request(t, "GET", path, nil, header...))
}

func readAll(t *testing.T, r io.Reader) []byte {
	t.Helper()
	data, err := io.ReadAll(r)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// checkBody checks a raw response with the standard library's decoder.
func checkBody(t *testing.T, response *http.Response, wantCoding string, want []byte) {
	t.Helper()
	body := readAll(t, response.Body)
	if got := response.Header.Get("Content-Encoding"); got != wantCoding {
		t.Fatalf("Content-Encoding is %q, want %q", got, wantCoding)
	}
	body, err := decode(wantCoding, body)
	if err != nil {
		t.Fatal(err)
	}
	testenv.SameBytes(t, body, want)
}

// decode uses the standard library, and leaves other codings as they are.
func decode(coding string, body []byte) ([]byte, error) {
	switch coding {
	case "bzip2":
		return io.ReadAll(stdbzip2.NewReader(bytes.NewReader(body)))
	case "gzip":
		z, err := gzip.NewReader(bytes.NewReader(body))
		if err != nil {
			return nil, err
		}
		return io.ReadAll(z)
	}
	return body, nil
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func await[T any](t *testing.T, c <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-c:
	case <-time.After(patience):
		t.Fatal("waited in vain")
	}
	return value
}

// put is Write for handlers whose client checks what arrives.
func put(w io.Writer, data []byte) { _, _ = w.Write(data) }

func serveText(w http.ResponseWriter, _ *http.Request) { put(w, text) }

func encode(t *testing.T, coding string, data []byte) []byte {
	t.Helper()
	var out bytes.Buffer
	var z io.WriteCloser = gzip.NewWriter(&out)
	if coding == "bzip2" {
		z, _ = bzip2.NewWriter(&out, bzip2.BestSpeed)
	}
	put(z, data)
	if err := z.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}
