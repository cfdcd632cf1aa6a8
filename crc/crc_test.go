package crc

import (
	"fmt"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// bitByBit is the definition.
func bitByBit(p []byte) uint32 {
	rem := ^uint32(0)
	for _, b := range p {
		for i := 7; i >= 0; i-- {
			rem = rem<<1 ^ (rem>>31^uint32(b>>i&1))*polynomial
		}
	}
	return ^rem
}

func TestKnownSums(t *testing.T) {
	for text, want := range map[string]uint32{"": 0, "123456789": 0xfc891918} {
		if got := Checksum([]byte(text)); got != want {
			t.Errorf("Checksum(%q) = %#x, want %#x", text, got, want)
		}
	}
}

// checkSums compares the kernel, its twin and a sum in two parts with the definition.
func checkSums(t *testing.T, data []byte, cut int) {
	t.Helper()
	data = testenv.Guarded(t, data)
	want := bitByBit(data)
	got := []uint32{Checksum(data), ^kernel.goKernels.divide(^uint32(0), data), Update(Checksum(data[:cut]), data[cut:])}
	testenv.SameElements(t, fmt.Sprint("sums of ", len(data), " bytes"), got, []uint32{want, want, want})
}

func TestEveryLength(t *testing.T) {
	data := testenv.Random(1, 3*mirrorSize)
	for n := 0; n < len(data); n += 1 + n/600*61 {
		checkSums(t, data[:n], n/3)
	}
}

// A long message is given to the kernel in pieces.
func TestLongMessage(t *testing.T) { checkSums(t, testenv.Random(1, 2<<20+77), 5) }

func FuzzChecksum(f *testing.F) {
	f.Add(testenv.Random(1, 300), uint(70))
	f.Fuzz(func(t *testing.T, data []byte, cut uint) {
		checkSums(t, data, int(cut%uint(len(data)+1)))
	})
}

func BenchmarkChecksum(b *testing.B) {
	data := testenv.Random(1, 1<<16)
	b.SetBytes(int64(len(data)))
	for range b.N {
		Checksum(data)
	}
}

func TestTrimSuffix(t *testing.T) {
	data := testenv.Random(1, 70_000)
	for _, n := range []int{0, 1, 2, 7, 256, 65_537, len(data)} {
		prefix, suffix := data[:len(data)-n], data[len(data)-n:]
		if got, want := TrimSuffix(Checksum(data), Checksum(suffix), int64(n)), Checksum(prefix); got != want {
			t.Errorf("without %d bytes: got %08x, want %08x", n, got, want)
		}
	}
}
