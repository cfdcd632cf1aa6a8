package bzhttp_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var codings = []string{"bzip2", "gzip"}

// serveEncoded sends body under a coding whatever the request says, and echoes the offer.
func serveEncoded(coding string, body []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Offer", r.Header.Get("Accept-Encoding"))
		w.Header().Set("Content-Encoding", coding)
		w.Header().Set("Content-Length", strconv.Itoa(len(body)))
		if status, err := strconv.Atoi(r.URL.RawQuery); err == nil {
			w.WriteHeader(status)
		}
		put(w, body)
	}
}

func TestTransportDecodes(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		for token, coding := range map[string]string{"bzip2": "bzip2", "BZip2": "bzip2", "gzip": "gzip", "GZIP": "gzip"} {
			twoStreams := append(encode(t, coding, text[:99]), encode(t, coding, text[99:])...)
			s := p.serve(t, serveEncoded(token, twoStreams))
			r := s.request(t, "GET", "/", nil, "Own", "header")
			response := s.send(t, &bzhttp.Transport{Base: s.raw}, r)
			checkBody(t, response, "", text)
			equal(t, "offer", response.Header.Get("Offer"), "bzip2, gzip")
			equal(t, "Uncompressed", response.Uncompressed, true)
			equal(t, "ContentLength", response.ContentLength, -1)
			equal(t, "Content-Length", response.Header["Content-Length"], nil)
			equal(t, "the caller's header", r.Header, http.Header{"Own": {"header"}})
			equal(t, "the header of response.Request", response.Request.Header, r.Header)

			checkBody(t, p.serve(t, serveEncoded(token, nil)).get(t, "/", 0), "", nil)
		}
	})
}

func TestTransportLeavesAlone(t *testing.T) {
	body := encode(t, "bzip2", text)
	eachProtocol(t, func(t *testing.T, p protocol) {
		for _, c := range []struct {
			method, status, coding, offer string
			header                        []string
			want                          []byte
		}{
			{"GET", "200", "bzip2", "bzip2", []string{"Accept-Encoding", "bzip2"}, body},
			{"GET", "200", "bzip2", "", []string{"Range", "bytes=0-"}, body},
			{"HEAD", "200", "bzip2", "", nil, nil},
			{"GET", "304", "bzip2", "bzip2, gzip", nil, nil},
			{"GET", "206", "bzip2", "bzip2, gzip", nil, body},
			{"GET", "200", "", "bzip2, gzip", nil, body},
			{"GET", "200", "br", "bzip2, gzip", nil, body},
			{"GET", "200", "gzip, bzip2", "bzip2, gzip", nil, body},
		} {
			s := p.serve(t, serveEncoded(c.coding, body))
			via := &bzhttp.Transport{Base: s.raw, Reader: bzip2.ReaderConfig{MaxOutput: 10}}
			response := s.send(t, via, s.request(t, c.method, "/?"+c.status, nil, c.header...))
			equal(t, "offer", response.Header.Get("Offer"), c.offer)
			equal(t, "Content-Encoding", response.Header.Get("Content-Encoding"), c.coding)
			equal(t, "Uncompressed", response.Uncompressed, false)
			if c.status != "304" {
				equal(t, "ContentLength", response.ContentLength, int64(len(body)))
				testenv.SameBytes(t, readAll(t, response.Body), c.want)
			}
		}
	})
}

