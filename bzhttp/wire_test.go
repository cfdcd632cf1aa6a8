package bzhttp_test

// This file tests how a Transport lets go of a response.

import (
	"bytes"
	"context"
	"io"
	"net/http"
	"net/url"
	"sync/atomic"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzhttp"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A watchedBody counts the calls of Read that are under way when it is closed.
type watchedBody struct {
	io.ReadCloser
	reads     atomic.Int32
	overtaken *atomic.Int32
}

func (b *watchedBody) Read(p []byte) (int, error) {
	b.reads.Add(1)
	defer b.reads.Add(-1)
	return b.ReadCloser.Read(p)
}

func (b *watchedBody) Close() error {
	b.overtaken.Add(b.reads.Load())
	return b.ReadCloser.Close()
}

// The server ends the response only after the client has closed it.
func TestCloseLeavesNoReadBehind(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		closed, ended := make(chan struct{}), make(chan struct{})
		s := p.serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
			defer func() { ended <- struct{}{} }()
			w.Header().Set("Trailer", "Rows")
			put(w, text)
			w.(http.Flusher).Flush()
			<-closed
			w.Header().Set("Rows", "7")
		})
		var overtaken atomic.Int32
		base := roundTripFunc(func(r *http.Request) (*http.Response, error) {
			response, err := s.raw.RoundTrip(r)
			if err == nil {
				response.Body = &watchedBody{ReadCloser: response.Body, overtaken: &overtaken}
			}
			return response, err
		})
		for _, workers := range []int{1, 4} {
			via := &bzhttp.Transport{Base: base, Reader: bzip2.ReaderConfig{Concurrency: workers}}
			response := s.send(t, via, s.request(t, "GET", "/", nil))
			testenv.SameBytes(t, readAll(t, io.LimitReader(response.Body, int64(len(text)))), text)
			response.Body.Close()
			closed <- struct{}{}
			await(t, ended)
			time.Sleep(10 * time.Millisecond) // lets the trailer arrive
			equal(t, "trailers", response.Trailer, http.Header{"Rows": nil})
			equal(t, "reads under way at Close", overtaken.Load(), 0)
		}
	})
}

// answering is a Base that ignores the request's context, and keeps it in ctx.
func answering(ctx *context.Context, coding string, body io.ReadCloser) roundTripFunc {
	return func(r *http.Request) (*http.Response, error) {
		*ctx = r.Context()
		return &http.Response{StatusCode: 200, ProtoMajor: 1, Header: http.Header{"Content-Encoding": {coding}}, Body: body}, nil
	}
}

func TestCloseEndsAReadThatIgnoresItsContext(t *testing.T) {
	body, server := io.Pipe()
	stream := encode(t, "bzip2", text)
	go put(server, stream)
	response, err := (&bzhttp.Transport{Base: answering(new(context.Context), "bzip2", body)}).RoundTrip(&http.Request{URL: &url.URL{}})
	testenv.NoErr(t, err)
	readAll(t, io.LimitReader(response.Body, 10))
	testenv.NoErr(t, response.Body.Close())
	_, err = server.Write(stream)
	testenv.WantErr(t, err, io.ErrClosedPipe)
}

// Otherwise each request would stay among the children of a long-lived context.
func TestRequestContextEndsWithTheBody(t *testing.T) {
	for _, coding := range []string{"", "bzip2"} {
		for _, body := range []io.ReadCloser{http.NoBody, io.NopCloser(bytes.NewReader(text))} {
			var ctx context.Context
			response, err := (&bzhttp.Transport{Base: answering(&ctx, coding, body)}).RoundTrip(&http.Request{URL: &url.URL{}})
			testenv.NoErr(t, err)
			equal(t, "ended before Close", ctx.Err() != nil, body == http.NoBody)
			testenv.NoErr(t, response.Body.Close())
			testenv.WantErr(t, ctx.Err(), context.Canceled)
		}
	}
}

func TestTrailerThatWasNotAnnounced(t *testing.T) {
	eachProtocol(t, func(t *testing.T, p protocol) {
		response := p.serveCompressed(t, func(w http.ResponseWriter, _ *http.Request) {
			put(w, text)
			w.Header().Set(http.TrailerPrefix+"Rows", "7")
			w.Header().Set(http.TrailerPrefix+"Content-Digest", "AA==")
		}).get(t, "/", 0)
		checkBody(t, response, "", text)
		equal(t, "trailers", response.Trailer, http.Header{"Rows": {"7"}})
	})
}

// Base fills its Trailer at the end of the wire, which workers may reach at any time.
func TestTrailerAppearsOnlyAtTheEnd(t *testing.T) {
	original := http.Header{"Rows": nil}
	base := roundTripFunc(func(*http.Request) (*http.Response, error) {
		body := io.NopCloser(bytes.NewReader(encode(t, "bzip2", text)))
		return &http.Response{StatusCode: 200, Header: http.Header{"Content-Encoding": {"bzip2"}}, Trailer: original, Body: body}, nil
	})
	response, err := (&bzhttp.Transport{Base: base}).RoundTrip(&http.Request{URL: &url.URL{}})
	testenv.NoErr(t, err)
	defer response.Body.Close()
	original.Set("Rows", "7")
	equal(t, "trailers before the end", response.Trailer, http.Header{"Rows": nil})
	checkBody(t, response, "", text)
	equal(t, "trailers", response.Trailer, original)
}
