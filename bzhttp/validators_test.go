package bzhttp_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"

	"github.com/bzip2/bzip2/bzhttp"
)

var (
	modified = time.Date(2020, 1, 2, 3, 4, 5, 0, time.UTC)
	date     = modified.Format(http.TimeFormat)

	files = fstest.MapFS{
		"large.txt": {Data: text, ModTime: modified},
		"small.txt": {Data: text[:500], ModTime: modified},
		"image.png": {Data: text, ModTime: modified},
	}
)

func serveFiles(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("ETag", `"v1"`)
	http.FileServerFS(files).ServeHTTP(w, r)
}

func eachETagStyle(t *testing.T, test func(t *testing.T, s *server, coding string)) {
	eachCoding(t, func(t *testing.T, p protocol, coding string) {
		for _, strong := range []bool{false, true} {
			test(t, p.serve(t, &bzhttp.Handler{Next: http.HandlerFunc(serveFiles), Gzip: true, StrongETag: strong}), coding)
		}
	})
}

func TestNotModifiedRepeatsTheETag(t *testing.T) {
	eachETagStyle(t, func(t *testing.T, s *server, coding string) {
		for name := range files {
			tag := s.accepting(t, coding, "GET", "/"+name).Header.Get("ETag")
			for _, condition := range [][]string{{"If-Modified-Since", date}, {"If-None-Match", tag}, {"If-None-Match", "*"}} {
				for _, method := range []string{"GET", "HEAD"} {
					response := s.accepting(t, coding, method, "/"+name, condition...)
					equal(t, fmt.Sprint(method, name, condition), claimsOf(response), claims{Status: 304, ETag: tag})
				}
			}
		}
	})
}

// Only a copy that was sent uncompressed can be continued.
func TestResuming(t *testing.T) {
	eachETagStyle(t, func(t *testing.T, s *server, coding string) {
		for name, file := range files {
			first := s.accepting(t, coding, "GET", "/"+name)
			tag := first.Header.Get("ETag")
			conditions := [][]string{{"If-Range", date}, {"If-Range", tag}, {"If-Unmodified-Since", date}}
			if !strings.HasPrefix(tag, "W/") {
				conditions = append(conditions, []string{"If-Match", tag})
			}
			for _, condition := range conditions {
				response := s.accepting(t, coding, "GET", "/"+name, append(condition, "Range", "bytes=100-")...)
				if first.Header.Get("Content-Encoding") == "" {
					equal(t, fmt.Sprint(name, condition), response.StatusCode, http.StatusPartialContent)
					checkBody(t, response, "", file.Data[100:])
				} else {
					equal(t, fmt.Sprint(name, condition), response.StatusCode, http.StatusOK)
					checkBody(t, response, coding, file.Data)
				}
			}
		}
		checkBody(t, s.accepting(t, "identity", "GET", "/large.txt", "If-Range", date, "Range", "bytes=100-"), "", text[100:])
	})
}

func TestResumingWithoutAValidator(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serve(t, &bzhttp.Handler{Next: http.HandlerFunc(serveFiles), Gzip: true})
		for _, c := range []struct {
			accepted, name, ranges, ifMatch string
			coding                          string
			want                            []byte
		}{
			{"bzip2", "large.txt", "bytes=100-", "", "bzip2", text},
			{"bzip2", "large.txt", "bytes= 100 - ,", "", "bzip2", text},
			{"bzip2", "large.txt", "bytes=9000-", "", "bzip2", text},
			{"bzip2", "large.txt", "bytes=100-", "*", "bzip2", text},
			{"bzip2", "large.txt", "bytes=100-", `"v1"`, "", text[100:]},
			{"bzip2", "large.txt", "bytes=100-199", "", "", text[100:200]},
			{"bzip2", "large.txt", "bytes=-100", "", "", text[4900:]},
			{"bzip2", "small.txt", "bytes=100-", "", "", text[100:500]},
			{"bzip2", "image.png", "bytes=100-", "", "", text[100:]},
			{"gzip", "large.txt", "bytes=100-", "", "", text[100:]},
			{"identity", "large.txt", "bytes=100-", "", "", text[100:]},
		} {
			response := s.accepting(t, c.accepted, "GET", "/"+c.name, "Range", c.ranges, "If-Match", c.ifMatch)
			equal(t, c.name+" "+c.ranges+": a 200", response.StatusCode == http.StatusOK, c.coding != "")
			checkBody(t, response, c.coding, c.want)
		}
	})
}

func TestNextIsAskedTwiceOnlyInDoubt(t *testing.T) {
	var calls atomic.Int32
	s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		if r.URL.RawQuery == "" {
			w.Header().Set("ETag", `"v1"`)
		}
		http.FileServerFS(files).ServeHTTP(w, r)
	})
	for _, c := range []struct {
		query  string
		header []string
		want   int32
	}{
		{"", nil, 1},
		{"", []string{"Range", "bytes=1-9"}, 1},
		{"", []string{"Range", "bytes=1-"}, 2},
		{"", []string{"Range", "bytes=1-", "If-Range", `"v1"`}, 1},
		{"", []string{"If-None-Match", `W/"v1"`, "If-Modified-Since", date}, 1},
		{"untagged", []string{"If-Modified-Since", date}, 1},
		{"", []string{"If-Modified-Since", date}, 2},
		{"", []string{"Range", "bytes=1-", "If-Range", date}, 2},
	} {
		readAll(t, s.offer(t, "GET", "/large.txt?"+c.query, c.header...).Body)
		equal(t, fmt.Sprint("calls for ", c.header), calls.Swap(0), c.want)
	}
}

