package bzhttp_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httptrace"
	"net/textproto"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestNegotiation(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, serveText)
		for _, c := range []struct {
			header []string
			coding string
		}{
			{nil, ""},
			{[]string{"Accept-Encoding", "*"}, ""},
			{[]string{"Accept-Encoding", "gzip, bzip2;q=0"}, ""},
			{[]string{"Accept-Encoding", "bzip2", "Cache-Control", "max-age=0, No-Transform"}, ""},
			{[]string{"Accept-Encoding", "gzip", "Accept-Encoding", "BZIP2;q=0.5"}, "bzip2"},
			{[]string{"Accept-Encoding", "x-bzip2"}, "bzip2"},
		} {
			response := s.send(t, s.raw, s.request(t, "GET", "/", nil, c.header...))
			checkBody(t, response, c.coding, text)
			equal(t, "Vary", response.Header["Vary"], []string{"Accept-Encoding"})
		}
	})
}

func TestVaryKeepsTheHandlersOwn(t *testing.T) {
	s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Vary", r.Header.Get("Echo"))
		if r.URL.Path == "/text" {
			put(w, text)
		}
	})
	for own, want := range map[string][]string{
		"Origin":                  {"Origin", "Accept-Encoding"},
		"Origin, accept-encoding": {"Origin, accept-encoding"},
		"*":                       {"*"},
	} {
		for _, path := range []string{"/text", "/empty"} {
			equal(t, "Vary", s.offer(t, "GET", path, "Echo", own).Header["Vary"], want)
		}
	}
}

func TestMinSize(t *testing.T) {
	writeInSteps := func(step int) func(http.ResponseWriter, []byte) {
		return func(w http.ResponseWriter, body []byte) {
			for part := range slices.Chunk(body, step) {
				if n, err := w.Write(part); n != len(part) || err != nil {
					t.Errorf("wrote %d of %d bytes: %v", n, len(part), err)
				}
			}
		}
	}
	ways := map[string]func(http.ResponseWriter, []byte){
		"bytes": writeInSteps(1), "steps": writeInSteps(700), "whole": writeInSteps(len(text)),
		"declared": func(w http.ResponseWriter, body []byte) {
			w.Header().Set("Content-Length", strconv.Itoa(len(body)))
			put(w, body)
		},
		"copied": func(w http.ResponseWriter, body []byte) {
			if n, err := w.(io.ReaderFrom).ReadFrom(bytes.NewReader(body)); n != int64(len(body)) || err != nil {
				t.Errorf("copied %d of %d bytes: %v", n, len(body), err)
			}
		},
	}
	eachProtocol(t, func(t *testing.T, p protocol) {
		for setting, least := range map[int]int{0: 1024, -1: 1, 1: 1, 100: 100, 4000: 4000} {
			s := p.serve(t, &bzhttp.Handler{MinSize: setting, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
				size, _ := strconv.Atoi(r.FormValue("size"))
				ways[r.FormValue("way")](w, text[:size])
			})})
			for way := range ways {
				for size, coding := range map[int]string{0: "", least - 1: "", least: "bzip2", len(text): "bzip2"} {
					checkBody(t, s.offer(t, "GET", fmt.Sprintf("/?size=%d&way=%s", size, way)), coding, text[:size])
				}
			}
		}
	})
}

func TestContentType(t *testing.T) {
	page := slices.Concat(bytes.Repeat([]byte(" "), 300), []byte("<html>"), text)
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			set  http.Header
			want []string
		}{
			{nil, []string{http.DetectContentType(page)}},
			{http.Header{"Content-Type": {"application/json"}}, []string{"application/json"}},
			{http.Header{"Content-Type": nil}, nil},
		} {
			s := p.serve(t, &bzhttp.Handler{MinSize: 1, Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				for name, values := range c.set {
					w.Header()[name] = values
				}
				put(w, page[:10])
				put(w, page[10:])
			})})
			response := s.offer(t, "GET", "/")
			checkBody(t, response, "bzip2", page)
			equal(t, "Content-Type", response.Header["Content-Type"], c.want)
		}
	})
}

