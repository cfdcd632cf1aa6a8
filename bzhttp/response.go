package bzhttp

import (
	"bufio"
	"cmp"
	"errors"
	"io"
	"maps"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/bzip2/bzip2"
)

// A response is the ResponseWriter that a Handler hands to the next. Unless the
// header alone rules out compression, it holds back that and the first bytes of
// the body until it can tell.
type response struct {
	handler *Handler
	dst     http.ResponseWriter
	request *http.Request // as the client sent it
	coding  string        // that the client accepts, or ""
	minSize int
	state   state

	probing  bool // the request is that of Handler.probe
	retagged bool // the ETag is no longer that of the unencoded bytes

	status int
	header http.Header // as it was when the status was set
	held   []byte

	// The server cannot enforce a Content-Length that it never sees.
	declared, written int64

	bzip2 *bzip2.Writer // idle unless it is z
	z     compressor    // set from the compressing state on
	sink  sink
}

// A state says where the bytes that Next writes go.
type state int

const (
	unstarted    state = iota // nowhere yet: there is no final status
	holding                   // to held, and nothing has reached dst
	revalidating              // nowhere: a 304 is held, because its ETag is in doubt
	passing                   // straight to dst
	compressing               // to z, whose stream is open
	discarding                // nowhere: this is a HEAD whose GET would be compressed
	ended                     // nowhere: Next has returned
)

// These are all the transitions. Holding ends once enough bytes are held, and both it
// and revalidating end when Next flushes, hijacks or returns.
//
//	From          When                                 To            In
//	unstarted     the header allows compression        holding       start
//	              a 304 may be about either coding     revalidating  start
//	              any other final status               passing       start
//	holding       the body is small, or is compressed  passing       commit
//	              otherwise, for a HEAD                discarding    commit
//	              otherwise                            compressing   commit
//	revalidating  its ETag is chosen                   passing       commitNotModified
//	compressing   the stream gets its footer           ended         finish
//	              the body is short, or Next panics    ended         breakOff
//	any           the connection is hijacked           passing       Hijack
//	              ServeHTTP returns                    ended         release

const unknownLength = -1

// A compressor is a *bzip2.Writer or a *gzipWriter.
type compressor interface {
	io.WriteCloser
	Flush() error
}

// A sink notes what happens to the compressor's output.
type sink struct {
	dst     io.Writer
	written int64
	failed  bool
}

func (s *sink) Write(p []byte) (int, error) {
	n, err := s.dst.Write(p)
	s.written += int64(n)
	s.failed = s.failed || err != nil
	return n, err
}

var errEnded = errors.New("bzhttp: write after the handler has returned")

func (h *Handler) newResponse(dst http.ResponseWriter, r *http.Request, coding string) *response {
	minSize := max(cmp.Or(h.MinSize, defaultMinSize), 1)
	return &response{handler: h, dst: dst, request: r, coding: coding, minSize: minSize, sink: sink{dst: dst}}
}

func (w *response) Header() http.Header { return w.dst.Header() }

// Unwrap lets an [http.ResponseController] reach deadlines and full duplex.
func (w *response) Unwrap() http.ResponseWriter { return w.dst }

func (w *response) WriteHeader(status int) {
	informational := status >= 100 && status < 200 && status != http.StatusSwitchingProtocols
	if w.state == unstarted && !informational {
		w.start(status)
	}
	if w.state == unstarted || w.state == passing {
		w.dst.WriteHeader(status)
	}
}

// start sets the status, if there is none yet, and judges the header. It sends nothing.
func (w *response) start(status int) {
	if w.state != unstarted {
		return
	}
	h := w.Header()
	w.handler.advertise(h, w.request, status)
	w.status, w.declared = status, unknownLength
	if n, err := strconv.ParseUint(h.Get("Content-Length"), 10, 63); err == nil {
		w.declared = int64(n)
	}
	small := w.declared != unknownLength && w.declared < int64(w.minSize)
	switch {
	case w.coding != "" && status == http.StatusNotModified:
		w.startNotModified()
	case w.coding != "" && !small && hasWholeBody(status) && mayCompress(h):
		w.state, w.header = holding, h.Clone()
	default:
		w.state = passing
	}
}

