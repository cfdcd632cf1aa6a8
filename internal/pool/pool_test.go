package pool_test

import (
	"testing"

	"github.com/bzip2/bzip2/internal/pool"
)

func TestLeaseKeepsItsValueUntilReturn(t *testing.T) {
	var from pool.Of[int]
	var a, b pool.Lease[int]
	if first := a.Get(&from); a.Get(&from) != first || b.Get(&from) == first {
		t.Fatal("a lease changes or shares its value")
	}
	a.Return(&from)
	a.Return(&from)
	if x, y, z := from.Get(), from.Get(), a.Get(&from); x == y || x == z || y == z {
		t.Error("a value that was returned has two users")
	}
}

func TestGrowLeavesLittleGarbage(t *testing.T) {
	const most = 900_000
	var s []byte
	allocated := 0
	for n := 1; n <= most; n++ {
		before := cap(s)
		if s = pool.Grow(s, n, most); cap(s) < n || cap(s) > min(most, 32*n) || len(s) != n-1 {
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
