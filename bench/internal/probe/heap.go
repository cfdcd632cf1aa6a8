package probe

import (
	"bytes"
	"io"
	"runtime"
	"runtime/debug"
)

// Heap is the memory of one Reader or Writer.
type Heap struct {
	// Allocated is all the bytes of two streams, the second after Reset, garbage
	// included. The collector is off, so this is how far the heap grew.
	Allocated int64

	// WarmAllocations is the number of allocations in the second stream.
	WarmAllocations int64
}

func (r Request) heap(dst io.Writer, src io.Reader) (h Heap, err error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return h, err
	}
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
	second := readMemory()
	return Heap{Allocated: second.bytes - start.bytes, WarmAllocations: second.count - first.count}, nil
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
