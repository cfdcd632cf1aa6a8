package probe

import (
	"io"
	"runtime"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
)

// Serial divides the CPU time of a run with workers.
type Serial struct {
	Total  time.Duration
	Caller time.Duration // the part of Total that no worker can take
	IO     time.Duration // the part of Caller in the source and the destination
}

// serial gives the calling goroutine a thread to itself, and reads its clock.
func (r Request) serial(dst io.Writer, src io.Reader) (s Serial, err error) {
	run, err := r.newFilter()
	if err != nil {
		return s, err
	}
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	timed := func(call func([]byte) (int, error)) func([]byte) (int, error) {
		return func(p []byte) (int, error) {
			start := process.ThreadTime()
			n, err := call(p)
			s.IO += process.ThreadTime() - start
			return n, err
		}
	}
	total, caller := process.CPUTime(), process.ThreadTime()
	err = run(writerFunc(timed(dst.Write)), readerFunc(timed(src.Read)))
	s.Caller, s.Total = process.ThreadTime()-caller, process.CPUTime()-total
	return s, err
}
