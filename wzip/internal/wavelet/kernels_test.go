package wavelet

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/base/bitstate"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var twin = kernel.goKernels

// In each check, every buffer is as short as is allowed.
func FuzzKernels(f *testing.F) {
	checks := []testenv.KernelCheck{checkFindRuns, checkPartition, checkPutGammas, checkScanGammas, checkInterleave}
	testenv.FuzzKernels(f, func(t *testing.T, data []byte, r *rand.Rand) {
		// Fewer set bits make longer runs and wider codes.
		data = slices.Clone(data[:min(len(data), batchLen)])
		for range 4 {
			for _, check := range checks {
				check(t, data[:1+r.IntN(len(data))], r)
			}
			for i, mask := 0, byte(r.Uint32()|r.Uint32()); i < len(data); i++ {
				data[i] &= mask
			}
		}
	})
}

func guardedRoom[T testenv.Element](t *testing.T, n int) []T { return testenv.Guarded(t, make([]T, n)) }

func checkFindRuns(t *testing.T, column []byte, _ *rand.Rand) {
	got, want := guardedRoom[uint32](t, len(column)), make([]uint32, len(column))
	testenv.SameElements(t, "runs", got[:kernel.findRuns(got, testenv.Guarded(t, column))], want[:twin.findRuns(want, column)])
}

func checkPartition(t *testing.T, data []byte, r *rand.Rand) {
	runs, shift := make([]uint32, len(data)), r.IntN(8)
	for i, b := range data {
		runs[i] = ((1 + (uint32(data[len(data)-1-i]) << shift)) << 8) | uint32(b)
	}
	leaves, cut := interval{byte(r.Uint32()), byte(r.Uint32())}, r.IntN(len(runs))
	with := func(partition func(*partitioner, int)) partitioner {
		d := partitioner{
			runs: testenv.Guarded(t, runs), right: guardedRoom[uint32](t, len(runs)), bounds: guardedRoom[uint32](t, len(runs)),
			position: 1, rightLeaves: leaves,
		}
		partition(&d, cut)
		partition(&d, len(runs))
		return d
	}
	got, want := with(kernel.partition), with(twin.partition)
	testenv.SameElements(t, "left runs", got.runs[:got.leftCount], want.runs[:want.leftCount])
	testenv.SameElements(t, "right runs", got.right[:got.taken-got.leftCount], want.right[:want.taken-want.leftCount])
	testenv.SameElements(t, "bounds", got.bounds[:got.boundCount], want.bounds[:want.boundCount])
	testenv.SameElements(t, "position and direction", []uint32{got.position, got.direction}, []uint32{want.position, want.direction})
}

func checkPutGammas(t *testing.T, data []byte, r *rand.Rand) {
	bounds, magnitudes := []uint32{0}, byte(1+r.IntN(maxMagnitude+1))
	for i, b := range data {
		// Lengths near the powers of two, where a float might round the wrong way.
		run := (1 << ((b >> 2) % magnitudes)) + uint32(b&3) - 1
		bounds = append(bounds, bounds[i]+min(max(run, 1), MaxLen+1))
	}
	before := bitstate.Tail{Bits: r.Uint64(), Count: r.UintN(8)}
	with := func(put func([]byte, bitstate.Tail, []uint32) ([]byte, bitstate.Tail)) []byte {
		buf, tail := put(guardedRoom[byte](t, 1+gammaRoom(bounds))[:1], before, testenv.Guarded(t, bounds))
		return append(buf, byte(tail.Bits<<(8-tail.Count)), byte(tail.Count))
	}
	testenv.SameBytes(t, with(kernel.putGammas), with(twin.putGammas))
}

func checkScanGammas(t *testing.T, src []byte, r *rand.Rand) {
	got := gammaScan{src: testenv.Guarded(t, src), runs: guardedRoom[byte](t, lookupRoom+r.IntN(4096))[:r.IntN(2)], left: 1 + r.IntN(1<<16)}
	want := got
	want.runs = make([]byte, len(got.runs), cap(got.runs))
	state := func(s gammaScan) []uint64 { return []uint64{uint64(s.position), uint64(s.left), uint64(len(s.runs))} }
	for ; want.position <= 8*int64(len(src)); got.position, want.position = got.position+7, want.position+7 {
		kernel.scanGammas(&got, gammaTable())
		twin.scanGammas(&want, gammaTable())
		testenv.SameElements(t, "position, bits left and runs", state(got), state(want))
	}
	testenv.SameBytes(t, got.runs, want.runs)
}

func checkInterleave(t *testing.T, data []byte, r *rand.Rand) {
	runs, shift := make([]byte, len(data)+len(data)%2), r.IntN(6)
	length := 0
	for i, b := range data {
		runs[i] = b >> shift
		length += int(runs[i])
	}
	// A period that is prime, so that a copy from the wrong place shows.
	src := bytes.Repeat(testenv.Random(r.Uint64(), 251), (length+copyLen)/251+1)[:length+copyLen]
	size := 2 * (1 + r.IntN(len(runs)))
	with := func(interleave func(*merge, []byte)) []byte {
		m := merge{dst: guardedRoom[byte](t, len(src)), src: testenv.Guarded(t, src), right: length - countOnes(runs)}
		for batch := range slices.Chunk(testenv.Guarded(t, runs), size) {
			interleave(&m, batch)
		}
		return m.dst[:m.at]
	}
	testenv.SameBytes(t, with(kernel.interleave), with(twin.interleave))
}
