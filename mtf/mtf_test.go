package mtf

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/bwt"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func moveToFront(list []byte, rank int) {
	b := list[rank]
	copy(list[1:], list[:rank])
	list[0] = b
}

func naiveEncode(src, alphabet []byte) (symbols []uint16) {
	list, run := slices.Clone(alphabet), 0
	endRun := func() {
		for ; run > 0; run = (run - 1) / 2 {
			symbols = append(symbols, uint16((run-1)%2))
		}
	}
	for _, b := range src {
		if rank := bytes.IndexByte(list, b); rank == 0 {
			run++
		} else {
			endRun()
			symbols = append(symbols, uint16(rank+1))
			moveToFront(list, rank)
		}
	}
	endRun()
	return symbols
}

// naiveDecode fails on a bad symbol, or on more than limit bytes.
func naiveDecode(symbols []uint16, alphabet []byte, limit int) (text []byte, ok bool) {
	list, weight := slices.Clone(alphabet), 1
	for _, symbol := range symbols {
		count := 1
		switch {
		case len(list) == 0 || int(symbol) > len(list):
			return nil, false
		case symbol <= runB:
			count, weight = weight*int(symbol+1), weight*2
		default:
			moveToFront(list, int(symbol-1))
			weight = 1
		}
		if len(text)+count > limit {
			return nil, false
		}
		text = append(text, bytes.Repeat(list[:1], count)...)
	}
	return text, true
}

func alphabetOf(text []byte) []byte { return slices.Compact(slices.Sorted(slices.Values(text))) }

func encode(t testing.TB, src, alphabet []byte) []uint16 {
	t.Helper()
	symbols, err := Encode(nil, src, alphabet)
	if err != nil {
		t.Fatal(err)
	}
	return symbols
}

func checkRoundTrip(t *testing.T, text, alphabet []byte) {
	t.Helper()
	symbols := encode(t, testenv.Guarded(t, text), alphabet)
	testenv.SameElements(t, "symbols", symbols, naiveEncode(text, alphabet))
	got := make([]byte, len(text))
	n, err := Decode(got, testenv.Guarded(t, symbols), alphabet)
	if err != nil {
		t.Fatal(err)
	}
	testenv.SameBytes(t, got[:n], text)
}

