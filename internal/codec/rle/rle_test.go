package rle

import (
	"bytes"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// naivePack codes whole runs until the block holds limit bytes.
func naivePack(src []byte, limit int) (block []byte, taken int) {
	for taken < len(src) && len(block) < limit {
		run := 1
		for run < maxRun && taken+run < len(src) && src[taken+run] == src[taken] {
			run++
		}
		block = append(block, src[taken:][:min(run, minRun)]...)
		if run >= minRun {
			block = append(block, byte(run-minRun))
		}
		taken += run
	}
	return block, taken
}

func naiveExpand(block []byte) (text []byte, missingCount bool) {
	run := 0
	for i, b := range block {
		if run == minRun {
			text, run = append(text, bytes.Repeat(block[i-1:i], int(b))...), 0
			continue
		}
		if run > 0 && b != block[i-1] {
			run = 0
		}
		text, run = append(text, b), run+1
	}
	return text, run == minRun
}

func checkPack(t *testing.T, src []byte, limit, piece int) {
	t.Helper()
	var p Encoder
	block, taken := testenv.Guarded(t, make([]byte, min(limit+Overshoot, Growth(len(src)))))[:0], 0
	room := cap(block)
	for part := range slices.Chunk(testenv.Guarded(t, src), piece) {
		var n int
		block, n = p.Encode(block, part, limit)
		taken += n
		if n < len(part) {
			break
		}
	}
	want, wantTaken := naivePack(src, limit)
	testenv.SameBytes(t, block, want)
	if taken != wantTaken || cap(block) != room {
		t.Fatalf("took %d bytes, want %d; capacity went from %d to %d", taken, wantTaken, room, cap(block))
	}
}

func TestRunsAroundTheLimit(t *testing.T) {
	const limit = 1000
	for _, run := range []int{3, 4, 5, 254, 255, 256, 258, 259, 260, 510} {
		for lead := limit - 12; lead <= limit+1; lead++ {
			src := slices.Concat(bytes.Repeat([]byte("ab"), limit)[:lead], bytes.Repeat([]byte("x"), run), testenv.Text(1, 500))
			checkPack(t, src, limit, 1)
			checkPack(t, src, limit, len(src))
		}
	}
}

func FuzzPack(f *testing.F) {
	for seed := range uint16(100) {
		f.Add(testenv.Mixed(uint64(seed), 40*int(seed)), seed*53, seed*seed)
	}
	f.Fuzz(func(t *testing.T, src []byte, limit, piece uint16) { checkPack(t, src, 1+int(limit), 1+int(piece)) })
}

func FuzzExpand(f *testing.F) {
	f.Add([]byte("xaaaa"), uint16(9))
	f.Add([]byte("aaaa\xffaaaaaaaaa\x00"), uint16(9))
	for seed := range uint16(100) {
		f.Add(testenv.Mixed(uint64(seed), 40*int(seed)), seed*seed)
	}
	f.Fuzz(func(t *testing.T, block []byte, piece uint16) {
		var (
			e   Decoder
			got []byte
		)
		buf := testenv.Guarded(t, make([]byte, 1+int(piece)))
		for e.Reset(testenv.Guarded(t, block)); !e.Done(); {
			got = append(got, buf[:e.Decode(buf)]...)
		}
		if want, missing := naiveExpand(block); missing != e.MissingCount() {
			t.Fatalf("MissingCount = %v", e.MissingCount())
		} else if !missing {
			testenv.SameBytes(t, got, want)
		}
	})
}

func BenchmarkStage(b *testing.B) {
	src := testenv.Mixed(1, 900_000)
	block, _ := naivePack(src, 2*len(src))
	b.Run("Encode", func(b *testing.B) {
		buf := make([]byte, 0, Growth(len(src)))
		b.SetBytes(int64(len(src)))
		for range b.N {
			new(Encoder).Encode(buf, src, cap(buf))
		}
	})
	b.Run("Decode", func(b *testing.B) {
		var e Decoder
		b.SetBytes(int64(len(src)))
		for range b.N {
			e.Reset(block)
			e.Decode(src)
		}
	})
}
