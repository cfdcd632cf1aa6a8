package bzhttp

// This file makes the changed copies of requests, which are never changed in place.

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"net/http"
	"slices"
	"strings"

	"github.com/bzip2/bzip2"
)

// copyRequest returns r with a Header of its own. Unlike Clone it shares Trailer,
// which is filled while the body is read.
func copyRequest(r *http.Request) *http.Request {
	c := *r
	c.Header = r.Header.Clone()
	if c.Header == nil {
		c.Header = http.Header{}
	}
	return &c
}

// copyRoute gives outer what a ServeMux noted in its copy inner. Middleware for
// traces and metrics reads it there once the handler has returned.
func copyRoute(outer, inner *http.Request) {
	if outer.Pattern == inner.Pattern {
		return
	}
	outer.Pattern = inner.Pattern
	for _, segment := range strings.Split(inner.Pattern, "/") {
		if strings.HasPrefix(segment, "{") && segment != "{$}" {
			name := strings.Trim(segment, "{.}")
			outer.SetPathValue(name, inner.PathValue(name))
		}
	}
}

// decodeRequest returns a copy of r with the given header and a decoded body, and a
// function to call once that has been served.
func (h *Handler) decodeRequest(w http.ResponseWriter, r *http.Request, header http.Header) (*http.Request, func()) {
	decoded := r.WithContext(r.Context())
	decoded.Header, decoded.Trailer = header.Clone(), r.Trailer.Clone()
	decoded.ContentLength, decoded.GetBody = -1, nil
	markDecoded(decoded.Header)
	dropDigests(decoded.Trailer)

	// Empty streams and padding decode to nothing, so the input needs a limit too. It is
	// generous, since a client that flushes often sends more bytes than it has data.
	const expansion, allowance = 4, 1 << 20
	limit := h.MaxRequestSize
	wireLimit := min(limit, (math.MaxInt64-allowance)/expansion)*expansion + allowance
	body := &codedBody{
		ctx:  r.Context(),
		src:  http.MaxBytesReader(w, r.Body, wireLimit),
		open: openDecoder(soleCoding(header), bzip2.ReaderConfig{MaxOutput: math.MaxInt64, Limiter: h.Writer.Limiter}),
	}
	if trailer := decoded.Trailer; trailer != nil {
		body.atEOF = func() { copyTrailer(trailer, r.Trailer) }
	}
	decoded.Body = http.MaxBytesReader(w, body, limit)
	return decoded, func() {
		body.release()
		// The server removes the temporary files of its own Request only.
		if form := decoded.MultipartForm; form != nil && form != r.MultipartForm {
			_ = form.RemoveAll()
		}
	}
}

func mayCompressRequest(r *http.Request) bool {
	inTrailer := func(name string) bool { _, ok := r.Trailer[name]; return ok }
	return r.Body != nil && r.Body != http.NoBody && r.Method != http.MethodConnect &&
		mayCompress(r.Header) && !slices.ContainsFunc(digestFields, inTrailer)
}

// compressRequest returns a copy of r whose body is compressed as it is read.
func compressRequest(r *http.Request, c bzip2.WriterConfig) (*http.Request, error) {
	if _, err := c.NewWriter(nil); err != nil {
		return nil, fmt.Errorf("bzhttp: %w", err)
	}
	compress := func(body io.ReadCloser) io.ReadCloser {
		return &codedBody{ctx: r.Context(), src: body, open: openEncoder(c, r.ContentLength)}
	}
	compressed := copyRequest(r)
	compressed.Header.Set("Content-Encoding", bzip2Coding)
	compressed.Header.Del("Content-Length")
	compressed.Body, compressed.ContentLength, compressed.TransferEncoding = compress(r.Body), -1, nil
	if r.GetBody != nil {
		compressed.GetBody = func() (io.ReadCloser, error) {
			body, err := r.GetBody()
			if err != nil {
				return nil, err
			}
			return compress(body), nil
		}
	}
	return compressed, nil
}

// An encoder yields the bzip2 stream of what it reads. It works inside Read, so
// unlike a pipe it needs no goroutine.
type encoder struct {
	src io.Reader
	z   *bzip2.Writer
	in  []byte
	out bytes.Buffer
	err error // to return once out is empty

	// The transport cannot enforce a ContentLength that it never sees. As in a
	// client's Request, 0 and -1 both mean that none was declared.
	declared, read int64
}

func openEncoder(c bzip2.WriterConfig, declared int64) opener {
	return func(src io.Reader) (_ io.ReadCloser, err error) {
		size := int64(32 << 10) // as in io.Copy
		if declared > 0 {
			size = min(size, declared)
		}
		e := &encoder{src: src, in: make([]byte, size), declared: declared}
		e.z, err = c.NewWriter(&e.out)
		return e, err
	}
}

func (e *encoder) Read(p []byte) (int, error) {
	for e.out.Len() == 0 {
		if e.err != nil {
			return 0, e.err
		}
		e.err = e.advance()
	}
	return e.out.Read(p)
}

// advance compresses one read of the source. Only a complete body gets the
// stream's footer.
func (e *encoder) advance() error {
	n, readErr := e.src.Read(e.in)
	e.read += int64(n)
	if e.declared > 0 && (e.read > e.declared || readErr == io.EOF && e.read < e.declared) {
		return fmt.Errorf("bzhttp: the request's ContentLength is %d, but its body gave %d bytes", e.declared, e.read)
	}
	if _, err := e.z.Write(e.in[:n]); err != nil {
		return err
	}
	if readErr == io.EOF {
		if err := e.z.Close(); err != nil {
			return err
		}
	}
	return readErr
}

func (e *encoder) Close() error {
	e.z.Reset(nil)
	return nil
}
