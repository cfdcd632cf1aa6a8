package bzfile_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The golden files must never change: they stand for what users have stored.
// bzip2 1.0.8 wrote the four streams of golden.bz2, two of them empty.
func TestGoldenIndex(t *testing.T) {
	file, err := os.ReadFile("testdata/golden.bz2")
	check(t, err)
	golden, err := os.ReadFile("testdata/golden-v1.bzi")
	check(t, err)

	var x bzfile.Index
	check(t, x.UnmarshalBinary(golden))
	check(t, x.Check(bytes.NewReader(file)))
	got, err := io.ReadAll(covered(&x, bytes.NewReader(file)))
	check(t, err)
	testenv.SameBytes(t, got, []byte(strings.Repeat("abc\n", 30_000)+"end\n"))
	testenv.SameBytes(t, saved(t, indexOf(t, file)), golden)
}

// golden-v2.bzi is the partial index of golden.bz2 up to the end of its first block.
func TestGoldenPartialIndex(t *testing.T) {
	file, err := os.ReadFile("testdata/golden.bz2")
	check(t, err)
	golden, err := os.ReadFile("testdata/golden-v2.bzi")
	check(t, err)

	var x bzfile.Index
	check(t, x.UnmarshalBinary(golden))
	check(t, x.Check(bytes.NewReader(file)))
	data := []byte(strings.Repeat("abc\n", 30_000) + "end\n")
	testenv.WantRead(t, covered(&x, bytes.NewReader(file)), data[:99_981], nil)
	testenv.WantRead(t, bzfile.Config{Index: &x}.Open(bytes.NewReader(file)), data, nil)

	f := bzfile.Config{}.Open(bytes.NewReader(file))
	testenv.WantRead(t, io.LimitReader(f, 1), data[:1], nil)
	testenv.SameBytes(t, saved(t, f.Index()), golden)
}

func TestDamagedIndexIsRefused(t *testing.T) {
	file, _ := tenBlocks(t)
	x := indexOf(t, file)
	good := saved(t, x)
	damaged := [][]byte{append(slices.Clone(good), 0)}
	for bit := range len(good) * 8 {
		damaged = append(damaged, flipBit(good, int64(bit)), good[:bit/8])
	}
	for _, b := range damaged {
		if x.UnmarshalBinary(b) == nil {
			t.Fatalf("accepted %x", b)
		}
	}
	testenv.SameBytes(t, saved(t, x), good)

	good[4] = 3
	if err := x.UnmarshalBinary(good); err == nil || !strings.Contains(err.Error(), "version 3") {
		t.Errorf("a later version gave %v", err)
	}
}

// sealed returns an index with the given fields and a right checksum.
func sealed(fields []byte) []byte { return sealedAs(1, fields) }

func sealedAs(version byte, fields []byte) []byte {
	b := slices.Concat([]byte("\x89BZI"), []byte{version}, fields)
	return binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
}

func numbers(values ...uint64) (b []byte) {
	for _, v := range values {
		b = binary.AppendUvarint(b, v)
	}
	return b
}

func TestIndexClaimsAreChecked(t *testing.T) {
	// The four zeros are a block's checksum.
	check(t, new(bzfile.Index).UnmarshalBinary(sealed(numbers(1, 32, 200, 5, 0, 0, 0, 0, 0))))
	for name, fields := range map[string][]byte{
		"no fields":       nil,
		"huge count":      numbers(1<<40, 32, 200, 5, 0, 0, 0, 0, 0),
		"missing block":   numbers(2, 32, 200, 5, 0, 0, 0, 0, 0),
		"huge gap":        numbers(1, math.MaxInt64, 200, 5, 0, 0, 0, 0, 0),
		"negative gap":    numbers(1, math.MaxUint64, 200, 5, 0, 0, 0, 0, 0),
		"huge block":      numbers(1, 32, 1<<30, 5, 0, 0, 0, 0, 0),
		"huge data":       numbers(1, 32, 200, 46_620_001, 0, 0, 0, 0, 0),
		"no data":         numbers(1, 32, 200, 0, 0, 0, 0, 0, 0),
		"surplus field":   numbers(1, 32, 200, 5, 0, 0, 0, 0, 0, 0),
		"footer past all": numbers(1, 32, 200, 5, 0, 0, 0, 0, math.MaxInt64),
	} {
		if new(bzfile.Index).UnmarshalBinary(sealed(fields)) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestPartialIndexClaimsAreChecked(t *testing.T) {
	check(t, new(bzfile.Index).UnmarshalBinary(sealedAs(2, numbers(1, 32, 200, 5, 0, 0, 0, 0, 9))))
	for name, fields := range map[string][]byte{
		"no block": numbers(0, 9),
		"level 0":  numbers(1, 32, 200, 5, 0, 0, 0, 0, 0),
		"level 10": numbers(1, 32, 200, 5, 0, 0, 0, 0, 10),
	} {
		if new(bzfile.Index).UnmarshalBinary(sealedAs(2, fields)) == nil {
			t.Errorf("%s: accepted", name)
		}
	}
}

func TestZeroIndexIsEmpty(t *testing.T) {
	var x bzfile.Index
	check(t, x.UnmarshalBinary(saved(t, &x)))
	if data, err := io.ReadAll(covered(&x, bytes.NewReader(nil))); len(data) > 0 || err != nil {
		t.Errorf("got %q, %v", data, err)
	}
}
