package bzhttp

import (
	"net/http"

	"github.com/bzip2/bzip2"
)

// A Transport asks servers for bzip2 or gzip, and decodes what they send. It is
// safe for concurrent use, as long as its fields do not change.
//
// A decoded response has Uncompressed set, a ContentLength of -1, and no
// Content-Encoding or Content-Length header. Decoding starts with the first read
// of its Body. A HEAD or CONNECT request, and one with its own Accept-Encoding or
// Range, is sent as it is, and its response is returned as it is. Request bodies
// are not compressed.
type Transport struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Base sends the requests; nil means [http.DefaultTransport].
	Base http.RoundTripper

	// Reader holds the settings for decoding. Its MaxOutput limits bzip2 and gzip
	// bodies alike, with [bzip2.ErrTooLarge]. It does not limit other bodies.
	Reader bzip2.ReaderConfig
}

func (t *Transport) base() http.RoundTripper {
	if t.Base == nil {
		return http.DefaultTransport
	}
	return t.Base
}

// RoundTrip sends r, which it does not modify, through t.Base.
func (t *Transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if r.Method == http.MethodHead || r.Method == http.MethodConnect ||
		r.Header.Get("Accept-Encoding") != "" || r.Header.Get("Range") != "" {
		return t.base().RoundTrip(r)
	}
	// This header turns off the gzip handling of net/http, so gzip is ours to decode.
	offer := copyRequest(r)
	offer.Header.Set("Accept-Encoding", bzip2Coding+", "+gzipCoding)
	response, err := t.base().RoundTrip(offer)
	if err != nil || response == nil {
		return response, err
	}
	if response.Request == offer {
		response.Request = r // if sent again, offer would get an undecoded body
	}
	if response.Body != nil && hasWholeBody(response.StatusCode) {
		t.decode(response)
	}
	return response, nil
}

func (t *Transport) decode(response *http.Response) {
	var open opener
	switch soleCoding(response.Header) {
	case bzip2Coding:
		open = openBzip2(t.Reader)
	case gzipCoding:
		open = openGzip(t.Reader.MaxOutput)
	default:
		return
	}
	response.Body = &decodedBody{wire: response.Body, open: open, drains: response.ProtoMajor == 1}
	response.Header.Del("Content-Encoding")
	response.Header.Del("Content-Length")
	response.ContentLength, response.Uncompressed = -1, true
}

// CloseIdleConnections calls the method of that name on t.Base, if it has one, so
// that [http.Client.CloseIdleConnections] works.
func (t *Transport) CloseIdleConnections() {
	if base, ok := t.base().(interface{ CloseIdleConnections() }); ok {
		base.CloseIdleConnections()
	}
}
