package stream

import (
	"compress/bzip2"
	"errors"
	"io"

	"github.com/bzip2/bzip2/internal/limiter"
)

// A Follower decodes a file that may grow, or have its torn end replaced. None of
// its errors is final: the next call reads the file again from the end of the last
// block or footer. That holds after a panic of the source too.
type Follower struct {
	src     io.ReaderAt
	workers int
	state   State
	decoder Decoder
	window  window
	running bool // decoder is at state, and can go on
}

// NewFollower returns a Follower that starts at s. It reads nothing yet.
func NewFollower(r io.ReaderAt, workers int, s State) *Follower {
	return &Follower{src: r, workers: workers, state: s, decoder: Decoder{Stored: true}}
}

// SetLimiter bounds f's work on blocks. It must be called before Next.
func (f *Follower) SetLimiter(l *limiter.Limiter) { f.decoder.Limiter = l }

// State returns the place after the last block or footer.
func (f *Follower) State() State { return f.state }

// Next returns the next block or footer, or the error that a Decoder gives for the
// file as it is now. A block is valid until the next call.
func (f *Follower) Next() (Part, error) {
	if f.running {
		// What an earlier call read ahead may be out of date. So an end or a fault is
		// checked by reading again, and so is an error that the source gave back then.
		failedEarlier := f.window.err != nil
		part, err := f.step()
		outOfDate := err == io.EOF || IsFault(err) || err != nil && failedEarlier
		if !outOfDate {
			return part, err
		}
	}
	f.window = newWindow(f.src, f.state.Offset/8)
	f.decoder.Resume((*forwardWindow)(&f.window), f.workers, f.state)
	return f.step()
}

func (f *Follower) step() (Part, error) {
	f.running = false
	part, err := f.decoder.Step()
	if err == nil && part.Kind == KindHeader {
		part, err = f.decoder.Step()
	}
	if err != nil {
		f.window.release()
		return part, err
	}
	f.running, f.state = true, f.decoder.State()
	return part, nil
}

// IsFault reports whether a Decoder's error says that the data is invalid or cut off.
func IsFault(err error) bool {
	return err == io.ErrUnexpectedEOF || err != nil && errors.As(err, new(bzip2.StructuralError))
}

// A forwardWindow is a window whose user never goes back.
type forwardWindow window

func (f *forwardWindow) Read(p []byte) (int, error) {
	w := (*window)(f)
	w.dropBefore(w.position)
	return w.Read(p)
}
