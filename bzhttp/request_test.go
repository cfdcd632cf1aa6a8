package bzhttp_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// An upload is a request as the inner handler saw it.
type upload struct {
	*http.Request
	data []byte
	err  error
}

func (p protocol) serveUploads(t *testing.T, limit int64) (*server, <-chan upload) {
	t.Helper()
	uploads := make(chan upload, 1)
	return p.serve(t, &bzhttp.Handler{MaxRequestSize: limit, Next: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		data, err := io.ReadAll(r.Body)
		uploads <- upload{r.Clone(r.Context()), data, err}
	})}), uploads
}

func (p protocol) upload(t *testing.T, limit int64, coding string, body []byte) upload {
	t.Helper()
	s, uploads := p.serveUploads(t, limit)
	// A server that refuses a body may hang up on a client that is still sending.
	if response, err := s.raw.RoundTrip(s.request(t, "POST", "/", bytes.NewReader(body), "Content-Encoding", coding)); err == nil {
		response.Body.Close()
	}
	return await(t, uploads)
}

func TestRequestIsDecoded(t *testing.T) {
	body, size := encode(t, "bzip2", text), int64(len(text))
	eachProtocol(t, func(t *testing.T, p protocol) {
		for coding, limit := range map[string]int64{"bzip2": size, "identity, bzip2": size, "X-BZip2": math.MaxInt64} {
			got := p.upload(t, limit, coding, body)
			if got.err != nil {
				t.Fatal(got.err)
			}
			testenv.SameBytes(t, got.data, text)
			equal(t, "ContentLength", got.ContentLength, -1)
			equal(t, "stale headers", slices.Concat(got.Header["Content-Encoding"], got.Header["Content-Length"]), nil)
		}
		if got := p.upload(t, size, "bzip2", nil); len(got.data) > 0 || got.err != nil {
			t.Errorf("an empty body gives %q, %v", got.data, got.err)
		}
	})
}

func TestRequestIsLeftAlone(t *testing.T) {
	body := encode(t, "bzip2", text)
	for _, c := range []struct {
		limit  int64
		coding string
	}{{0, "gzip"}, {-1, "bzip2"}, {10, ""}, {10, "gzip"}, {-1, "bzip2, bzip2"}} {
		got := protocol(1).upload(t, c.limit, c.coding, body)
		testenv.SameBytes(t, got.data, body)
		equal(t, "Content-Encoding", got.Header.Get("Content-Encoding"), c.coding)
		equal(t, "ContentLength", got.ContentLength, int64(len(body)))
	}
}

func TestLayeredRequestIsRefused(t *testing.T) {
	for _, limit := range []int64{0, 1 << 20} {
		s := protocol(1).serve(t, &bzhttp.Handler{MaxRequestSize: limit, Next: http.NotFoundHandler()})
		for _, coding := range []string{"bzip2, bzip2", "gzip, bzip2", "x-bzip2, br"} {
			r := s.request(t, "POST", "/", bytes.NewReader(encode(t, "bzip2", text)), "Content-Encoding", coding)
			equal(t, coding, s.send(t, s.raw, r).StatusCode, http.StatusUnsupportedMediaType)
		}
	}
}

func TestRequestLimit(t *testing.T) {
	const limit = 1000
	zeros := make([]byte, 4<<20)
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			body, want []byte
			wantLimit  int64
		}{
			{encode(t, "bzip2", text[:limit+1]), text[:limit], limit},
			{bytes.Repeat(encode(t, "bzip2", zeros), 1000), zeros[:limit], limit},
			{bytes.Repeat(encode(t, "bzip2", nil), 80_000), nil, 4*limit + 1<<20},
		} {
			got := p.upload(t, limit, "bzip2", c.body)
			testenv.SameBytes(t, got.data, c.want)
			var tooLarge *http.MaxBytesError
			if !errors.As(got.err, &tooLarge) || tooLarge.Limit != c.wantLimit {
				t.Errorf("got error %#v, want the limit %d", got.err, c.wantLimit)
			}
		}
	})
}