func TestHandlersThatIgnoreTheMethod(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, flush := range []bool{false, true} {
			s := p.serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
				w.Header().Set("ETag", `"v1"`)
				w.WriteHeader(http.StatusNotModified)
				if _, err := w.Write(text); err != http.ErrBodyNotAllowed {
					t.Errorf("writing to a 304 gives %v", err)
				}
				if flush {
					w.(http.Flusher).Flush()
				}
			})
			equal(t, "always 304", claimsOf(s.offer(t, "GET", "/")), claims{Status: 304, ETag: `W/"v1"`})
		}

		acknowledge := make(chan struct{}, 1)
		s := p.serveCompressed(t, serveEvents(acknowledge))
		equal(t, "an endless response", s.offer(t, "GET", "/", "Range", "bytes=1-", "If-Range", date).StatusCode, http.StatusOK)
	})
}

func TestStrongETag(t *testing.T) {
	eachCoding(t, func(t *testing.T, p protocol, coding string) {
		s := p.serve(t, &bzhttp.Handler{Gzip: true, StrongETag: true, Next: http.HandlerFunc(serveFile)})
		tag := `"v1-` + coding + `"`
		for _, method := range []string{"GET", "HEAD"} {
			equal(t, method, claimsOf(s.accepting(t, coding, method, "/")), claims{200, coding, tag, "", false})
		}
		equal(t, "an image", s.accepting(t, coding, "GET", "/?type=image/png").Header.Get("ETag"), `"v1"`)
		for ifMatch, want := range map[string]int{tag: 200, `"v0", ` + tag: 200, `"v1"`: 200, `"v0-bzip2"`: 412, "W/" + tag: 412} {
			equal(t, "PUT with "+ifMatch, s.accepting(t, "identity", "PUT", "/", "If-Match", ifMatch).StatusCode, want)
		}
		checkBody(t, s.accepting(t, "identity", "GET", "/", "Range", "bytes=100-", "If-Range", tag), "", text)
	})
}

func TestOnlyTheNegotiatedTagMatches(t *testing.T) {
	s := protocol(1).serve(t, &bzhttp.Handler{Next: http.HandlerFunc(serveFiles), Gzip: true, StrongETag: true})
	for _, accepted := range []string{"identity", "bzip2", "gzip"} {
		for _, method := range []string{"GET", "HEAD"} {
			tag := s.accepting(t, accepted, method, "/large.txt").Header.Get("ETag")
			for _, cached := range []string{`"v1"`, `"v1-bzip2"`, `"v1-gzip"`, `W/"v1-bzip2"`, `"v1", "v0-gzip"`, `"a,b", "v1-bzip2","v1-gzip"`} {
				response := s.accepting(t, accepted, method, "/large.txt", "If-None-Match", cached, "If-Modified-Since", date)
				what := fmt.Sprintf("%s of %s with %s", method, accepted, cached)
				equal(t, what+": a 304", response.StatusCode == http.StatusNotModified, strings.Contains(cached, tag))
				equal(t, what+": the tag", response.Header.Get("ETag"), tag)
			}
		}
	}
}

// Where HEAD does not show the coding, the client's own tag is the best evidence.
func TestUnencodedTagMatchesIfHEADIsRefused(t *testing.T) {
	s := protocol(1).serve(t, &bzhttp.Handler{StrongETag: true, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodHead {
			w.WriteHeader(http.StatusMethodNotAllowed)
			return
		}
		serveFiles(w, r)
	})})
	equal(t, "response", claimsOf(s.offer(t, "GET", "/small.txt", "If-None-Match", `"v1"`)), claims{Status: 304, ETag: `"v1"`})
}

// All codings share a weak tag. A cache then tells them apart by Vary, which a 304
// must therefore repeat (RFC 9111, section 4.3.4).
func TestNotModifiedVariesByCoding(t *testing.T) {
	s := protocol(1).serve(t, &bzhttp.Handler{Next: http.HandlerFunc(serveFiles), Gzip: true})
	for _, accepted := range []string{"identity", "bzip2", "gzip"} {
		response := s.accepting(t, accepted, "GET", "/large.txt", "If-None-Match", `W/"v1"`)
		equal(t, accepted, []string{response.Status, response.Header.Get("Vary"), response.Header.Get("Content-Encoding")},
			[]string{"304 Not Modified", "Accept-Encoding", ""})
	}
}

func TestTagsAsNextSeesThem(t *testing.T) {
	const sent = `"a-bzip2", W/"b,-gzip", "c-gzip-bzip2", "d-bzip2x"`
	echo := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header()["Seen"] = []string{r.Header.Get("If-Match"), r.Header.Get("If-None-Match")}
	})
	for want, h := range map[string]*bzhttp.Handler{
		sent:                                     {Next: echo, Gzip: true},
		`"a", W/"b,-gzip", "c-gzip", "d-bzip2x"`: {Next: echo, StrongETag: true},
		`"a", W/"b,", "c-gzip", "d-bzip2x"`:      {Next: echo, StrongETag: true, Gzip: true},
	} {
		response := protocol(1).serve(t, h).offer(t, "PUT", "/", "If-Match", sent, "If-None-Match", sent)
		equal(t, "conditions", response.Header["Seen"], []string{want, want})
	}
}

func TestStrongETagKeepsOtherTagsWeak(t *testing.T) {
	for own, want := range map[string]string{`W/"v1"`: `W/"v1"`, "unquoted": "W/unquoted"} {
		s := protocol(1).serve(t, &bzhttp.Handler{StrongETag: true, Next: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("ETag", own)
			put(w, text)
		})})
		equal(t, own, s.offer(t, "GET", "/").Header.Get("ETag"), want)
	}
}
