package stream

import (
	"io"
	"time"

	"github.com/bzip2/bzip2/internal/codec/block"
)

const (
	// pauseAfter leaves the workers the rest of 50 ms to finish what they have.
	pauseAfter = 15 * time.Millisecond

	liveReadSize = 256 << 10
)

// A Live source tells a Decoder with workers when its input pauses, so that the Decoder
// finishes the blocks that it has before it waits for more. It does so by returning
// 0, nil, whenever its waits since the last time add up to a few milliseconds.
//
// It reads on a goroutine, so it is only for a source that its user owns. After a
// pause, that goroutine stays until the source returns or is closed.
type Live struct {
	// Done, once it is closed, ends a wait in a pause with an error.
	Done <-chan struct{}

	src     io.Reader
	results chan liveResult
	reading bool

	buf    []byte
	unread []byte
	err    error

	waited time.Duration // since the last pause
	paused bool          // and nothing has arrived since
}

type liveResult struct {
	n   int
	err error
}

// NewLive returns a Live that reads src. It starts nothing yet.
func NewLive(src io.Reader) *Live { return &Live{src: src, results: make(chan liveResult, 1)} }

func (l *Live) Read(p []byte) (int, error) {
	if len(l.unread) == 0 && l.err == nil {
		l.startRead()
		l.await()
	}
	if len(l.unread) == 0 {
		return 0, l.err
	}
	n := copy(p, l.unread)
	l.unread = l.unread[n:]
	return n, nil
}

// Wait returns once no read of the source is under way. l must not be used afterwards.
func (l *Live) Wait() {
	if l.reading {
		<-l.results
	}
}

func (l *Live) startRead() {
	if l.reading {
		return
	}
	if len(l.buf) == 0 {
		l.buf = make([]byte, minPending)
	}
	l.reading = true
	go func() {
		n, err := block.ReadSome(l.src, l.buf)
		l.results <- liveResult{n, err}
	}()
}

// await waits for the read, unless it is time to report a pause.
func (l *Live) await() {
	var pause <-chan time.Time
	start, done := time.Now(), l.Done
	if !l.paused {
		pause, done = time.After(pauseAfter-l.waited), nil
	}
	select {
	case <-done:
		l.err = io.ErrClosedPipe
	case <-pause:
		l.paused, l.waited = true, 0
	case result := <-l.results:
		if !l.paused {
			l.waited += time.Since(start)
		}
		l.reading, l.paused = false, false
		l.unread, l.err = l.buf[:result.n], result.err
		if result.n == len(l.buf) && len(l.buf) < liveReadSize {
			l.buf = make([]byte, 4*len(l.buf))
		}
	}
}
