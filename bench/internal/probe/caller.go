package probe

import (
	"bytes"
	"io"
	"runtime"

	"github.com/bzip2/bzip2/bench/internal/process"
)

// callerShare returns the part of the CPU time that no worker can take. It gives the
// calling goroutine a thread to itself, and reads that thread's clock.
//
// It times a second stream, from memory to nowhere. In the first, the caller also takes
// the page faults of new buffers, which do not grow with the data.
func (r Request) callerShare(dst io.Writer, src io.Reader) (float64, error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return 0, err
	}
	run, err := r.newFilter()
	if err != nil {
		return 0, err
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	if err := run(dst, bytes.NewReader(data)); err != nil {
		return 0, err
	}
	total, caller := process.CPUTime(), process.ThreadTime()
	err = run(io.Discard, bytes.NewReader(data))
	caller, total = process.ThreadTime()-caller, process.CPUTime()-total
	return caller.Seconds() / total.Seconds(), err
}
