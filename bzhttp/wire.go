package bzhttp

// This file closes the bodies of responses. A Transport reads them on goroutines
// of its own, and net/http's must not be closed under a blocked Read: from Go 1.27
// on, Close starts to drain the body, and that Read would go on beside it.

import (
	"context"
	"io"
	"net/http"
	"sync/atomic"
	"time"
)

// patience is how long closing waits for a Read: about what a new connection costs.
const patience = 50 * time.Millisecond

// A wire is the body of a response as it arrives. Its Close first ends any Read,
// by cancelling the request.
type wire struct {
	body    io.ReadCloser
	cancel  context.CancelCauseFunc
	isHTTP1 bool
	turn    chan struct{} // holds a token while body is in use
	closed  atomic.Bool
}

// roundTrip sends r through base, and makes a wire of any body that comes back.
func roundTrip(base http.RoundTripper, r *http.Request) (*http.Response, error) {
	ctx, cancel := context.WithCancelCause(r.Context())
	response, err := base.RoundTrip(r.WithContext(ctx))
	if err != nil || response == nil || !hasStream(response) {
		cancel(nil)
		return response, err
	}
	response.Body = &wire{body: response.Body, cancel: cancel, isHTTP1: response.ProtoMajor == 1, turn: make(chan struct{}, 1)}
	return response, nil
}

// hasStream reports whether a response has a body that ends with its request. The
// body of a 101 is a connection that now belongs to the caller.
func hasStream(r *http.Response) bool {
	return r.Body != nil && r.Body != http.NoBody && r.StatusCode != http.StatusSwitchingProtocols
}

func (w *wire) Read(p []byte) (int, error) {
	w.turn <- struct{}{}
	defer func() { <-w.turn }()
	if w.closed.Load() {
		return 0, http.ErrBodyReadAfterClose
	}
	n, err := w.body.Read(p)
	if err == io.EOF { // a caller may now forget Close, which net/http forgives
		w.cancel(nil)
	}
	return n, err
}

// drain gives the end of a wire a moment to arrive: HTTP/1 reuses a connection
// only after that. A caller that stops at the last byte of the data, as a JSON
// decoder does, has not read the stream's footer.
func drain(body io.Reader) {
	if w, ok := body.(*wire); !ok || !w.isHTTP1 {
		return
	}
	const most = 4 << 10 // room for a footer and trailers
	done := make(chan struct{})
	go func() {
		defer close(done)
		_, _ = io.CopyN(io.Discard, body, most)
	}()
	select {
	case <-done:
	case <-time.After(patience):
	}
}

func (w *wire) Close() error {
	w.closed.Store(true)
	defer w.cancel(nil)
	if len(w.turn) > 0 {
		w.cancel(http.ErrBodyReadAfterClose)
		select {
		case w.turn <- struct{}{}:
			<-w.turn
		case <-time.After(patience): // the Read ignores its context, so Close must end it
		}
	}
	return w.body.Close()
}
