package bzhttp_test

// This file tests Transport.CompressRequests.

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func (s *server) compressing() *bzhttp.Transport {
	return &bzhttp.Transport{Base: s.raw, CompressRequests: true, Writer: bzip2.WriterConfig{Level: 1}}
}

// echoUpload answers with the request's body as it arrived, and names its coding.
func echoUpload(w http.ResponseWriter, r *http.Request) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		panic(http.ErrAbortHandler)
	}
	w.Header().Set("Sent-As", r.Header.Get("Content-Encoding"))
	put(w, body)
}

func checkUpload(t *testing.T, response *http.Response, coding string, body []byte) {
	t.Helper()
	equal(t, "the request's coding", response.Header.Get("Sent-As"), coding)
	checkBody(t, response, "", body)
}

func TestCompressRequests(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serve(t, http.HandlerFunc(echoUpload))
		for _, data := range [][]byte{text[:1], testenv.Text(2, 250_000)} {
			for _, body := range []io.Reader{bytes.NewReader(data), iotest.DataErrReader(bytes.NewReader(data))} {
				r := s.request(t, "PUT", "/", body, "Own", "header")
				response := s.send(t, s.compressing(), r)
				checkUpload(t, response, "bzip2", encode(t, "bzip2", data))
				equal(t, "the caller's header", r.Header, http.Header{"Own": {"header"}})
				equal(t, "the header of response.Request", response.Request.Header, r.Header)
			}
		}
		r := s.request(t, "POST", "/", bytes.NewReader(text), "Accept-Encoding", "identity")
		checkUpload(t, s.send(t, s.compressing(), r), "bzip2", encode(t, "bzip2", text))
	})
}

func TestRequestsThatAreNotCompressed(t *testing.T) {
	s := protocol(1).serve(t, http.HandlerFunc(echoUpload))
	for _, header := range [][]string{
		{"Content-Encoding", "br"}, {"Content-Type", "image/png"}, {"Content-Digest", "sha-256=:AA==:"},
		{"Content-MD5", "AA=="}, {"Content-Range", "bytes 0-4999/9000"}, {"Cache-Control", "no-transform"},
	} {
		r := s.request(t, "PUT", "/", bytes.NewReader(text), header...)
		checkUpload(t, s.send(t, s.compressing(), r), r.Header.Get("Content-Encoding"), text)
	}
	r := s.request(t, "PUT", "/", io.MultiReader(bytes.NewReader(text)))
	r.Trailer = http.Header{"Repr-Digest": nil}
	checkUpload(t, s.send(t, s.compressing(), r), "", text)
	for _, body := range []io.Reader{nil, http.NoBody, strings.NewReader("")} {
		checkUpload(t, s.send(t, s.compressing(), s.request(t, "POST", "/", body)), "", nil)
	}
}

// The source yields its end only after the server has decoded its start.
func TestCompressedRequestStreams(t *testing.T) {
	data := testenv.Text(3, 250_000)
	eachProtocol(t, func(t *testing.T, p protocol) {
		started := make(chan struct{})
		s := p.serve(t, &bzhttp.Handler{MaxRequestSize: 1 << 20, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			start, _ := io.ReadAll(io.LimitReader(r.Body, 10))
			close(started)
			rest, _ := io.ReadAll(r.Body)
			w.Header().Set("Rows", r.Trailer.Get("Rows"))
			put(w, append(start, rest...))
		})})
		trailer := http.Header{"Rows": nil}
		r := s.request(t, "POST", "/", io.MultiReader(bytes.NewReader(data), testenv.ReadFunc(func([]byte) (int, error) {
			<-started
			trailer.Set("Rows", "7")
			return 0, io.EOF
		})))
		r.Trailer = trailer
		response := s.send(t, s.compressing(), r)
		checkBody(t, response, "", data)
		equal(t, "trailer", response.Header.Get("Rows"), "7")
	})
}