func TestWorkedExamples(t *testing.T) {
	const a, b = 0, runB
	for text, want := range map[string][]uint16{
		"ardrcaaaabb": {a, 5, 5, 2, 5, 4, a, a, 5, a}, // ranks 0 4 4 1 4 3 0 0 0 4 0
		"":            nil,
		"a":           {a},
		"aa":          {b},
		"aaa":         {a, a},
		"aaaa":        {b, a},
		"aaaaa":       {a, b},
	} {
		if diff := cmp.Diff(want, encode(t, []byte(text), []byte("abcdr"))); diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

func TestLongRuns(t *testing.T) {
	for _, n := range []int{30, 31, 32, chunkSize - 2, chunkSize - 1, chunkSize, 1 << 16, maxLen/2 - 2, maxLen - 2} {
		checkRoundTrip(t, slices.Concat([]byte("b"), bytes.Repeat([]byte("a"), n), []byte("b")), []byte("ab"))
	}
	checkRoundTrip(t, make([]byte, maxLen), []byte{0})
	checkRoundTrip(t, make([]byte, maxLen), []byte{1, 0})
	checkRoundTrip(t, append(make([]byte, maxLen-1), 1), []byte{0, 1})
}

func TestRunOf24Digits(t *testing.T) {
	for last, want := range []int{1<<24 - 1, 1<<24 - 1 + 1<<23} {
		var d Decoder
		testenv.NoErr(t, d.Reset([]byte("a")))
		runs, err := d.AppendRuns(nil, append(make([]uint16, 23), uint16(last)))
		got := 0
		for _, run := range runs {
			got += int(run >> 8)
		}
		if got != want || err != nil {
			t.Errorf("got %d bytes and %v, want %d", got, err, want)
		}
	}
}

func TestEncodeAppends(t *testing.T) {
	got, err := Encode([]uint16{77}, []byte("b"), []byte("ab"))
	if diff := cmp.Diff([]uint16{77, 2}, got); diff != "" || err != nil {
		t.Errorf("%v (-want +got):\n%s", err, diff)
	}
}

func FuzzEncode(f *testing.F) {
	for seed := range uint64(100) {
		f.Add(testenv.Mixed(seed, int(seed*seed)), seed)
	}
	f.Fuzz(func(t *testing.T, text []byte, seed uint64) {
		alphabet := alphabetOf(text)
		testenv.Rand(seed).Shuffle(len(alphabet), func(i, j int) { alphabet[i], alphabet[j] = alphabet[j], alphabet[i] })
		checkRoundTrip(t, text, alphabet)
	})
}

func FuzzDecode(f *testing.F) {
	for seed := range uint64(100) {
		f.Add(testenv.Mixed(seed, int(seed*9)), uint8(seed*37), uint16(250+seed%8))
	}
	f.Fuzz(func(t *testing.T, data []byte, shift uint8, size uint16) {
		const limit = 1 << 14
		alphabet, symbols := make([]byte, size%257), make([]uint16, len(data))
		for i := range alphabet {
			alphabet[i] = byte(i * 7)
		}
		for i, b := range data {
			symbols[i] = (uint16(b) + uint16(shift>>7)) >> (shift % 8)
		}
		want, ok := naiveDecode(symbols, alphabet, limit)
		got := make([]byte, limit)
		if n, err := Decode(got, symbols, alphabet); ok != (err == nil) {
			t.Fatalf("got %v, but the symbols' validity is %v", err, ok)
		} else if ok {
			testenv.SameBytes(t, got[:n], want)
		}
	})
}

func TestBadSymbolIsRefusedAnywhere(t *testing.T) {
	for _, bad := range []uint16{4, 0x100, 0x7fff, 0x8000, 0xffff} {
		for at := range 200 {
			symbols := slices.Repeat([]uint16{2, 0, 3, 1}, 50)
			symbols[at] = bad
			if _, err := Decode(make([]byte, 1000), symbols, []byte("abc")); err != errSymbol {
				t.Fatalf("symbol %#x at %d: got %v", bad, at, err)
			}
		}
	}
}

func TestBadArguments(t *testing.T) {
	ab, buf := []byte("ab"), make([]byte, 4)
	encodeErr := func(src, alphabet []byte) error { _, err := Encode(nil, src, alphabet); return err }
	decodeErr := func(alphabet []byte, src ...uint16) error { _, err := Decode(buf, src, alphabet); return err }
	for i, c := range []struct{ got, want error }{
		{encodeErr(ab, []byte("aba")), errAlphabet},
		{encodeErr(ab, nil), errByte},
		{encodeErr([]byte("abc"), ab), errByte},
		{encodeErr(append(bytes.Repeat(ab, chunkSize-1), "cb"...), ab), errByte},
		{encodeErr(make([]byte, maxLen+1), []byte{0}), errTooLong},
		{decodeErr([]byte("aa"), 0), errAlphabet},
		{decodeErr(nil, 0), errSymbol},
		{decodeErr(ab, 2, 3), errSymbol},
		{decodeErr(ab, 0xffff), errSymbol},
		{decodeErr(ab, 0, runB), errShortBuffer},
		{decodeErr(ab, make([]uint16, 25)...), errRun},
		{decodeErr(ab, append([]uint16{2}, make([]uint16, 25)...)...), errRun},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

// sampleColumn returns what this stage sees of a text.
func sampleColumn(b *testing.B) (column, alphabet []byte) {
	column = testenv.Text(1, 900_000)
	if _, err := new(bwt.Transformer).Forward(column, column); err != nil {
		b.Fatal(err)
	}
	b.SetBytes(int64(len(column)))
	return column, alphabetOf(column)
}

func BenchmarkEncode(b *testing.B) {
	column, alphabet := sampleColumn(b)
	symbols := encode(b, column, alphabet)
	b.ResetTimer()
	for range b.N {
		if _, err := Encode(symbols[:0], column, alphabet); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkAppendRuns(b *testing.B) {
	column, alphabet := sampleColumn(b)
	symbols, runs := encode(b, column, alphabet), make([]uint32, 0, len(column)+1)
	b.ResetTimer()
	for range b.N {
		var d Decoder
		err := d.Reset(alphabet)
		if err == nil {
			_, err = d.AppendRuns(runs, symbols)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