func TestBadRequestBody(t *testing.T) {
	body := encode(t, "bzip2", text)
	eachProtocol(t, func(t *testing.T, p protocol) {
		var structural bzip2.StructuralError
		if got := p.upload(t, 1<<20, "bzip2", text); !errors.As(got.err, &structural) {
			t.Errorf("plain text gives %v", got.err)
		}
		if got := p.upload(t, 1<<20, "bzip2", body[:len(body)-1]); got.err != io.ErrUnexpectedEOF {
			t.Errorf("a cut-off stream gives %v", got.err)
		}
	})
}

func TestRequestTrailers(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s, uploads := p.serveUploads(t, 1<<20)
		r := s.request(t, "POST", "/", nil, "Content-Encoding", "bzip2")
		r.Trailer = http.Header{"Rows": nil}
		r.Body = io.NopCloser(io.MultiReader(bytes.NewReader(encode(t, "bzip2", text)), testenv.ReadFunc(func([]byte) (int, error) {
			r.Trailer.Set("Rows", "7")
			return 0, io.EOF
		})))
		s.send(t, &bzhttp.Transport{Base: s.raw}, r)
		equal(t, "trailers", await(t, uploads).Trailer, http.Header{"Rows": {"7"}})
	})
}

var digests = []string{"Content-Digest", "Repr-Digest", "Digest", "Content-Md5"}

func TestDecodingDropsDigests(t *testing.T) {
	signed := func() http.Header {
		h := http.Header{"Rows": {"7"}}
		for _, name := range digests {
			h.Set(name, "AA==")
		}
		return h
	}
	check := func(t *testing.T, header, trailer http.Header) {
		t.Helper()
		for _, name := range digests {
			equal(t, name, header[name], nil)
		}
		equal(t, "trailers", trailer, http.Header{"Rows": {"7"}})
	}
	eachCoding(t, func(t *testing.T, p protocol, coding string) {
		body := encode(t, coding, text)
		inner := &bzhttp.Handler{Gzip: true, MaxRequestSize: 1 << 20, Next: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			equal(t, "announced trailers", r.Trailer, http.Header{"Rows": nil})
			_, _ = io.Copy(io.Discard, r.Body)
			check(t, r.Header, r.Trailer)
		})}
		s := p.serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			inner.ServeHTTP(w, r)
			equal(t, "the outer request's trailers", r.Trailer, signed())
			for name, values := range signed() {
				w.Header()[name] = values
				w.Header().Add("Trailer", name)
			}
			w.Header().Set("Content-Encoding", coding)
			put(w, body)
		}))
		r := s.request(t, "POST", "/", io.MultiReader(bytes.NewReader(body)))
		r.Header, r.Trailer = signed(), signed()
		r.Header.Set("Content-Encoding", coding)
		response := s.send(t, &bzhttp.Transport{Base: s.raw}, r)
		checkBody(t, response, "", text)
		check(t, response.Header, response.Trailer)

		s = p.serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Digest", "AA==")
			serveEncoded(coding, body)(w, r)
		}))
		equal(t, "a digest that is only a header", s.get(t, "/", 0).Header["Content-Digest"], nil)
	})
}

func TestOuterMiddlewareSeesTheRoute(t *testing.T) {
	const pattern = "POST /users/{id}/files/{path...}"
	mux := http.NewServeMux()
	mux.HandleFunc(pattern, func(http.ResponseWriter, *http.Request) {})
	h := &bzhttp.Handler{Next: mux, MaxRequestSize: 1 << 20, StrongETag: true}
	eachProtocol(t, func(t *testing.T, p protocol) {
		routes := make(chan []string, 1)
		s := p.serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			h.ServeHTTP(w, r)
			routes <- []string{r.Pattern, r.PathValue("id"), r.PathValue("path")}
		}))
		for _, header := range [][]string{nil, {"Content-Encoding", "bzip2"}, {"If-Match", `"v1-bzip2"`}} {
			s.send(t, s.raw, s.request(t, "POST", "/users/7/files/a/b", bytes.NewReader(encode(t, "bzip2", text)), header...))
			equal(t, "route", await(t, routes), []string{pattern, "7", "a/b"})
		}
	})
}

