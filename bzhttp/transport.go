package bzhttp

import (
	"context"
	"net/http"
	"strings"

	"github.com/bzip2/bzip2"
)

// A Transport asks servers for bzip2 or gzip, and decodes what they send. It is
// safe for concurrent use, as long as its fields do not change.
//
// A decoded response has Uncompressed set, a ContentLength of -1, and no
// Content-Encoding, Content-Length or digest. Decoding starts with the first read
// of its Body, and stops within a block once the request's context ends. The
// response to a HEAD or CONNECT, or to a request with its own Accept-Encoding or
// Range, is returned as it is. So is a stored archive: a body labelled "x-bzip2" or
// "x-gzip", or one whose Content-Type is the format of its coding.
type Transport struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Base sends the requests; nil means [http.DefaultTransport].
	Base http.RoundTripper

	// Reader holds the settings for decoding. Its MaxOutput limits bzip2 and gzip
	// bodies alike, with [bzip2.ErrTooLarge]. It does not limit other bodies. If it is 0,
	// the limit is 128 MiB plus 1,032 times the compressed bytes read, which is the most
	// that gzip can expand. With any Concurrency, a block that has arrived whole is
	// delivered without waiting for more.
	Reader bzip2.ReaderConfig

	// CompressRequests sends request bodies as bzip2, a block at a time and without
	// a Content-Length. If the server answers 415 and the request has a GetBody, it
	// is sent again uncompressed. A body is sent as it is if its header shows that
	// it is encoded, compressed, partial, marked no-transform or covered by a digest.
	CompressRequests bool

	// Writer holds the settings for CompressRequests. If they are invalid, a request
	// that would be compressed fails with the reason.
	Writer bzip2.WriterConfig
}

func (t *Transport) base() http.RoundTripper {
	if t.Base == nil {
		return http.DefaultTransport
	}
	return t.Base
}

// RoundTrip sends r, which it does not modify, through t.Base.
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	decodes := r.Method != http.MethodHead && r.Method != http.MethodConnect &&
		r.Header.Get("Accept-Encoding") == "" && r.Header.Get("Range") == ""
	offer := r
	if decodes {
		// This header turns off the gzip handling of net/http, so gzip is ours to decode.
		offer = copyRequest(r)
		offer.Header.Set("Accept-Encoding", strings.Join(allCodings, ", "))
	}
	response, err := t.send(offer)
	if err != nil || response == nil {
		return response, err
	}
	// If sent again, our copy would get an undecoded response. Base may have copied
	// it once more, but such a copy shares the URL.
	if response.Request != nil && response.Request.URL == r.URL {
		response.Request = r
	}
	coding := transitCoding(response.Header)
	if !decodes || response.Body == nil || !hasWholeBody(response.StatusCode) || coding == "" {
		return response, nil
	}
	return t.decode(r.Context(), response, coding), nil
}

// send compresses r's body if it should, and falls back if the server refuses that.
func (t *Transport) send(r *http.Request) (*http.Response, error) {
	if !t.CompressRequests || !mayCompressRequest(r) {
		return roundTrip(t.base(), r)
	}
	compressed, err := compressRequest(r, t.Writer)
	if err != nil {
		_ = r.Body.Close() // a RoundTripper's duty, even when it fails
		return nil, err
	}
	body := compressed.Body
	response, err := roundTrip(t.base(), compressed)
	if err != nil || response == nil || response.StatusCode != http.StatusUnsupportedMediaType || r.GetBody == nil {
		return response, err
	}
	if response.Body != nil {
		drain(response.Body)
		_ = response.Body.Close()
	}
	_ = body.Close() // Base may still be reading it, and GetBody may rewind the same source
	plain := copyRequest(r)
	plain.Body, err = r.GetBody()
	if err != nil {
		return nil, err
	}
	return roundTrip(t.base(), plain)
}

// decode returns a copy of response with a decoded body. The copy has a Trailer of
// its own, since Base fills the original's on whichever goroutine reads the wire.
func (t *Transport) decode(ctx context.Context, response *http.Response, coding string) *http.Response {
	decoded := *response
	decoded.ContentLength, decoded.Uncompressed = -1, true
	decoded.Trailer = response.Trailer.Clone()
	markDecoded(decoded.Header)
	dropDigests(decoded.Trailer)
	takeTrailer := func() {
		if decoded.Trailer == nil {
			decoded.Trailer = response.Trailer.Clone() // none was announced
		}
		copyTrailer(decoded.Trailer, response.Trailer)
	}
	decoded.Body = &codedBody{ctx: ctx, src: response.Body, open: openDecoder(coding, t.Reader), atEOF: takeTrailer}
	return &decoded
}

// CloseIdleConnections calls the method of that name on t.Base, if it has one, so
// that [http.Client.CloseIdleConnections] works.
func (t *Transport) CloseIdleConnections() {
	if base, ok := t.base().(interface{ CloseIdleConnections() }); ok {
		base.CloseIdleConnections()
	}
}
