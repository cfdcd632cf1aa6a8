package bzhttp

import (
	"cmp"
	"math"
	"net/http"

	"github.com/bzip2/bzip2"
)

// A Handler compresses the responses of another, for clients that ask for bzip2.
// It can also decode request bodies. It is safe for concurrent use, as long as its
// fields do not change.
//
// A response passes through if it is small, partial, already encoded or
// compressed, marked no-transform, or carries a digest. Otherwise it loses
// Content-Length and Accept-Ranges, and its ETag becomes weak. Every response
// gets "Vary: Accept-Encoding".
//
// Flush, Hijack, trailers and [http.ResponseController] work as without a Handler.
// If Next panics, or writes less than its Content-Length, the bzip2 stream is left
// without its end and the response is broken off.
type Handler struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Next serves the requests. As in [http.Server], nil means
	// [http.DefaultServeMux].
	Next http.Handler

	// Writer holds the settings for compressing. If they are invalid, every
	// request is answered with status 500 and the reason.
	Writer bzip2.WriterConfig

	// MinSize is the size in bytes below which a response passes through; 0 means
	// 1024. A response of unknown length that is flushed counts as large.
	MinSize int

	// MaxRequestSize, if positive, turns on the decoding of request bodies with
	// "Content-Encoding: bzip2". Reading past that many decoded bytes fails with
	// an [*http.MaxBytesError]. So does a body whose compressed size is over four
	// times the limit plus 1 MiB. Other bodies are neither decoded nor limited.
	MaxRequestSize int64
}

const defaultMinSize = 1024

// ServeHTTP calls h.Next with a ResponseWriter that compresses.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	z, err := h.Writer.NewWriter(nil) // takes no buffers before it has data
	if err != nil {
		http.Error(w, "bzhttp: "+err.Error(), http.StatusInternalServerError)
		return
	}
	if h.MaxRequestSize > 0 && r.Body != nil && soleCoding(r.Header) == bzip2Coding {
		var release func()
		r, release = decodeRequest(w, r, h.MaxRequestSize)
		defer release()
	}
	response := newResponse(w, r, z, max(cmp.Or(h.MinSize, defaultMinSize), 1))
	defer response.abandon()
	next := h.Next
	if next == nil {
		next = http.DefaultServeMux
	}
	next.ServeHTTP(response, r)
	response.finish()
}

// decodeRequest returns a copy of r with a decoded body, and a function to call
// once that has been served.
func decodeRequest(w http.ResponseWriter, r *http.Request, limit int64) (*http.Request, func()) {
	// Empty streams and padding decode to nothing, so the input needs a limit too.
	const expansion, allowance = 4, 1 << 20
	wireLimit := min(limit, (math.MaxInt64-allowance)/expansion)*expansion + allowance
	body := &decodedBody{wire: http.MaxBytesReader(w, r.Body, wireLimit), open: openBzip2(bzip2.ReaderConfig{})}

	decoded := copyRequest(r)
	decoded.Body = http.MaxBytesReader(w, body, limit)
	decoded.ContentLength, decoded.GetBody = -1, nil
	decoded.Header.Del("Content-Encoding")
	decoded.Header.Del("Content-Length")
	return decoded, func() {
		body.release()
		// The server removes the temporary files of its own Request only.
		if form := decoded.MultipartForm; form != nil && form != r.MultipartForm {
			_ = form.RemoveAll()
		}
	}
}

// copyRequest returns r with a Header of its own. Unlike Clone it shares Trailer,
// which is filled while the body is read.
func copyRequest(r *http.Request) *http.Request {
	c := *r
	if c.Header = r.Header.Clone(); c.Header == nil {
		c.Header = http.Header{}
	}
	return &c
}
