package bzhttp

import (
	"net/http"
	"slices"
	"strings"

	"github.com/bzip2/bzip2"
)

// A Handler compresses the responses of another, for clients that ask for bzip2
// or, optionally, gzip. It can also decode request bodies. It is safe for concurrent
// use, as long as its fields do not change.
//
// A response passes through if it is small, partial, already encoded or
// compressed, marked no-transform, or carries a digest. Otherwise it loses
// Content-Length and Accept-Ranges, and its ETag becomes weak unless StrongETag is
// set. Every response gets "Vary: Accept-Encoding".
//
// Flush, Hijack, trailers and [http.ResponseController] work as without a Handler.
// If Next panics, or writes less than its Content-Length, the compressed stream is
// left without its end and the response is broken off: by a panic with
// [http.ErrAbortHandler], if an outer wrapper hides the connection.
//
// A request that may resume a compressed download gets the whole response. For a
// client that would get bzip2, that includes a Range such as "bytes=100-" with no
// validator. Where only Next can tell whether the client's copy was compressed, for
// such a request or for the ETag of a 304, it also gets a HEAD for the same resource.
type Handler struct {
	_ [0]func() // forbids unkeyed literals and ==, so that fields can be added

	// Next serves the requests. As in [http.Server], nil means
	// [http.DefaultServeMux].
	Next http.Handler

	// Writer holds the settings for compressing. If they are invalid, every
	// request is answered with status 500 and the reason. Its Limiter also applies to
	// the decoding of request bodies, but not to gzip.
	Writer bzip2.WriterConfig

	// MinSize is the size in bytes below which a response passes through; 0 means
	// 1024. A response of unknown length that is flushed counts as large.
	MinSize int

	// MaxRequestSize, if positive, turns on the decoding of request bodies with
	// "Content-Encoding: bzip2", which responses then advertise in Accept-Encoding.
	// Reading past that many decoded bytes fails with an [*http.MaxBytesError]. So
	// does a body whose compressed size is over four times the limit plus 1 MiB.
	// One that has bzip2 among several codings is refused with status 415. Other
	// bodies are neither decoded nor limited.
	//
	// If it is 0, a bzip2 body is refused with status 415, on which a [Transport]
	// sends it again uncompressed. If it is negative, Next gets the body as it is:
	// that suits a proxy, or a Next that decodes.
	MaxRequestSize int64

	// Gzip offers gzip as well, under the same rules, for responses and request
	// bodies, except that a gzip body is never refused. The coding with the higher
	// q-value wins, and bzip2 on a tie.
	Gzip bool

	// StrongETag turns the ETag "v1" of a compressed response into "v1-bzip2" or
	// "v1-gzip" rather than W/"v1", so that clients can use it in If-Match. Next gets
	// If-Match and If-None-Match without these suffixes, so its own tags must not
	// end in them. In the If-None-Match of a GET or HEAD, only the tag of the negotiated
	// coding matches. For a tag with no suffix, Next gets a HEAD first, which shows
	// whether the resource is compressed.
	StrongETag bool
}

// defaultMinSize is about a packet: compressing less saves none.
const defaultMinSize = 1024

// ServeHTTP calls h.Next with a ResponseWriter that compresses.
func (h *Handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	z, err := h.Writer.NewWriter(nil) // takes no buffers before it has data
	if err != nil {
		http.Error(w, "bzhttp: "+err.Error(), http.StatusInternalServerError)
		return
	}
	if h.refuses(r) {
		addVary(w.Header())
		w.Header().Set("Accept-Encoding", "identity") // says that the coding is at fault (RFC 7694)
		http.Error(w, "bzhttp: this server does not take the request's Content-Encoding", http.StatusUnsupportedMediaType)
		return
	}
	coding := responseCoding(r, h.codings())
	inner := h.translateConditions(r, coding)
	if h.decodes(r) {
		var release func()
		inner, release = h.decodeRequest(w, r, inner.Header)
		defer release()
	}
	if inner != r {
		defer copyRoute(r, inner)
	}
	response := h.newResponse(w, r, coding)
	response.bzip2 = z
	h.serve(response, inner)
}

func (h *Handler) serve(w *response, r *http.Request) {
	defer w.release()
	next := h.Next
	if next == nil {
		next = http.DefaultServeMux
	}
	next.ServeHTTP(w, r)
	w.finish()
}

// codings returns those that h writes and reads.
func (h *Handler) codings() []string {
	if h.Gzip {
		return allCodings
	}
	return allCodings[:1]
}

func (h *Handler) decodes(r *http.Request) bool {
	return h.MaxRequestSize > 0 && r.Body != nil && slices.Contains(h.codings(), soleCoding(r.Header))
}

// refuses reports whether r has a body that Next would take for plain data.
func (h *Handler) refuses(r *http.Request) bool {
	return h.MaxRequestSize >= 0 && r.ContentLength != 0 && !h.decodes(r) && slices.Contains(contentCodings(r.Header), bzip2Coding)
}

// advertise adds the headers that every response gets.
func (h *Handler) advertise(header http.Header, r *http.Request, status int) {
	addVary(header)
	if h.MaxRequestSize <= 0 || header["Accept-Encoding"] != nil {
		return
	}
	// On a 415, the header says that the request's coding was at fault (RFC 7694).
	if status != http.StatusUnsupportedMediaType || r.Header.Get("Content-Encoding") != "" && !h.decodes(r) {
		header.Set("Accept-Encoding", strings.Join(h.codings(), ", "))
	}
}