func TestStoredArchivesAreLeftAlone(t *testing.T) {
	for _, c := range []struct {
		label, kind, coding string
		stored              bool
	}{
		{"x-gzip", "application/x-tar", "gzip", true},
		{"X-Bzip2", "application/x-tar", "bzip2", true},
		{"gzip", "application/gzip", "gzip", true},
		{"gzip", "Application/X-Gzip; charset=binary", "gzip", true},
		{"gzip", "application/x-compressed-tar", "gzip", true},
		{"bzip2", "application/x-bzip2", "bzip2", true},
		{"bzip2", "application/x-bzip", "bzip2", true},
		{"bzip2", "application/x-bz2", "bzip2", true},
		{"gzip", "application/x-gtar-compressed", "gzip", true},
		{"gzip", "application/vnd.oci.image.layer.v1.tar+gzip", "gzip", true},
		{"gzip", "application/x-bzip2", "gzip", false},
		{"bzip2", "application/gzip", "bzip2", false},
		{"gzip", "application/x-tar", "gzip", false},
	} {
		archive := encode(t, c.coding, text)
		s := protocol(1).serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Content-Type", c.kind)
			serveEncoded(c.label, archive)(w, r)
		}))
		want := map[bool][]byte{true: archive, false: text}[c.stored]
		response := s.get(t, "/", 0)
		equal(t, c.label+" of "+c.kind+": Uncompressed", response.Uncompressed, !c.stored)
		testenv.SameBytes(t, readAll(t, response.Body), want)

		// net/http does not look at the type, and knows no bzip2.
		if c.coding == "gzip" && c.kind == "application/x-tar" {
			s.raw.DisableCompression = false
			testenv.SameBytes(t, readAll(t, s.send(t, s.raw, s.request(t, "GET", "/", nil)).Body), want)
		}
	}
}

// What a Transport would leave alone, a Handler must not compress.
func TestMislabelledTextArrivesAsItWasSent(t *testing.T) {
	s := protocol(1).serveCompressed(t, serveFile)
	checkBody(t, s.get(t, "/?type=application/x-bzip-compressed-tar", 0), "", text)
}

func TestTransportLimit(t *testing.T) {
	size := int64(len(text))
	for _, coding := range codings {
		s := protocol(1).serve(t, serveEncoded(coding, encode(t, coding, text)))
		for limit, want := range map[int64]error{
			1: bzip2.ErrTooLarge, 512: bzip2.ErrTooLarge, size - 1: bzip2.ErrTooLarge, size: nil, math.MaxInt64: nil,
		} {
			body := s.get(t, "/", limit).Body
			data, err := io.ReadAll(body)
			testenv.SameBytes(t, data, text[:min(limit, size)])
			if _, again := io.ReadAll(body); err != want || again != want {
				t.Errorf("%s under %d: got %v, then %v", coding, limit, err, again)
			}
		}
		if data, err := io.ReadAll(s.get(t, "/", -1).Body); len(data) > 0 || err == nil {
			t.Errorf("%s under a negative limit: got %d bytes, %v", coding, len(data), err)
		}
	}
}

// bomb returns so many streams of a few dozen bytes, each of which holds a MiB.
func bomb(t *testing.T, streams int) []byte {
	return bytes.Repeat(encode(t, "bzip2", make([]byte, 1<<20)), streams)
}

func TestTransportStopsABomb(t *testing.T) {
	const streams, allowance = 150, 128 << 20
	small := bomb(t, streams)
	s := protocol(1).serve(t, serveEncoded("bzip2", small))
	n, err := io.Copy(io.Discard, s.get(t, "/", 0).Body)
	if !errors.Is(err, bzip2.ErrTooLarge) || !strings.Contains(err.Error(), "MaxOutput") || n <= allowance || n > allowance+1032*int64(len(small)) {
		t.Errorf("got %d bytes and %v", n, err)
	}
	n, err = io.Copy(io.Discard, s.get(t, "/", streams<<20).Body)
	testenv.NoErr(t, err)
	equal(t, "bytes under MaxOutput", n, streams<<20)

	const noise = 25_000 // earns the rest
	s = protocol(1).serve(t, serveEncoded("bzip2", append(encode(t, "bzip2", testenv.Random(1, noise)), small...)))
	n, err = io.Copy(io.Discard, s.get(t, "/", 0).Body)
	testenv.NoErr(t, err)
	equal(t, "bytes of a larger body", n, streams<<20+noise)
}

func TestOnlyMaxRequestSizeLimitsAnUpload(t *testing.T) {
	const streams = 150
	s := protocol(1).serve(t, &bzhttp.Handler{MaxRequestSize: streams << 20, Next: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		n, _ := io.Copy(io.Discard, r.Body)
		put(w, strconv.AppendInt(nil, n, 10))
	})})
	r := s.request(t, "PUT", "/", bytes.NewReader(bomb(t, streams)), "Content-Encoding", "bzip2")
	checkBody(t, s.send(t, s.raw, r), "", []byte(strconv.Itoa(streams<<20)))
}