func TestWhatIsCompressed(t *testing.T) {
	cases := []struct {
		name, value, start, coding string
	}{
		{"Content-Type", "image/svg+xml", "", "bzip2"},
		{"Content-Type", "audio/x-wav", "", "bzip2"},
		{"Content-Type", "application/x-tar", "", "bzip2"},
		{"Cache-Control", "no-store", "", "bzip2"},
		{"Cache-Control", "public, NO-TRANSFORM", "", ""},
		{"Content-Encoding", "br", "", "br"},
		{"Content-Encoding", "identity", "", "identity"},
		{"Content-Range", "bytes 0-4999/9000", "", ""},
		{"Content-Digest", "sha-256=:AA==:", "", ""},
		{"Trailer", "repr-digest", "", ""},
		{"Content-Type", "application/x-bzip2", "", ""},
		{"Content-Type", "Application/ZIP; a=b", "", ""},
		{"Content-Type", "application/epub+zip", "", ""},
		{"Content-Type", "application/grpc+proto", "", ""},
		{"Content-Type", "image/jpeg", "", ""},
		{"Content-Type", "font/woff2", "", ""},
		{"Content-Type", "application/octet-stream", "BZh91AY&SY", ""},
		{"Content-Type", "application/octet-stream", "\x28\xb5\x2f\xfd", ""},
		{"Content-Type", "text/plain", "\x1f\x8b\x08", ""},
		{"Other", "", "\x89PNG\r\n\x1a\n", ""},
	}
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
			i, _ := strconv.Atoi(r.URL.RawQuery)
			w.Header().Set(cases[i].name, cases[i].value)
			w.Header().Set("ETag", `"v1"`)
			put(w, []byte(cases[i].start))
			put(w, text)
		})
		for i, c := range cases {
			response := s.offer(t, "GET", "/?"+strconv.Itoa(i))
			checkBody(t, response, c.coding, append([]byte(c.start), text...))
			equal(t, "a strong ETag with "+c.value, response.Header.Get("ETag") == `"v1"`, c.coding != "bzip2")
		}
	})
}

func serveFile(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("ETag", `"v1"`)
	if kind := r.FormValue("type"); kind != "" {
		w.Header().Set("Content-Type", kind)
	}
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(text))
}

// claims are what a response says about its body.
type claims struct {
	Status                     int
	Coding, ETag, AcceptRanges string
	PlainLength                bool
}

func claimsOf(r *http.Response) claims {
	return claims{r.StatusCode, r.Header.Get("Content-Encoding"), r.Header.Get("ETag"), r.Header.Get("Accept-Ranges"), r.ContentLength == int64(len(text))}
}

func TestValidatorsAndRanges(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, serveFile)
		compressed := claims{200, "bzip2", `W/"v1"`, "", false}
		for _, c := range []struct {
			header []string
			want   claims
			body   []byte
		}{
			{nil, compressed, text},
			{[]string{"Cache-Control", "no-transform"}, claims{200, "", `"v1"`, "bytes", true}, text},
			{[]string{"If-None-Match", `"v0", W/"v1"`}, claims{Status: 304, ETag: `W/"v1"`}, nil},
			{[]string{"If-None-Match", `"v1"`}, claims{Status: 304, ETag: `"v1"`}, nil},
			{[]string{"If-None-Match", `W/"v0"`}, compressed, text},
			{[]string{"Range", "bytes=100-4999"}, claims{206, "", `"v1"`, "bytes", false}, text[100:]},
			{[]string{"Range", "bytes=100-", "If-Range", `W/"v1"`}, compressed, text},
		} {
			response := s.offer(t, "GET", "/", c.header...)
			equal(t, fmt.Sprint(c.header), claimsOf(response), c.want)
			equal(t, "Vary", response.Header.Get("Vary"), "Accept-Encoding")
			checkBody(t, response, c.want.Coding, c.body)
		}
	})
}

// Which ranges net/http serves depends on its version and on GODEBUG, so the same
// file without a Handler says what is right.
func TestRangesAsWithoutAHandler(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		bare, wrapped := p.serve(t, http.HandlerFunc(serveFile)), p.serveCompressed(t, serveFile)
		for name, ranges := range map[string]string{
			"one":           "bytes=100-2999",
			"a suffix":      "bytes=-2000",
			"two":           "bytes=0-1999,3000-4999",
			"overlapping":   "bytes=0-3999,1000-4999",
			"very many":     "bytes=0-0" + strings.Repeat(",7-7", 300),
			"unsatisfiable": "bytes=9000-9001",
			"malformed":     "bytes=2-1",
		} {
			t.Run(name, func(t *testing.T) {
				want, got := bare.offer(t, "GET", "/", "Range", ranges), wrapped.offer(t, "GET", "/", "Range", ranges)
				if want.StatusCode == http.StatusOK { // the ranges were ignored
					equal(t, "claims", claimsOf(got), claims{200, "bzip2", `W/"v1"`, "", false})
					checkBody(t, got, "bzip2", text)
					return
				}
				equal(t, "claims", claimsOf(got), claimsOf(want))
				equal(t, "Content-Range", got.Header["Content-Range"], want.Header["Content-Range"])
				testenv.SameBytes(t, bodyWithoutBoundary(t, got), bodyWithoutBoundary(t, want))
			})
		}
	})
}

// bodyWithoutBoundary drops the random boundary of a multipart body.
func bodyWithoutBoundary(t *testing.T, r *http.Response) []byte {
	t.Helper()
	_, boundary, _ := strings.Cut(r.Header.Get("Content-Type"), "boundary=")
	return bytes.ReplaceAll(readAll(t, r.Body), []byte(boundary), nil)
}

func TestETagSpellings(t *testing.T) {
	for key, tag := range map[string]string{"Etag": `W/"v1"`, "ETag": `"v1"`} {
		s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header()[key] = []string{tag}
			put(w, text)
		})
		equal(t, key, s.offer(t, "GET", "/").Header.Values("ETag"), []string{`W/"v1"`})
	}
}

