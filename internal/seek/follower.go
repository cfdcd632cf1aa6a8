package seek

import (
	"io"

	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
)

// A Follower decodes a file that may grow, or have its torn end replaced. None of
// its errors is final: the next call reads the file again from the end of the last
// block or footer. That holds after a panic of the source too.
type Follower struct {
	src     io.ReaderAt
	workers int
	state   stream.State
	decoder stream.Decoder
	window  window
	running bool // decoder is at state, and can go on
}

// NewFollower returns a Follower that starts at s. It reads nothing yet.
func NewFollower(r io.ReaderAt, s stream.State) *Follower {
	return &Follower{src: r, state: s, decoder: stream.Decoder{Stored: true}}
}

// State returns the place after the last block or footer.
func (f *Follower) State() stream.State { return f.state }

// Step returns the next block or footer, or the error that a Decoder gives for the
// file as it is now. A block is valid until the next call.
func (f *Follower) Step() (stream.Part, error) {
	if f.running {
		// What an earlier call read ahead may be out of date. So an end or a fault is
		// checked by reading again, and so is an error that the source gave back then.
		failedEarlier := f.window.err != nil
		part, err := f.advance()
		outOfDate := err == io.EOF || stream.IsFault(err) || err != nil && failedEarlier
		if !outOfDate {
			return part, err
		}
	}
	f.window = newWindow(f.src, f.state.Offset/8)
	f.decoder.Resume((*forwardWindow)(&f.window), f.workers, f.state)
	return f.advance()
}

func (f *Follower) advance() (stream.Part, error) {
	f.running = false
	part, err := f.decoder.Step()
	if err == nil && part.Kind == stream.KindHeader {
		part, err = f.decoder.Step()
	}
	if err != nil {
		f.window.release()
		return part, err
	}
	f.running, f.state = true, f.decoder.State()
	return part, nil
}

// InsideStream returns the State at a magic in a stream whose start was not seen.
func InsideStream(offset int64) stream.State {
	return stream.State{Offset: offset, Level: block.MaxLevel, Unchecked: true}
}

// A forwardWindow is a window whose user never goes back.
type forwardWindow window

func (f *forwardWindow) Read(p []byte) (int, error) {
	w := (*window)(f)
	w.dropBefore(w.position)
	return w.Read(p)
}
