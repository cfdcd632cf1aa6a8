//go:build !purego

package wavelet

import (
	"bytes"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/bitstate"
	"github.com/bzip2/bzip2/internal/cpu"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Each check makes a kernel's arguments from any bytes, not none, and two numbers,
// and compares the kernel with its twin. Every buffer is as short as is allowed.
var kernelChecks = map[string]func(t *testing.T, data []byte, a, b uint16){
	"findRuns":   checkFindRuns,
	"deal":       checkDeal,
	"putGammas":  checkPutGammas,
	"scanGammas": checkScanGammas,
	"interleave": checkInterleave,
}

func needKernels(t testing.TB) {
	if !cpu.AVX2 {
		t.Skip("this processor runs only the twins")
	}
}

func kernelInput(seed uint64) (data []byte, a, b uint16) {
	r := testenv.Rand(seed)
	data = []func(uint64, int) []byte{testenv.Random, testenv.Mixed}[seed%2](seed, 1+r.IntN(2<<r.IntN(11)))
	for i, mask := 0, byte(r.Uint32()|r.Uint32()); i < len(data); i++ {
		data[i] &= mask
	}
	return data, uint16(r.Uint32()), uint16(r.Uint32())
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	needKernels(t)
	for name, check := range kernelChecks {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(1000) {
				data, a, b := kernelInput(seed)
				check(t, data, a, b)
			}
		})
	}
}

func FuzzKernels(f *testing.F) {
	needKernels(f)
	for seed := range uint64(16) {
		data, a, b := kernelInput(seed)
		f.Add(data, a, b)
	}
	f.Fuzz(func(t *testing.T, data []byte, a, b uint16) {
		if len(data) == 0 || len(data) > batchLen {
			return
		}
		for _, check := range kernelChecks {
			check(t, data, a, b)
		}
	})
}

func guardedRoom[T testenv.Element](t *testing.T, n int) []T { return testenv.Guarded(t, make([]T, n)) }

func same[T comparable](t *testing.T, what string, got, want []T) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("%s (-twin +kernel):\n%s", what, cmp.Diff(want, got))
	}
}

func checkFindRuns(t *testing.T, column []byte, _, _ uint16) {
	got, want := guardedRoom[uint32](t, len(column)), make([]uint32, len(column))
	same(t, "runs", got[:findRuns(got, testenv.Guarded(t, column))], want[:findRunsGo(want, column)])
}

func checkDeal(t *testing.T, data []byte, leaves, cut uint16) {
	runs := make([]uint32, len(data))
	for i, b := range data {
		runs[i] = (1+uint32(data[len(data)-1-i])<<(cut>>13))<<8 | uint32(b)
	}
	with := func(deal func(*dealer, int)) dealer {
		d := dealer{
			runs: testenv.Guarded(t, runs), right: guardedRoom[uint32](t, len(runs)), edges: guardedRoom[uint32](t, len(runs)),
			position: 1, rightLeaves: interval{byte(leaves), byte(leaves >> 8)},
		}
		deal(&d, int(cut)%len(runs))
		deal(&d, len(runs))
		return d
	}
	got, want := with(deal), with(dealGo)
	same(t, "left runs", got.runs[:got.leftCount], want.runs[:want.leftCount])
	same(t, "right runs", got.right[:got.dealt-got.leftCount], want.right[:want.dealt-want.leftCount])
	same(t, "edges", got.edges[:got.edgeCount], want.edges[:want.edgeCount])
	same(t, "position and direction", []uint32{got.position, got.direction}, []uint32{want.position, want.direction})
}

func checkPutGammas(t *testing.T, data []byte, before, widest uint16) {
	edges := []uint32{0}
	for i, b := range data {
		// Lengths near the powers of two, where a float might round the wrong way.
		run := 1<<(uint16(b>>2)%(widest%(maxMagnitude+1)+1)) + uint32(b&3) - 1
		edges = append(edges, edges[i]+min(max(run, 1), MaxLen+1))
	}
	with := func(put func([]byte, bitstate.Tail, []uint32) ([]byte, bitstate.Tail)) []byte {
		tail := bitstate.Tail{Bits: uint64(before >> 3), Count: uint(before & 7)}
		buf, tail := put(guardedRoom[byte](t, 1+gammaRoom(edges))[:1], tail, testenv.Guarded(t, edges))
		return append(buf, byte(tail.Bits<<(8-tail.Count)), byte(tail.Count))
	}
	same(t, "codes", with(putGammas), with(putGammasGo))
}

func checkScanGammas(t *testing.T, src []byte, left, room uint16) {
	got := gammaScan{src: testenv.Guarded(t, src), runs: guardedRoom[byte](t, lookupRoom+int(room>>4))[:room&1], left: 1 + int(left)}
	want := got
	want.runs = make([]byte, len(got.runs), cap(got.runs))
	for ; want.position <= 8*int64(len(src)); got.position, want.position = got.position+7, want.position+7 {
		scanGammas(&got, gammaTable())
		scanGammasGo(&want, gammaTable())
		same(t, "position, bits left and runs",
			[]int{int(got.position), got.left, len(got.runs)}, []int{int(want.position), want.left, len(want.runs)})
	}
	same(t, "runs", got.runs, want.runs)
}

func checkInterleave(t *testing.T, data []byte, scale, seed uint16) {
	var list runList
	var sums [2]int
	for i, b := range data {
		run := 1 + uint32(b)*uint32(scale%512)/128
		if _, err := list.add(run, MaxLen); err != nil {
			t.Fatal(err)
		}
		sums[i%2] += int(run)
	}
	list.endNode()
	list.dropDummy()
	zeros, length := sums[0]-1, sums[0]-1+sums[1]

	// A period that is prime, so that a copy from the wrong place shows.
	src := bytes.Repeat(testenv.Random(uint64(seed), 251), (length+copyLen)/251+1)[:length+copyLen]
	got, want := guardedRoom[byte](t, len(src)), make([]byte, len(src))
	interleave(got, testenv.Guarded(t, src), zeros, testenv.Guarded(t, list.short), testenv.Guarded(t, list.long))
	interleaveGo(want, src, zeros, list.short, list.long)
	same(t, "bytes", got[:length], want[:length])
}