func (w *response) Write(p []byte) (n int, err error) {
	w.start(http.StatusOK)
	if w.state == holding || w.state == compressing {
		if w.declared != unknownLength && int64(len(p)) > w.declared-w.written {
			return 0, http.ErrContentLength
		}
		w.written += int64(len(p))
	}
	if w.state == holding {
		enough := max(w.minSize, sniffSize)
		n = min(len(p), enough-len(w.held))
		w.held = append(w.held, p[:n]...)
		if len(w.held) < enough {
			return n, nil
		}
		if err := w.commit(true); err != nil {
			return 0, err
		}
	}
	rest, err := w.writeBody(p[n:])
	return n + rest, err
}

func (w *response) writeBody(p []byte) (int, error) {
	switch w.state {
	case passing:
		return w.dst.Write(p)
	case discarding:
		return len(p), nil
	case revalidating:
		return 0, http.ErrBodyNotAllowed
	case ended:
		return 0, errEnded
	}
	before := w.sink.written
	n, err := w.z.Write(p)
	if err == nil && w.coding == bzip2Coding && w.sink.written > before {
		// Blocks can be so small that gigabytes would go by before the server's
		// buffer fills and shows that the client has gone.
		if err = w.control().Flush(); errors.Is(err, http.ErrNotSupported) {
			err = nil
		}
		w.sink.failed = err != nil
	}
	return n, err
}

// commit ends the holding state: it sends the header and the held bytes,
// compressed if the body is large and does not look compressed already.
func (w *response) commit(large bool) error {
	held := w.held
	w.held = nil
	if _, ok := w.header["Content-Type"]; !ok && len(held) > 0 {
		w.header.Set("Content-Type", http.DetectContentType(held))
	}
	switch {
	case !large || looksCompressed(held):
		w.state = passing
	case w.request.Method == http.MethodHead:
		w.state = discarding
	default:
		w.state = compressing
	}
	if w.state != passing {
		w.dropByteClaims(w.tagSuffix())
		w.header.Set("Content-Encoding", w.coding)
	}
	w.sendHeader()
	if w.state == compressing {
		if err := w.openStream(); err != nil {
			return err
		}
	}
	if len(held) == 0 {
		return nil
	}
	_, err := w.writeBody(held)
	return err
}

// openStream sends the stream's signature, so that a body that breaks off is never
// mistaken for an empty one.
func (w *response) openStream() error {
	if w.coding == gzipCoding {
		w.z = newGzipWriter(&w.sink)
		_, err := w.z.Write(nil)
		return err
	}
	w.bzip2.Reset(&w.sink)
	w.z = w.bzip2
	return w.z.Flush()
}

// dropByteClaims removes from the held header what is true only of the unencoded
// bytes. The suffix is for retag.
func (w *response) dropByteClaims(suffix string) {
	w.header.Del("Content-Length")
	w.header.Del("Accept-Ranges")
	retag(w.header, suffix)
	w.retagged = true
}

// sendHeader sends the held header. As in net/http, of the changes made after
// the status was set only trailers count.
func (w *response) sendHeader() {
	live := w.Header()
	late := trailers(live)
	clear(live)
	maps.Copy(live, w.header)
	w.dst.WriteHeader(w.status)
	maps.Copy(live, late)
}

// finish completes the response of a handler that has returned.
func (w *response) finish() {
	head := w.request.Method == http.MethodHead
	if w.state == unstarted && !head {
		w.handler.advertise(w.Header(), w.request, http.StatusOK) // an outer handler may still write
		return
	}
	w.start(http.StatusOK)
	short := w.written < w.declared
	switch {
	case w.state == revalidating:
		w.commitNotModified(w.probing || !w.handler.passesThrough(w.request, w.coding))
	case w.state == holding && head && w.written == 0:
		w.commitUnseen()
	case w.state == holding:
		_ = w.commit(!short && len(w.held) >= w.minSize) // dst keeps its own errors
	}
	if w.state != compressing {
		return
	}
	if short {
		_ = w.z.Flush()
	} else if err := w.z.Close(); err == nil {
		w.state = ended
		if len(trailers(w.Header())) > 0 {
			// HTTP/1 would send a body that has become short with a length, and so
			// without the trailers that were not announced.
			_ = w.control().Flush()
		}
		return
	}
	ctx := w.request.Context()
	clientGone := w.sink.failed && ctx.Err() != nil
	brokenOff := w.breakOff()
	if !brokenOff && !clientGone && ctx.Value(http.ServerContextKey) != nil {
		panic(http.ErrAbortHandler) // only a server is known to recover from this
	}
}

