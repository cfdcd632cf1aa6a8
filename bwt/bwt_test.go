package bwt

import (
	"bytes"
	"errors"
	"fmt"
	"math/bits"
	"slices"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// naiveInverse takes one step at a time from the origin.
func naiveInverse(column []byte, origin int) []byte {
	var firstRow [257]int
	for _, b := range column {
		firstRow[int(b)+1]++
	}
	for b := range 256 {
		firstRow[b+1] += firstRow[b]
	}
	next := make([]int, len(column))
	for row, b := range column {
		next[firstRow[b]] = row
		firstRow[b]++
	}
	text := make([]byte, len(column))
	for i := range text {
		origin = next[origin]
		text[i] = column[origin]
	}
	return text
}

func forward(t testing.TB, tr *Transformer, text []byte) (column []byte, origin int) {
	t.Helper()
	column = make([]byte, len(text))
	origin, err := tr.Forward(column, text)
	if err != nil {
		t.Fatal(err)
	}
	return column, origin
}

func inverse(t testing.TB, tr *Transformer, column []byte, origin int) []byte {
	t.Helper()
	text := make([]byte, len(column))
	if err := tr.Inverse(text, column, origin); err != nil {
		t.Fatal(err)
	}
	return text
}

func checkAgainstNaive(t testing.TB, tr *Transformer, text []byte) {
	t.Helper()
	column, origin := forward(t, tr, text)
	wantPositions := testenv.SortedRotations(text)
	wantColumn, wantOrigin := testenv.LastColumn(text, wantPositions)
	if !bytes.Equal(column, wantColumn) || origin != wantOrigin {
		t.Fatalf("Forward(%.60q) = %.60q, %d; want %.60q, %d", text, column, origin, wantColumn, wantOrigin)
	}
	testenv.SameBytes(t, tr.AppendAlphabet(nil), slices.Compact(slices.Sorted(slices.Values(text))))

	positions := make([]uint32, len(text))
	origin, err := tr.ForwardPositions(column, positions, text)
	if err != nil || origin != wantOrigin {
		t.Fatalf("ForwardPositions(%.60q) = %d, %v; want %d", text, origin, err, wantOrigin)
	}
	testenv.SameElements(t, "positions", positions, wantPositions)
	testenv.SameBytes(t, inverse(t, tr, column, origin), text)
}

// checkRoundTrip suits long texts: only the right column leads back to one.
func checkRoundTrip(t testing.TB, tr *Transformer, text []byte) {
	t.Helper()
	column, origin := forward(t, tr, text)
	testenv.SameBytes(t, naiveInverse(column, origin), text)
	testenv.SameBytes(t, inverse(t, tr, column, origin), text)
}

func TestWorkedExamples(t *testing.T) {
	type result struct {
		Column string
		Origin int
	}
	for text, want := range map[string]result{
		"":            {"", 0},
		"x":           {"x", 0},
		"banana":      {"nnbaaa", 3},
		"abracadabra": {"rdarcaaaabb", 2},
		"mississippi": {"pssmipissii", 4},
		"bababa":      {"bbbaaa", 3},
	} {
		column, origin := forward(t, new(Transformer), []byte(text))
		if diff := gocmp.Diff(want, result{string(column), origin}); diff != "" {
			t.Errorf("%q (-want +got):\n%s", text, diff)
		}
	}
}

func TestAllShortStrings(t *testing.T) {
	var tr Transformer
	for letters, longest := range map[string]int{"ab": 14, "abc": 9, "\x00\xfe\xff": 8} {
		var extend func(text []byte)
		extend = func(text []byte) {
			checkAgainstNaive(t, &tr, text)
			if len(text) < longest {
				for _, letter := range []byte(letters) {
					extend(append(text, letter))
				}
			}
		}
		extend(nil)
	}
}

func TestMixedTextsAgainstNaive(t *testing.T) {
	var tr Transformer
	for seed := range uint64(400) {
		checkAgainstNaive(t, &tr, testenv.Mixed(seed, 1+int(seed*seed)%5000))
	}
}

func tile(unit []byte, n int) []byte { return bytes.Repeat(unit, n/len(unit)+1)[:n] }

// shapes are the kinds of text that take different paths through the sorter.
var shapes = map[string]func(seed uint64, n int) []byte{
	"text":   testenv.Text,
	"random": testenv.Random,
	"mixed":  testenv.Mixed,
	"two letters": func(seed uint64, n int) []byte {
		text := testenv.Random(seed, n)
		for i := range text {
			text[i] |= 0xfe
		}
		return text
	},
	"long period":  func(seed uint64, n int) []byte { return tile(testenv.Text(seed, n/3+2), n) },
	"short period": func(seed uint64, n int) []byte { return tile(testenv.Random(seed, 7+int(seed)), n) },
	"edited copies": func(seed uint64, n int) []byte {
		r, text := testenv.Rand(seed), tile(testenv.Text(seed, n/40+1), n)
		for range n / 500 {
			text[r.IntN(n)] = byte(r.Uint32())
		}
		return text
	},
	// Repeats that are few enough to refine, yet stay tied for several sweeps.
	"noise and a refrain": func(seed uint64, n int) []byte {
		r, text := testenv.Rand(seed), testenv.Random(seed, n)
		for range 6 {
			copy(text[r.IntN(n):], tile(text[:min(n, 30)], n/20))
		}
		copy(text[n/2:], text[n-n/50:])
		copy(text[n/2+n/50:], text[:n/50])
		return text
	},
	"fibonacci": func(_ uint64, n int) []byte {
		older, newer := []byte("a"), []byte("ab")
		for len(newer) < n {
			older, newer = newer, slices.Concat(newer, older)
		}
		return newer[:n]
	},
	"thue-morse": func(_ uint64, n int) []byte {
		text := make([]byte, n)
		for i := range text {
			text[i] = byte(bits.OnesCount(uint(i)) % 2)
		}
		return text
	},
	// Every second position is LMS, which needs the most scratch memory.
	"zigzag": func(seed uint64, n int) []byte {
		text := testenv.Random(seed, n)
		for i := range text {
			text[i] = text[i]>>(1+seed%7) | byte(i%2<<7)
		}
		return text
	},
	"long LMS substrings": func(seed uint64, n int) (text []byte) {
		for r := testenv.Rand(seed); len(text) < n; {
			text = append(text, bytes.Repeat([]byte{byte(r.IntN(3))}, 1+r.IntN(300))...)
		}
		return text[:n]
	},
	"one odd byte": func(seed uint64, n int) []byte {
		text := bytes.Repeat([]byte("m"), n)
		text[n/2] = "az"[seed%2]
		return text
	},
}

func TestShapes(t *testing.T) {
	sizes := []int{63, 64, 65, 500, 1023, 1024, 4096, 20_000, 70_001, 900_000}
	if testing.Short() {
		sizes = sizes[:len(sizes)-1]
	}
	for name, shape := range shapes {
		t.Run(name, func(t *testing.T) {
			var tr Transformer
			for _, n := range sizes {
				for seed := range uint64(1 + min(200_000/n, 12)) {
					checkRoundTrip(t, &tr, shape(seed, n))
				}
			}
		})
	}
}

func TestInverterGrowsByWhatIsAsked(t *testing.T) {
	testenv.CountMemory(t)
	const n, bytesPerRow = 500_000, 4
	var v Inverter
	testenv.WantAllocation(t, bytesPerRow*n+20*testenv.KB, func() {
		v.Grow(n)
		_, err := v.AppendRuns([]uint32{n<<8 | 'a'})
		testenv.NoErr(t, err)
	})
}

func TestLongestInput(t *testing.T) {
	if testing.Short() || testenv.Race {
		t.Skip("slow")
	}
	var tr Transformer
	for _, name := range []string{"zigzag", "edited copies"} {
		text := shapes[name](2, maxLen)
		column, origin := forward(t, &tr, text)
		testenv.SameBytes(t, inverse(t, &tr, column, origin), text)
	}
}

func TestInPlace(t *testing.T) {
	var tr Transformer
	for _, shape := range shapes {
		text := shape(1, 30_000)
		wantColumn, wantOrigin := forward(t, &tr, text)
		buf := testenv.Guarded(t, text)
		if origin, err := tr.Forward(buf, buf); origin != wantOrigin || err != nil {
			t.Fatalf("Forward = %d, %v; want %d", origin, err, wantOrigin)
		}
		testenv.SameBytes(t, buf, wantColumn)
		if err := tr.Inverse(buf, buf, wantOrigin); err != nil {
			t.Fatal(err)
		}
		testenv.SameBytes(t, buf, text)
	}
}

func TestInverseOfAnyColumn(t *testing.T) {
	var tr Transformer
	for _, shape := range shapes {
		for seed, n := range []int{1, 9, 300, 1024, 50_000} {
			column := shape(uint64(seed), n)
			for _, origin := range []int{0, n / 3, n - 1} {
				testenv.SameBytes(t, inverse(t, &tr, column, origin), naiveInverse(column, origin))
			}
		}
	}
}

func TestBadArguments(t *testing.T) {
	var (
		tr       Transformer
		v        Inverter
		abc      = []byte("abc")
		tooLong  = make([]byte, maxLen+1)
		errOf    = func(_ int, err error) error { return err }
		twoBytes = []uint32{2<<8 | 'a'}
	)
	for i, c := range []struct{ got, want error }{
		{errOf(tr.Forward(tooLong, tooLong)), errTooLong},
		{errOf(tr.Forward(abc[:2], abc)), errShortBuffer},
		{errOf(tr.ForwardPositions(abc, make([]uint32, 2), abc)), errShortBuffer},
		{errOf(tr.ForwardPositions(abc[:2], make([]uint32, 3), abc)), errShortBuffer},
		{tr.Inverse(tooLong, tooLong, 0), errTooLong},
		{tr.Inverse(abc[:2], abc, 0), errShortBuffer},
		{tr.Inverse(abc, abc, -1), errOrigin},
		{tr.Inverse(abc, abc, 3), errOrigin},
		{tr.Inverse(nil, nil, 1), errOrigin},
		{v.Reset(-1), errLimit},
		{v.Reset(maxLen + 1), errLimit},
		{v.Reset(3), nil},
		{errOf(v.AppendRuns(twoBytes)), nil},
		{errOf(v.AppendRuns(twoBytes)), errPastLimit},
		{v.Invert(abc[:1], 0), errShortBuffer},
		{errOf(v.InvertSampled(abc, 0, make([]uint32, 2), 0)), errSpacing},
		{errOf(v.InvertSampled(abc, 0, make([]uint32, 1), 1)), errShortBuffer},
		{errOf(v.InvertSampled(abc, 2, make([]uint32, 1), 2)), errOrigin},
		{v.SetColumn(tooLong), errTooLong},
	} {
		if !errors.Is(c.got, c.want) {
			t.Errorf("call %d: got %v, want %v", i, c.got, c.want)
		}
	}
}

func TestWarmTransformerAllocatesNothing(t *testing.T) {
	var tr Transformer
	text, buf := testenv.Records(1, 200_000), make([]byte, 200_000)
	allocations := testing.AllocsPerRun(2, func() {
		origin, err := tr.Forward(buf, text)
		if err := errors.Join(err, tr.Inverse(buf, buf, origin)); err != nil {
			t.Error(err)
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}

// FuzzForward repeats its input with edits, since long repeats are the hard part.
func FuzzForward(f *testing.F) {
	f.Add([]byte("mississippi"), []byte{})
	f.Add(testenv.Text(1, 300), []byte{200, 7, 0, 90, 33, 5})
	var tr Transformer
	f.Fuzz(func(t *testing.T, text, copies []byte) {
		text = slices.Clone(text)
		for ; len(copies) > 1 && len(text) > 0 && len(text) < 20_000; copies = copies[2:] {
			distance := 1 + int(copies[0])*len(text)>>8
			for range 4 * int(copies[1]) {
				text = append(text, text[len(text)-distance])
			}
			text = append(text, copies[0]^copies[1])
		}
		checkRoundTrip(t, &tr, text)
	})
}

// FuzzInverter takes each pair of bytes as a run.
func FuzzInverter(f *testing.F) {
	f.Add([]byte("\x02n\x01b\x00z\x03a"), 3)
	f.Add(testenv.Random(1, 90), 5000)
	var v Inverter
	f.Fuzz(func(t *testing.T, pairs []byte, origin int) {
		const limit = 20_000
		var (
			runs   []uint32
			column []byte
			fit    int
		)
		for total := 0; len(pairs) > 1; pairs = pairs[2:] {
			runs = append(runs, uint32(pairs[0])<<8|uint32(pairs[1]))
			total += int(pairs[0])
			if total <= limit {
				column = append(column, bytes.Repeat(pairs[1:2], int(pairs[0]))...)
				fit++
			}
		}
		if err := v.Reset(limit); err != nil {
			t.Fatal(err)
		}
		if taken, err := v.AppendRuns(runs); taken != fit || (err == nil) != (fit == len(runs)) {
			t.Fatalf("AppendRuns = %d, %v; %d of %d fit", taken, err, fit, len(runs))
		}
		text := make([]byte, v.Len())
		err := v.Invert(text, origin)
		if valid := origin >= 0 && origin < max(len(column), 1); valid != (err == nil) {
			t.Fatalf("origin %d of %d rows: %v", origin, len(column), err)
		} else if valid {
			testenv.SameBytes(t, text, naiveInverse(column, origin))
		}
	})
}

func BenchmarkTransformer(b *testing.B) {
	for _, name := range []string{"text", "random", "edited copies", "fibonacci", "one odd byte"} {
		var tr Transformer
		text := shapes[name](1, 900_000)
		column, origin := forward(b, &tr, text)
		buf := make([]byte, len(text))
		for direction, run := range map[string]func() error{
			"Forward": func() error { _, err := tr.Forward(buf, text); return err },
			"Inverse": func() error { return tr.Inverse(buf, column, origin) },
		} {
			b.Run(fmt.Sprint(direction, "/", name), func(b *testing.B) {
				b.SetBytes(int64(len(text)))
				for range b.N {
					if err := run(); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
