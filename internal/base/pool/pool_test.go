package pool_test

import (
	"testing"

	"github.com/bzip2/bzip2/internal/base/pool"
)

func TestNoValueHasTwoUsers(t *testing.T) {
	var from pool.Of[int]
	from.Put(from.Get())
	if x, y := from.Get(), from.Get(); x == nil || y == nil || x == y {
		t.Errorf("got %p and %p", x, y)
	}
}

func TestGrowLeavesLittleGarbage(t *testing.T) {
	const most = 900_000
	var s []byte
	allocated := 0
	for n := 1; n <= most; n++ {
		before := cap(s)
		s = pool.Grow(s, n, most)
		if cap(s) < n || cap(s) > min(most, 32*n) || len(s) != n-1 {
			t.Fatalf("for %d elements: length %d, capacity %d", n, len(s), cap(s))
		}
		if cap(s) != before {
			allocated += cap(s)
		}
		s = append(s, byte(n))
	}
	for i, b := range s {
		if b != byte(i+1) {
			t.Fatalf("element %d was lost", i)
		}
	}
	if allocated > most+most/6 {
		t.Errorf("allocated %d elements in all", allocated)
	}
	if got := cap(pool.Grow(s, most+1, most)); got != most+1 {
		t.Errorf("a need past the usual bound gets a capacity of %d", got)
	}
}

func TestBufferIsSizedByItsContent(t *testing.T) {
	const most = 900_000
	var from pool.Buffers[byte]
	for range 2 { // the second time, the pool has buffers of every size
		var b pool.Buffer[byte]
		for n := 1; n <= most; n++ {
			b.Grow(&from, n, most)
			if cap(b.Data) < n || cap(b.Data) > max(min(most, 32*n), 512) {
				t.Fatalf("for %d elements: capacity %d", n, cap(b.Data))
			}
			b.Data = append(b.Data, byte(n))
		}
		for i, got := range b.Data {
			if got != byte(i+1) {
				t.Fatalf("element %d was lost", i)
			}
		}
		b.Release(&from)
		b.Release(&from)
	}
	var a, b pool.Buffer[byte]
	a.Grow(&from, most, most)
	b.Grow(&from, most, most)
	if len(a.Data) > 0 || &a.Data[:1][0] == &b.Data[:1][0] {
		t.Error("a buffer is not empty, or has two users")
	}
}