// commitUnseen answers a HEAD whose handler left out the body. If the header does
// not show what a GET would get, it claims only what is true either way.
func (w *response) commitUnseen() {
	kind := mediaType(w.header.Get("Content-Type"))
	known := w.declared != unknownLength && kind != "" && kind != "application/octet-stream"
	if !known {
		w.dropByteClaims("")
	}
	_ = w.commit(known)
}

// breakOff fails an open stream at the HTTP level, so that no cache keeps it. It
// reports whether that is sure to work.
func (w *response) breakOff() bool {
	w.state = ended
	// Unlike a panic, an expired deadline holds even if an outer handler recovers.
	_ = w.control().Flush()
	longAgo := time.Unix(1, 0)
	if err := w.control().SetWriteDeadline(longAgo); err == nil {
		return true
	}
	// A wrapper hides the connection. If it also buffers the response, as
	// http.TimeoutHandler does, it will send this length, which the body falls short of.
	w.Header().Set("Content-Length", strconv.FormatInt(w.sink.written+1, 10))
	return false
}

// release breaks off a stream that a panic has left open, and frees the compressor.
// What is merely held is dropped, so that a handler that recovers can still answer.
func (w *response) release() {
	if w.state == compressing {
		w.breakOff()
	}
	switch z := w.z.(type) {
	case *bzip2.Writer:
		z.Reset(nil)
	case *gzipWriter:
		z.release()
	}
	w.z, w.state = nil, ended
}

func (w *response) control() *http.ResponseController { return http.NewResponseController(w.dst) }

func (w *response) Flush() { _ = w.FlushError() }

func (w *response) FlushError() error {
	w.start(http.StatusOK)
	if err := w.drain(true); err != nil {
		return err
	}
	return w.control().Flush()
}

// drain hands all that has been written to dst.
func (w *response) drain(large bool) error {
	if w.state == revalidating {
		w.commitNotModified(true) // Next is still running, and cannot be asked
	}
	if w.state == holding {
		if err := w.commit(large); err != nil {
			return err
		}
	}
	if w.state == compressing {
		return w.z.Flush()
	}
	return nil
}

func (w *response) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	if err := w.drain(false); err != nil {
		return nil, nil, err
	}
	conn, buffered, err := w.control().Hijack()
	if err == nil {
		w.state = passing
	}
	return conn, buffered, err
}

// ReadFrom keeps sendfile for the responses that pass through.
func (w *response) ReadFrom(src io.Reader) (n int64, err error) {
	var dst io.Writer = struct{ io.Writer }{w} // hides this method from io.Copy
	if w.state == unstarted || w.state == holding {
		enough := int64(max(w.minSize, sniffSize))
		n, err = io.Copy(dst, io.LimitReader(src, enough))
		if err != nil || n < enough {
			return n, err
		}
	}
	if w.state == passing {
		dst = w.dst
	}
	rest, err := io.Copy(dst, src)
	return n + rest, err
}

func (w *response) Push(target string, options *http.PushOptions) error {
	if pusher, ok := w.dst.(http.Pusher); ok {
		return pusher.Push(target, options)
	}
	return http.ErrNotSupported
}

// CloseNotify is deprecated in net/http, but frameworks still assert it unchecked.
func (w *response) CloseNotify() <-chan bool {
	if notifier, ok := w.dst.(interface{ CloseNotify() <-chan bool }); ok {
		return notifier.CloseNotify()
	}
	return nil
}
