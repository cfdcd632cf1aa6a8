package bzfile_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/testenv"
)

func addSeedFiles(f *testing.F) {
	for seed := range uint64(4) {
		file := randomFile(f, testenv.Rand(seed), testenv.Mixed(seed, 60*int(seed)), 40)
		f.Add(file, uint16(seed*30))
		f.Add(slices.Concat(file[:len(file)/2], []byte(magic), file), uint16(1))
	}
}

func FuzzScanner(f *testing.F) {
	addSeedFiles(f)
	f.Fuzz(func(t *testing.T, file []byte, offset uint16) {
		checkAgainstReader(t, file)
		blocks, _ := scan(t, file, int64(offset))
		least := int64(offset) * 8
		for _, b := range blocks {
			if b.Start < least || b.End > int64(len(file))*8 {
				t.Fatalf("a block lies at [%d, %d), and should start from %d on", b.Start, b.End, least)
			}
			least = b.Start + 1
		}
	})
}

func FuzzSplitReader(f *testing.F) {
	f.Add([]byte("one\ntwo\r\n\nthree"), byte('\n'), uint64(1))
	f.Add(testenv.Mixed(1, 300), byte(0), uint64(2))
	f.Fuzz(func(t *testing.T, data []byte, delim byte, seed uint64) {
		r := testenv.Rand(seed)
		file := randomFile(t, r, data, len(data)/4+1)
		checkTiling(t, file, data, randomCuts(r, file), delim)

		// With damage, the ranges give either an error or all the data.
		file = flipBit(file, r.Int64N(int64(len(file))*8))
		if parts, err := readSplits(file, randomCuts(r, file), delim); err == nil {
			testenv.SameBytes(t, bytes.Join(parts, nil), data)
		}
	})
}

func FuzzBuildIndex(f *testing.F) {
	addSeedFiles(f)
	f.Fuzz(func(t *testing.T, file []byte, _ uint16) { checkIndexAgainstReader(t, file) })
}

// FuzzUnmarshalIndex gives the fields a right checksum, to get past that.
func FuzzUnmarshalIndex(f *testing.F) {
	file := streamOf(f, []byte("first"), []byte("second"), []byte("third"))
	good := saved(f, indexOf(f, file))
	f.Add(good[5 : len(good)-4])
	f.Fuzz(func(t *testing.T, fields []byte) {
		var x, again bzfile.Index
		if x.UnmarshalBinary(sealed(fields)) != nil {
			return
		}
		check(t, again.UnmarshalBinary(saved(t, &x)))
		testenv.SameBytes(t, saved(t, &again), saved(t, &x))
		if got, _ := io.ReadAll(x.Open(bytes.NewReader(file))); !bytes.HasPrefix([]byte("firstsecondthird"), got) {
			t.Errorf("read %q", got)
		}
	})
}
