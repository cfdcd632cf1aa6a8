package probe

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
)

// heap returns all the bytes that a new Reader or Writer allocates for two streams,
// the second after Reset. The collector is off, so this is how far the heap grew.
func (r Request) heap(dst io.Writer, src io.Reader) (allocated int64, err error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return 0, err
	}
	defer debug.SetGCPercent(debug.SetGCPercent(-1))

	start := totalAllocated()
	run, err := r.newFilter()
	if err != nil {
		return 0, err
	}
	for _, dst := range []io.Writer{dst, io.Discard} {
		if err := run(dst, bytes.NewReader(data)); err != nil {
			return 0, err
		}
	}
	return totalAllocated() - start, nil
}

func totalAllocated() int64 {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.TotalAlloc)
}