func TestCompressedRequestIsSentAgain(t *testing.T) {
	mux := http.NewServeMux()
	mux.HandleFunc("/", echoUpload)
	mux.Handle("/307", http.RedirectHandler("/308", http.StatusTemporaryRedirect))
	mux.Handle("/308", http.RedirectHandler("/", http.StatusPermanentRedirect))
	mux.Handle("/303", http.RedirectHandler("/", http.StatusSeeOther))
	mux.HandleFunc("/plain", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Content-Encoding") != "" || r.ContentLength != int64(len(text)) {
			w.WriteHeader(http.StatusUnsupportedMediaType)
			return
		}
		echoUpload(w, r)
	})
	compressed := encode(t, "bzip2", text)
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serve(t, mux)
		post := func(via http.RoundTripper, path string) *http.Response {
			return s.send(t, via, s.request(t, "POST", path, bytes.NewReader(text)))
		}
		checkUpload(t, post(s.compressing(), "/307"), "bzip2", compressed)
		checkUpload(t, post(s.compressing(), "/303"), "", nil)
		checkUpload(t, post(s.compressing(), "/plain"), "", text)

		once := s.request(t, "POST", "/plain", io.MultiReader(bytes.NewReader(text)))
		equal(t, "status without GetBody", s.send(t, s.compressing(), once).StatusCode, http.StatusUnsupportedMediaType)

		retrying := s.compressing()
		retrying.Base = roundTripFunc(func(r *http.Request) (_ *http.Response, err error) {
			readAll(t, io.LimitReader(r.Body, 10))
			r.Body.Close()
			r = r.Clone(r.Context())
			r.Body, err = r.GetBody()
			if err != nil {
				return nil, err
			}
			return s.raw.RoundTrip(r)
		})
		checkUpload(t, post(retrying, "/"), "bzip2", compressed)
	})
}

func TestDefaultHandlerRefusesCompressedUploads(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, echoUpload)
		for _, data := range [][]byte{text, testenv.Random(1, testenv.BySize(500_000, 8<<20, 64<<20))} {
			r := s.request(t, "POST", "/", bytes.NewReader(data), "Accept-Encoding", "identity")
			checkUpload(t, s.send(t, s.compressing(), r), "", data)
		}
		for _, coding := range []string{"bzip2", "X-Bzip2"} {
			response := s.send(t, s.raw, s.request(t, "PUT", "/", bytes.NewReader(encode(t, "bzip2", text)), "Content-Encoding", coding))
			equal(t, "status", response.StatusCode, http.StatusUnsupportedMediaType)
			equal(t, "Accept-Encoding", response.Header["Accept-Encoding"], []string{"identity"})
		}
		checkUpload(t, s.offer(t, "GET", "/", "Content-Encoding", "bzip2"), "bzip2", nil)
	})
}

type roundTripFunc func(*http.Request) (*http.Response, error)

func (f roundTripFunc) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestBodyThatIsReadToItsEndHoldsNoContext(t *testing.T) {
	var sent *http.Request
	base := roundTripFunc(func(r *http.Request) (*http.Response, error) {
		sent = r
		return &http.Response{StatusCode: http.StatusOK, Body: io.NopCloser(bytes.NewReader(text))}, nil
	})
	response, err := (&bzhttp.Transport{Base: base}).RoundTrip(httptest.NewRequest("GET", "/", nil))
	testenv.NoErr(t, err)
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	testenv.NoErr(t, err)
	testenv.WantErr(t, sent.Context().Err(), context.Canceled)
}

func TestBadUploadIsNeverComplete(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serve(t, http.HandlerFunc(echoUpload))
		for _, c := range []struct {
			declared int
			end      error
			want     string
		}{
			{len(text) + 1, io.EOF, "ContentLength is 5001"},
			{len(text) - 1, io.EOF, "ContentLength is 4999"},
			{-1, testenv.ErrBroken, testenv.ErrBroken.Error()},
		} {
			r := s.request(t, "POST", "/", io.MultiReader(bytes.NewReader(text), iotest.ErrReader(c.end)))
			r.ContentLength = int64(c.declared)
			if _, err := s.compressing().RoundTrip(r); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want an error with %q", err, c.want)
			}
		}
	})
}

type closeCounter struct {
	io.Reader
	closes *atomic.Int32
}

func (c closeCounter) Close() error {
	c.closes.Add(1)
	return nil
}

func TestEachRequestBodyIsClosedOnce(t *testing.T) {
	refuse := roundTripFunc(func(r *http.Request) (*http.Response, error) {
		r.Body.Close()
		return &http.Response{StatusCode: http.StatusUnsupportedMediaType, Body: http.NoBody}, nil
	})
	for _, c := range []struct {
		level      int
		getBodyErr error
		closes     int32
		fails      bool
	}{{1, nil, 2, false}, {1, errors.New("gone"), 1, true}, {10, nil, 1, true}} {
		var closes atomic.Int32
		r, _ := http.NewRequest("POST", "/", closeCounter{bytes.NewReader(text), &closes})
		r.GetBody = func() (io.ReadCloser, error) { return closeCounter{bytes.NewReader(text), &closes}, c.getBodyErr }
		_, err := (&bzhttp.Transport{Base: refuse, CompressRequests: true, Writer: bzip2.WriterConfig{Level: c.level}}).RoundTrip(r)
		if closes.Load() != c.closes || (err != nil) != c.fails {
			t.Errorf("%+v: %d calls of Close, and error %v", c, closes.Load(), err)
		}
	}
}