func TestDecodersAreAdvertised(t *testing.T) {
	next := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if own := r.Header.Get("Own"); own != "" {
			w.Header().Set("Accept-Encoding", own)
		}
		if status, err := strconv.Atoi(r.URL.RawQuery); err == nil {
			w.WriteHeader(status)
		}
	})
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			limit        int64
			gzip         bool
			status, want string
			header       []string
		}{
			{0, true, "200", "", nil},
			{1, false, "", "bzip2", nil},
			{1, true, "200", "bzip2, gzip", nil},
			{1, true, "200", "zstd", []string{"Own", "zstd"}},
			{1, false, "415", "bzip2", []string{"Content-Encoding", "gzip"}},
			{1, false, "415", "", []string{"Content-Encoding", "bzip2"}}, // the coding is not at fault
			{1, false, "415", "", nil},
		} {
			s := p.serve(t, &bzhttp.Handler{Next: next, MaxRequestSize: c.limit, Gzip: c.gzip})
			equal(t, "Accept-Encoding", s.offer(t, "POST", "/?"+c.status, c.header...).Header.Get("Accept-Encoding"), c.want)
		}
	})
}

// The whole compressed body has arrived when the context ends, so no read of the
// connection can report that.
func TestDecodingStopsWithTheContext(t *testing.T) {
	checkStops := func(t *testing.T, body io.Reader, cancel context.CancelFunc) {
		if _, err := body.Read(make([]byte, 1)); err != nil {
			t.Error(err)
		}
		cancel()
		if n, err := io.Copy(io.Discard, body); n > 0 || err != context.Canceled {
			t.Errorf("after the context ended, got %d bytes and %v", n, err)
		}
	}
	eachCoding(t, func(t *testing.T, p protocol, coding string) {
		body := encode(t, coding, make([]byte, 500_000))
		s := p.serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			ctx, cancel := context.WithCancel(r.Context())
			defer cancel()
			h := &bzhttp.Handler{Gzip: true, MaxRequestSize: 1 << 30, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				checkStops(t, r.Body, cancel)
				serveEncoded(coding, body)(w, r)
			})}
			h.ServeHTTP(w, r.WithContext(ctx))
		}))
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		r := s.request(t, "POST", "/", bytes.NewReader(body), "Content-Encoding", coding).WithContext(ctx)
		checkStops(t, s.send(t, &bzhttp.Transport{Base: s.raw}, r).Body, cancel)
	})
}

func TestEndlessEmptyStreamsStopWithTheContext(t *testing.T) {
	for _, coding := range codings {
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		empty := testenv.Repeating(encode(t, coding, nil), 100_000)
		r := httptest.NewRequestWithContext(ctx, "POST", "/", testenv.ReadFunc(func(p []byte) (int, error) {
			cancel()
			return empty.Read(p)
		}))
		r.Header.Set("Content-Encoding", coding)
		h := &bzhttp.Handler{Gzip: true, MaxRequestSize: 1 << 30, Next: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
			testenv.WantRead(t, r.Body, nil, context.Canceled)
		})}
		h.ServeHTTP(httptest.NewRecorder(), r)
	}
}

func TestDecodedFormLeavesNothingBehind(t *testing.T) {
	spool := t.TempDir()
	t.Setenv("TMPDIR", spool)
	t.Setenv("TMP", spool)
	checkSpool := func(want int) {
		if files, err := os.ReadDir(spool); len(files) != want || err != nil {
			t.Errorf("%d temporary files, want %d (%v)", len(files), want, err)
		}
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	file, _ := form.CreateFormFile("file", "a.txt")
	put(file, text)
	form.Close()

	r := httptest.NewRequest("POST", "/", bytes.NewReader(encode(t, "bzip2", body.Bytes())))
	r.Header = http.Header{"Content-Type": {form.FormDataContentType()}, "Content-Encoding": {"bzip2"}}
	h := &bzhttp.Handler{MaxRequestSize: 1 << 20, Next: http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		if err := r.ParseMultipartForm(10); err != nil {
			t.Error(err)
		}
		checkSpool(1)
	})}
	h.ServeHTTP(httptest.NewRecorder(), r)
	checkSpool(0)
	equal(t, "the outer request's Content-Encoding", r.Header.Get("Content-Encoding"), "bzip2")
}
