package huffman

import (
	"errors"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/huffman/internal/canonical"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomCode returns the lengths of a complete code, from flat to very steep.
func randomCode(t testing.TB, r *rand.Rand) []uint8 {
	freq, spread := make([]uint32, 2+r.IntN(2<<r.IntN(9)-1)%(maxSymbols-1)), 1+r.IntN(30)
	if r.IntN(6) == 0 { // as for random bytes
		freq, spread = make([]uint32, 252+r.IntN(8)), 1
	}
	for i := range freq {
		freq[i] = 1 << r.IntN(spread)
	}
	lengths := make([]uint8, len(freq))
	must(t, Lengths(lengths, freq, maxLength))
	return lengths
}

// naiveDecode reads one bit at a time. It returns the position after the last symbol.
func naiveDecode(lengths []uint8, data []byte, count, stop int) (symbols []uint16, end int64, ok bool) {
	symbolOf, next := map[[2]int]uint16{}, 0
	for length := 1; length <= maxLength; length, next = length+1, next*2 {
		for symbol, l := range lengths {
			if int(l) == length {
				symbolOf[[2]int{length, next}] = uint16(symbol)
				next++
			}
		}
	}
	for length, code, at := 0, 0, 0; len(symbols) < count; at++ {
		if at == 8*len(data) || length == maxLength {
			return symbols, end, false
		}
		length, code = length+1, code*2+int(data[at/8]>>(7-at%8)&1)
		if symbol, found := symbolOf[[2]int{length, code}]; found {
			symbols, end, length, code = append(symbols, symbol), int64(at+1), 0, 0
			if int(symbol) == stop {
				break
			}
		}
	}
	return symbols, end, true
}

func TestRoundTripWithInputInPieces(t *testing.T) {
	var (
		e Encoder
		d Decoder
	)
	for seed := range uint64(300) {
		r := testenv.Rand(seed)
		lengths, want := randomCode(t, r), make([]uint16, r.IntN(500))
		for i := range want {
			want[i] = uint16(r.IntN(len(lengths)))
		}
		var w bitio.Writer
		must(t, errors.Join(e.Reset(lengths), e.Encode(&w, want), d.Reset(lengths, -1)))
		naive, end, _ := naiveDecode(lengths, w.Bytes(), len(want), -1)
		testenv.SameElements(t, "symbols by the definition", naive, want)

		var in bitio.Reader
		got, n := make([]uint16, len(want)), 0
		for size := 0; n < len(want); size = min(size+r.IntN(40), len(w.Bytes())) {
			must(t, in.Reset(w.Bytes()[:size], in.Offset()))
			more, err := d.Decode(got[n:], &in, len(want)-n)
			n += more
			if err != nil && (err != io.ErrUnexpectedEOF || size == len(w.Bytes())) {
				t.Fatal(err)
			}
		}
		testenv.SameElements(t, "symbols", got, want)
		if in.Offset() != end || w.Offset() != end {
			t.Fatalf("wrote %d bits and read %d, want %d", w.Offset(), in.Offset(), end)
		}
	}
}

// FuzzDecoder takes any code, incomplete and oversubscribed ones too.
func FuzzDecoder(f *testing.F) {
	for seed := range uint64(200) {
		r := testenv.Rand(seed)
		lengths := randomCode(f, r)
		for range seed % 3 {
			lengths[r.IntN(len(lengths))] = uint8(r.IntN(maxLength + 1))
		}
		f.Add(lengths, testenv.Random(seed, r.IntN(200)), uint8(r.IntN(256)), r.IntN(len(lengths))-1)
	}
	var d Decoder
	f.Fuzz(func(t *testing.T, lengths, data []byte, count uint8, stop int) {
		lengths = append([]uint8(nil), lengths[:min(len(lengths), maxSymbols)]...)
		for i := range lengths {
			lengths[i] %= maxLength + 1
		}
		var r bitio.Reader
		must(t, errors.Join(d.Reset(lengths, stop), r.Reset(testenv.Guarded(t, data), 0)))
		got := testenv.Guarded(t, make([]uint16, int(count)+len(data)%5))
		n, err := d.Decode(got, &r, int(count))
		want, end, ok := naiveDecode(lengths, data, int(count), stop)
		testenv.SameElements(t, "symbols", got[:n], want)
		if ok != (err == nil) || r.Offset() != end {
			t.Fatalf("got %v at bit %d; want success %v at %d", err, r.Offset(), ok, end)
		}
	})
}

func TestBadArguments(t *testing.T) {
	var (
		e     Encoder
		d     Decoder
		w     bitio.Writer
		r     bitio.Reader
		three = []uint32{1, 1, 1}
		buf   = make([]uint8, maxSymbols+1)
	)
	decodeErr := func(count int) error { _, err := d.Decode(make([]uint16, 8), &r, count); return err }
	for i, c := range []struct{ got, want error }{
		{Lengths(buf, make([]uint32, len(buf)), 10), errAlphabet},
		{Lengths(buf[:2], three, 10), errShortBuffer},
		{Lengths(buf, three, 0), errLimit},
		{Lengths(buf, three, 1), errLimit},
		{Lengths(buf, three, maxLength+1), errLimit},
		{e.Encode(&w, []uint16{0}), canonical.ErrNoCode},
		{e.Reset(buf), errAlphabet},
		{e.Reset([]uint8{maxLength + 1}), canonical.ErrLength},
		{e.Reset([]uint8{1, 1, maxLength}), canonical.ErrOversubscribed},
		{e.Reset([]uint8{1, 0, 1}), nil},
		{e.Encode(&w, []uint16{0, 2, 1, 0}), canonical.ErrNoCode},
		{e.Encode(&w, []uint16{0, 2, maxSymbols, 0}), canonical.ErrNoCode},
		{r.Reset([]byte{0xff, 0, 0, 0, 0, 0, 0, 0, 0}, 0), nil},
		{decodeErr(1), canonical.ErrBadCode},
		{d.Reset(buf, -1), errAlphabet},
		{d.Reset([]uint8{maxLength + 1}, -1), canonical.ErrLength},
		{d.Reset([]uint8{1}, -1), nil},
		{decodeErr(1), canonical.ErrBadCode},
		{decodeErr(-1), errShortBuffer},
		{decodeErr(9), errShortBuffer},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

func BenchmarkCode(b *testing.B) {
	var (
		freq    [256]uint32
		lengths [256]uint8
		symbols []uint16
		e       Encoder
		d       Decoder
		w       bitio.Writer
		r       bitio.Reader
	)
	for _, letter := range testenv.Text(1, 100_000) {
		symbols = append(symbols, uint16(letter))
		freq[letter]++
	}
	must(b, errors.Join(Lengths(lengths[:], freq[:], 17), e.Reset(lengths[:]), d.Reset(lengths[:], -1), e.Encode(&w, symbols)))
	b.Run("Encode", func(b *testing.B) {
		b.SetBytes(int64(len(symbols)))
		for range b.N {
			w.Reset(w.Bytes()[:0])
			must(b, e.Encode(&w, symbols))
		}
	})
	b.Run("Decode", func(b *testing.B) {
		b.SetBytes(int64(len(symbols)))
		for range b.N {
			must(b, r.Reset(w.Bytes(), 0))
			_, err := d.Decode(symbols, &r, len(symbols))
			must(b, err)
		}
	})
}