func TestHead(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			next  http.HandlerFunc
			query string
			want  claims
		}{
			{serveText, "", claims{Status: 200, Coding: "bzip2"}},
			{serveFile, "", claims{200, "bzip2", `W/"v1"`, "", false}},
			{serveFile, "type=image/png", claims{200, "", `"v1"`, "bytes", true}},
			{serveFile, "type=application/octet-stream", claims{200, "", `W/"v1"`, "", false}},
		} {
			response := p.serveCompressed(t, c.next).offer(t, "HEAD", "/?"+c.query)
			equal(t, "HEAD "+c.query, claimsOf(response), c.want)
			if !c.want.PlainLength {
				equal(t, "length", response.ContentLength, -1)
			}
		}
	})
}

func TestStatuses(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
			status, _ := strconv.Atoi(r.URL.RawQuery)
			w.WriteHeader(status)
			w.WriteHeader(http.StatusTeapot)
			w.Header().Set("Late", "ignored")
			put(w, text)
		})
		for _, c := range []struct {
			status int
			coding string
			body   []byte
		}{{201, "bzip2", text}, {404, "bzip2", text}, {500, "bzip2", text}, {206, "", text}, {204, "", nil}, {304, "", nil}} {
			response := s.offer(t, "GET", "/?"+strconv.Itoa(c.status))
			equal(t, "status", response.StatusCode, c.status)
			equal(t, "a header set after the status", response.Header.Get("Late"), "")
			checkBody(t, response, c.coding, c.body)
		}
	})
}

func TestEarlyHints(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Link", "</a.css>")
			w.WriteHeader(http.StatusEarlyHints)
			w.WriteHeader(http.StatusAccepted)
			put(w, text)
		})
		hints := make(chan string, 1)
		r := s.request(t, "GET", "/", nil, "Accept-Encoding", "bzip2")
		response := s.send(t, s.raw, r.WithContext(httptrace.WithClientTrace(r.Context(), &httptrace.ClientTrace{
			Got1xxResponse: func(status int, h textproto.MIMEHeader) error {
				hints <- fmt.Sprint(status, h["Link"], h["Content-Encoding"])
				return nil
			},
		})))
		equal(t, "hint", await(t, hints), "103 [</a.css>] []")
		equal(t, "status", response.StatusCode, http.StatusAccepted)
		checkBody(t, response, "bzip2", text)
	})
}

func TestTrailers(t *testing.T) {
	shrinksToNothing := bytes.Repeat([]byte("a"), 10_000)
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			key, coding string
			body        []byte
		}{
			{"Rows", "bzip2", text},
			{"Rows", "bzip2", text[:200]}, // all of it is still held when the handler returns
			{"Rows", "", text[:10]},
			{http.TrailerPrefix + "Rows", "bzip2", shrinksToNothing},
		} {
			s := p.serve(t, &bzhttp.Handler{MinSize: 100, Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				if c.key == "Rows" {
					w.Header().Set("Trailer", "rows")
				}
				put(w, c.body)
				w.Header().Set(c.key, "7")
			})})
			response := s.offer(t, "GET", "/")
			checkBody(t, response, c.coding, c.body)
			equal(t, "trailers", response.Trailer, http.Header{"Rows": {"7"}})
			equal(t, "the trailer among the headers", response.Header.Get("Rows"), "")
		}
	})
}

func TestWriterSettings(t *testing.T) {
	data := testenv.Text(2, 350_000)
	config := bzip2.WriterConfig{Level: 1, Concurrency: 3}
	next := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { put(w, data) })
	// A TimeoutHandler's ResponseWriter cannot flush.
	s := protocol(1).serve(t, http.TimeoutHandler(&bzhttp.Handler{Writer: config, Next: next}, patience, ""))
	testenv.SameBytes(t, readAll(t, s.offer(t, "GET", "/").Body), encode(t, "bzip2", data))

	recorder := httptest.NewRecorder()
	invalid := &bzhttp.Handler{Writer: bzip2.WriterConfig{Level: 10}, Next: next}
	invalid.ServeHTTP(recorder, httptest.NewRequest("GET", "/", nil))
	if recorder.Code != 500 || !strings.Contains(recorder.Body.String(), "level 10") {
		t.Errorf("an invalid level gives %d %.80q", recorder.Code, recorder.Body)
	}
}

func TestNestedHandlersCompressOnce(t *testing.T) {
	s := protocol(1).serve(t, &bzhttp.Handler{Next: &bzhttp.Handler{Next: http.HandlerFunc(serveText)}})
	response := s.offer(t, "GET", "/")
	checkBody(t, response, "bzip2", text)
	equal(t, "Vary", response.Header["Vary"], []string{"Accept-Encoding"})
}

func TestZeroHandler(t *testing.T) {
	recorder := httptest.NewRecorder()
	new(bzhttp.Handler).ServeHTTP(recorder, httptest.NewRequest("GET", "/", nil))
	equal(t, "status of the empty DefaultServeMux", recorder.Code, http.StatusNotFound)
}
