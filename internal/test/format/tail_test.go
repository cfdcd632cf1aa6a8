package format

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestEveryWrongBitOfALaterHeaderIsDamage(t *testing.T) {
	s := bztest.Of(bztest.BlockOf("data"))
	for _, second := range []bztest.Stream{s, bztest.Of()} {
		for bit := range 32 {
			damaged := second.Bytes()
			damaged[bit/8] ^= 0x80 >> (bit % 8)
			if !bzip2.HasHeader(damaged) { // or it has become another level
				libtest.WantEveryWay(t, slices.Concat(s.Bytes(), damaged, s.Bytes()), s.Data(), stream.ErrStranded)
			}
		}
	}
}

func TestDamageOrTrailingData(t *testing.T) {
	const searched = 2 << 20
	s := bztest.Of(bztest.BlockOf("data"))
	file, headless := s.Bytes(), s.Bytes()[4:]
	other := func(n int) []byte { return bytes.Repeat([]byte("x"), n) }
	zeros := func(n int) []byte { return make([]byte, n) }
	for name, c := range map[string]struct {
		tail [][]byte
		end  error
	}{
		"a stream after zeros":            {[][]byte{zeros(searched + 9), file}, stream.ErrStranded},
		"a stream after 16 bytes":         {[][]byte{other(16), file}, stream.ErrStranded},
		"the same, among zeros":           {[][]byte{zeros(3), other(8), zeros(500), other(8), zeros(1), file}, stream.ErrStranded},
		"a stream after 17 bytes":         {[][]byte{other(17), file}, bzip2.ErrTrailingData},
		"the same, starting as a header":  {[][]byte{[]byte("BZh"), other(14), file}, bzip2.ErrTrailingData},
		"a deep stream, then damage":      {[][]byte{other(99), file, headless}, bzip2.ErrTrailingData},
		"a block at the search's end":     {[][]byte{zeros(9), other(searched - 7), headless}, stream.ErrStranded},
		"a block beyond the search's end": {[][]byte{other(searched), headless}, bzip2.ErrTrailingData},
		"most of a magic":                 {[][]byte{other(3), headless[:5]}, bzip2.ErrTrailingData},
	} {
		t.Run(name, func(t *testing.T) {
			got := libtest.WantEveryWay(t, slices.Concat(file, slices.Concat(c.tail...)), s.Data(), c.end)
			if got.InputOffset != int64(len(file)) {
				t.Errorf("InputOffset is %d, want %d", got.InputOffset, len(file))
			}
		})
	}
}

func TestStrandedMagicAtEveryBit(t *testing.T) {
	s := bztest.Of(bztest.BlockOf("data"))
	for _, magic := range []uint64{bztest.BlockMagic, bztest.EndMagic} {
		for zeroBits := range uint8(24) {
			var tail bitio.Writer
			tail.WriteBits(0, zeroBits)
			tail.WriteBits(magic, 48)
			libtest.WantEveryWay(t, slices.Concat(s.Bytes(), tail.Bytes()), s.Data(), stream.ErrStranded)
		}
	}
}

// A tail that could not be searched must not pass for harmless.
func TestSourceFailsInTheTail(t *testing.T) {
	s := bztest.Of(bztest.BlockOf("data"))
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		for _, cause := range []error{testenv.ErrBroken, io.ErrUnexpectedEOF} {
			for _, tail := range []string{"\x00\x00", "text"} {
				src := io.MultiReader(bytes.NewReader(append(s.Bytes(), tail...)), iotest.ErrReader(cause))
				testenv.WantRead(t, bzip2.ReaderConfig{Concurrency: workers}.NewReader(src), s.Data(), cause)
			}
		}
	})
}

// naiveEnd applies the rule for a tail, which starts no stream, to its bits as text.
func naiveEnd(tail []byte) error {
	tail = append([]byte{0}, tail...) // a magic counts even if it has lost its leading zero bits
	var bits strings.Builder
	for _, b := range tail {
		fmt.Fprintf(&bits, "%08b", b)
	}
	magic := regexp.MustCompile(fmt.Sprintf("%048b|%048b", uint64(bztest.BlockMagic), uint64(bztest.EndMagic))).FindStringIndex(bits.String())
	switch {
	case libtest.OnlyZeros(tail):
		return nil
	case magic == nil:
		return bzip2.ErrTrailingData
	}
	header := magic[0]/8 - 4
	if magic[0]%8 != 0 || header < 0 || !bzip2.HasHeader(tail[header:]) || header-bytes.Count(tail[:header], []byte{0}) <= 16 {
		return stream.ErrStranded
	}
	return bzip2.ErrTrailingData
}

// The tail is before, part of a stream at some bit offset, and after. The source pauses
// where the seed says.
func FuzzTail(f *testing.F) {
	for seed := range uint64(40) {
		f.Add(testenv.Mixed(seed, int(seed)), []byte("x"), uint8(seed%3*4), uint8(seed/30), seed)
	}
	f.Add([]byte{}, []byte("x"), uint8(54), uint8(0), uint64(0))
	s := bztest.Of(bztest.BlockOf("one"), bztest.BlockOf("two"))
	f.Fuzz(func(t *testing.T, before, after []byte, dropped, shift uint8, seed uint64) {
		var w bitio.Writer
		w.WriteBits(0, shift%8)
		for _, b := range s.Bytes()[min(int(dropped), len(s.Bytes())):] {
			w.WriteBits(uint64(b), 8)
		}
		tail := slices.Concat(before, w.Bytes(), after)
		if len(tail) > 5000 || len(tail) > 0 && stream.StartsStream(tail) {
			return
		}
		file, r := bytes.NewReader(slices.Concat(s.Bytes(), tail)), testenv.Rand(seed)
		pausing := testenv.ReadFunc(func(p []byte) (int, error) {
			if r.IntN(3) == 0 {
				return 0, nil
			}
			return file.Read(p[:min(len(p), 1+r.IntN(50))])
		})
		testenv.WantRead(t, bzip2.ReaderConfig{Concurrency: r.IntN(4)}.NewReader(pausing), s.Data(), naiveEnd(tail))
	})
}