func TestTransportReportsDamage(t *testing.T) {
	for _, coding := range codings {
		whole := encode(t, coding, text)
		flipped := bytes.Clone(whole)
		flipped[len(flipped)/2] ^= 1
		for _, body := range [][]byte{text, flipped, whole[:2], whole[:len(whole)-1]} {
			if _, err := io.ReadAll(protocol(1).serve(t, serveEncoded(coding, body)).get(t, "/", 0).Body); err == nil {
				t.Errorf("%s: no error for a bad body of %d bytes", coding, len(body))
			}
		}
	}
}

func TestConnectionIsReused(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		s := p.serveCompressed(t, serveText)
		for range 10 {
			checkBody(t, s.get(t, "/", 0), "", text)
		}
		equal(t, "connections", s.connections.Load(), 1)

		(&http.Client{Transport: &bzhttp.Transport{Base: s.raw}}).CloseIdleConnections()
		checkBody(t, s.get(t, "/", 0), "", text)
		if p == 1 { // an HTTP/2 connection becomes idle a moment after its last body ends
			equal(t, "connections after CloseIdleConnections", s.connections.Load(), 2)
		}
	})
}

// A caller that stops at the last byte of the data has not read the footer.
func TestConnectionSurvivesAnUnreadFooter(t *testing.T) {
	read := make(chan struct{}, 1)
	s := protocol(1).serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
		put(w, text)
		w.(http.Flusher).Flush()
		<-read
	})
	const requests = 20
	for range requests {
		body := s.get(t, "/", 0).Body
		testenv.SameBytes(t, readAll(t, io.LimitReader(body, int64(len(text)))), text)
		read <- struct{}{}
		body.Close()
	}
	// Close waits only briefly, so a busy machine may lose some.
	if n := s.connections.Load(); n > requests/2 {
		t.Errorf("%d requests took %d connections", requests, n)
	}
}

func TestCloseEndsABlockedRead(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		acknowledge := make(chan struct{}, 1)
		body := p.serveCompressed(t, serveEvents(acknowledge)).get(t, "/", 0).Body
		checkEvents(t, body, acknowledge)
		started, result := make(chan struct{}), make(chan error, 1)
		go func() {
			close(started)
			_, err := io.ReadAll(body)
			result <- err
		}()
		<-started
		body.Close()
		if await(t, result) == nil {
			t.Error("the body seems complete")
		}
	})
}

// A fakeBase answers every request with itself as the body.
type fakeBase struct {
	*bytes.Reader
	coding string
	err    error
	closes int
}

var errClose = errors.New("the inner Close")

func (b *fakeBase) Close() error {
	b.closes++
	return errClose
}

func (b *fakeBase) RoundTrip(*http.Request) (*http.Response, error) {
	if b.err != nil {
		return nil, b.err
	}
	return &http.Response{StatusCode: 200, Header: http.Header{"Content-Encoding": {b.coding}}, Body: b}, nil
}

func TestInnerBody(t *testing.T) {
	for _, coding := range codings {
		for _, size := range []int64{0, 10, math.MaxInt64} {
			base := &fakeBase{Reader: bytes.NewReader(encode(t, coding, text)), coding: coding}
			response, err := (&bzhttp.Transport{Base: base}).RoundTrip(&http.Request{URL: &url.URL{}})
			if err != nil {
				t.Fatal(err)
			}
			equal(t, "bytes unread before the first Read", int64(base.Len()), base.Size())
			readAll(t, io.LimitReader(response.Body, size))
			if err := response.Body.Close(); err != errClose || base.closes != 1 {
				t.Errorf("Close gives %v after %d inner calls", err, base.closes)
			}
			if n, err := response.Body.Read(make([]byte, 1)); n != 0 || err != http.ErrBodyReadAfterClose {
				t.Errorf("Read after Close gives %d, %v", n, err)
			}
		}
	}
}

func TestTransportPassesErrorsOn(t *testing.T) {
	base := &fakeBase{err: errors.New("no route")}
	if _, err := (&bzhttp.Transport{Base: base}).RoundTrip(&http.Request{URL: &url.URL{}}); err != base.err {
		t.Errorf("got %v", err)
	}
}
