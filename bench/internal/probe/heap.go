package probe

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
)

// Heap is the memory of one Reader or Writer.
type Heap struct {
	// Allocated is all the bytes of its first stream, garbage included. The heap
	// cannot have grown by more.
	Allocated int64

	// Held is the most bytes that were live when output was written.
	Held int64

	// WarmAllocations is the number of allocations in its second stream.
	WarmAllocations int64
}

func (r Request) heap(dst io.Writer, src io.Reader) (h Heap, err error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return h, err
	}
	defer runtime.KeepAlive(data) // it is part of the baseline
	input := bytes.NewReader(data)
	emptyPools()
	defer debug.SetGCPercent(debug.SetGCPercent(-1))

	start := readMemory()
	run, err := r.newFilter()
	if err != nil {
		return h, err
	}
	if err := run(dst, input); err != nil {
		return h, err
	}
	first := readMemory()
	input.Reset(data)
	if err := run(io.Discard, input); err != nil {
		return h, err
	}
	h.Allocated, h.WarmAllocations = first.bytes-start.bytes, readMemory().count-first.count

	// Collections empty the pools, so they get a stream of their own.
	const interval = 64 << 10
	unseen := interval
	input.Reset(data)
	err = run(writerFunc(func(p []byte) (int, error) {
		if unseen += len(p); unseen >= interval {
			runtime.GC()
			h.Held, unseen = max(h.Held, readMemory().live-start.live), 0
		}
		return len(p), nil
	}), input)
	return h, err
}

type memory struct {
	bytes, count int64 // of all allocations so far
	live         int64 // only right after a collection
}

func readMemory() memory {
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return memory{int64(stats.TotalAlloc), int64(stats.Mallocs), int64(stats.HeapAlloc)}
}

// emptyPools collects twice, since a sync.Pool survives one collection.
func emptyPools() {
	runtime.GC()
	runtime.GC()
}
