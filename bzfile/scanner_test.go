package bzfile_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const magic = "1AY&SY"

// checkAgainstReader requires the Reader's blocks first, and damage if and only
// if the Reader fails.
func checkAgainstReader(t *testing.T, file []byte) {
	want, err := follow(file)
	got, damage := scan(t, file, 0)
	if len(got) < len(want) || !slices.Equal(got[:len(want)], want) || err == nil && len(got) > len(want) {
		t.Fatalf("the Scanner's %d blocks differ from the Reader's %d", len(got), len(want))
	}
	if (err != nil) != (len(damage) > 0) {
		t.Fatalf("the Reader gives %v, the Scanner %v", err, damage)
	}
	if err != nil && damage[0].Err != err.Error() {
		t.Errorf("the Reader gives %v, the Scanner %v", err, damage[0])
	}
	for _, d := range damage {
		if d.Start < 0 || d.Start > d.End || d.End > int64(len(file))*8 {
			t.Errorf("damage %v in a file of %d bytes", d, len(file))
		}
	}
}

func TestScannerAgreesWithReader(t *testing.T) { outsideFiles(t, checkAgainstReader) }

func TestScannerFromEveryOffset(t *testing.T) {
	file := randomFile(t, testenv.Rand(1), testenv.Text(1, 400), 60)
	all := blocksOf(t, file)
	for offset := range int64(len(file)) + 3 {
		want := slices.DeleteFunc(slices.Clone(all), func(b seenBlock) bool { return b.Start/8 < offset })
		got, damage := scan(t, file, offset)
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" || damage != nil {
			t.Fatalf("from %d: damage %v, blocks (-want +got):\n%s", offset, damage, diff)
		}
	}
	if got, damage := scan(t, file, math.MaxInt64); got != nil || damage != nil {
		t.Errorf("from the largest offset: %v, %v", got, damage)
	}
	if _, err := bzfile.NewScanner(bytes.NewReader(file), -1).Next(); err == nil || err == io.EOF {
		t.Errorf("from a negative offset: %v", err)
	}
}

func TestScannerReportsWhatIsLost(t *testing.T) {
	file, b := tenBlocks(t)
	size := int64(len(file)) * 8
	in3, in5 := b[3].Start/8+400, b[5].Start/8+400
	zeroed := slices.Clone(file)
	clear(zeroed[in3:in5])
	falseMagics := []byte(strings.Repeat(magic+"junk", 50))

	for name, c := range map[string]struct {
		file       []byte
		kept       []seenBlock
		start, end int64
		cause      error // nil for any
	}{
		"header deleted":   {file[4:], b, 0, 0, nil},
		"header changed":   {flipBit(file, 3), b, 0, 32, nil},
		"start cut off":    {file[in3:], b[4:], 0, b[4].Start - in3*8, nil},
		"cut in a block":   {file[:in5], b[:5], b[5].Start, in5 * 8, io.ErrUnexpectedEOF},
		"cut in footer":    {file[:len(file)-1], b, b[9].End, size - 8, io.ErrUnexpectedEOF},
		"empty":            {nil, nil, 0, 0, io.ErrUnexpectedEOF},
		"bit in data":      {flipBit(file, in3*8), slices.Concat(b[:3], b[4:]), b[3].Start, b[3].End, nil},
		"bit in magic":     {flipBit(file, b[3].Start), slices.Concat(b[:3], b[4:]), b[3].Start, b[3].End, stream.ErrBlockMagic},
		"stream checksum":  {flipBit(file, b[9].End+60), b, b[9].End, size, stream.ErrChecksum},
		"zeroed":           {zeroed, slices.Concat(b[:3], b[6:]), b[3].Start, b[5].End, nil},
		"bytes deleted":    {slices.Concat(file[:in3], file[in3+99:]), slices.Concat(b[:3], b[4:]), b[3].Start, b[3].End - 99*8, nil},
		"magics inserted":  {slices.Concat(file[:in3], falseMagics, file[in3:]), slices.Concat(b[:3], b[4:]), b[3].Start, b[3].End + 500*8, nil},
		"trailing text":    {slices.Concat(file, []byte("text")), b, size, size + 32, bzip2.ErrTrailingData},
		"zeros, then more": {slices.Concat(file, make([]byte, 3<<20), file), slices.Concat(b, b), size, size + 3<<23 + 32, stream.ErrStranded},
	} {
		t.Run(name, func(t *testing.T) {
			got, damage := scan(t, c.file, 0)
			testenv.SameBytes(t, dataOf(got), dataOf(c.kept))
			if len(damage) != 1 || damage[0].Start != c.start || damage[0].End != c.end || c.cause != nil && damage[0].Err != c.cause.Error() {
				t.Errorf("got damage %v, want [%d, %d) for %v", damage, c.start, c.end, c.cause)
			}
		})
	}
}

func TestScannerSavesBlocksLargerThanTheirLevel(t *testing.T) {
	data := testenv.Text(1, 150_000)
	file := compress(t, data, 9)
	file[3] = '1'
	got, damage := scan(t, file, 0)
	testenv.SameBytes(t, dataOf(got), data)
	if len(damage) != 1 {
		t.Errorf("got damage %v", damage)
	}
}

// The search must see a magic wherever the reads from the source end.
func TestScannerFindsMagicAcrossReads(t *testing.T) {
	file, b := tenBlocks(t)
	rest := file[b[8].Start/8:]
	for _, filler := range []byte{0, 0xFF} {
		for gap := 64<<10 - 10; gap <= 64<<10+2; gap++ {
			got, _ := scan(t, slices.Concat(streamOf(t), bytes.Repeat([]byte{filler}, gap-14), rest), 0)
			testenv.SameBytes(t, dataOf(got), dataOf(b[8:]))
		}
	}
}

// With its last byte deleted, a block can still verify, by taking that byte from
// the next magic.
func TestScannerFindsMagicThatABlockOverlaps(t *testing.T) {
	next := streamOf(t, []byte("next"))[4:]
	for seed := range uint64(20_000) {
		first := streamOf(t, testenv.Random(seed, 20))
		b := blocksOf(t, first)[0]
		file := slices.Concat(first[:b.End/8], next)
		if reached, _ := follow(file); b.End%8 == 0 || len(reached) != 1 {
			continue
		}
		got, damage := scan(t, file, 0)
		if want := b.Data + "next"; string(dataOf(got)) != want || len(damage) != 1 {
			t.Errorf("got %q and %v, want %q and damage", dataOf(got), damage, want)
		}
		return
	}
	t.Fatal("no sample ends like the start of a magic")
}

func TestScannerKeepsEveryUntouchedBlock(t *testing.T) {
	r := testenv.Rand(2)
	file := randomFile(t, r, testenv.Mixed(2, 6000), 500)
	all := blocksOf(t, file)
	for range rounds(400) {
		from := r.IntN(len(file))
		to := min(from+r.IntN(1<<r.IntN(10)), len(file))
		damaged := slices.Concat(file[:from], testenv.Random(r.Uint64(), r.IntN(1<<r.IntN(10))), file[to:])
		checkAgainstReader(t, damaged)
		got, _ := scan(t, damaged, 0)
		for _, b := range all {
			untouched := b.End <= int64(from)*8 || b.Start >= int64(to)*8
			if untouched && !slices.ContainsFunc(got, func(g seenBlock) bool { return g.Data == b.Data }) {
				t.Fatalf("replacing bytes [%d, %d) lost the block at bit %d", from, to, b.Start)
			}
		}
	}
}

func TestScannerReturnsBetweenCostlyFalseBlocks(t *testing.T) {
	const falseBlocks = 700
	bad := flipBit(compress(t, []byte("false"), 9), 32+48)
	file := slices.Concat(bytes.Repeat(bad, falseBlocks), compress(t, []byte("true"), 9))
	for _, offset := range []int64{0, 1} {
		got, damage := scan(t, file, offset)
		if string(dataOf(got)) != "true" || len(damage) != 3 {
			t.Fatalf("got %q and %v", dataOf(got), damage)
		}
		if damage[0].End != damage[1].Start || damage[1].End != damage[2].Start || damage[2].End != got[0].Start {
			t.Errorf("the ranges %v leave gaps", damage)
		}
	}
}

func TestScannerPassesOnSourceErrors(t *testing.T) {
	file, b := tenBlocks(t)
	// A cut connection gives io.ErrUnexpectedEOF, which must not pass for a cut file.
	for _, want := range []error{errors.New("disk"), io.ErrUnexpectedEOF} {
		for _, offset := range []int64{0, 10, b[5].Start/8 + 10} {
			s := bzfile.NewScanner(&failingFile{file, b[5].End/8 - 10, math.MaxInt64, want}, offset)
			var err error
			for err == nil {
				_, err = s.Next()
			}
			_, again := s.Next()
			if err != want || again != want {
				t.Errorf("from %d: got %v and then %v, want %v", offset, err, again, want)
			}
		}
	}
}

func TestScannerReadsEachByteOnceInLargePieces(t *testing.T) {
	file := bytes.Repeat(compress(t, testenv.Random(1, 100_000), 9), 40)
	file[len(file)/2+1000]++
	source := &countingFile{data: file}
	s := bzfile.NewScanner(source, 0)
	for _, err := s.Next(); err != io.EOF; _, err = s.Next() {
		if n, readErr := s.Read(make([]byte, 1)); isDamage(err) && (n != 0 || readErr != io.EOF) {
			t.Errorf("after damage, Read gave %d, %v", n, readErr)
		}
	}
	if source.bytes.Load() != int64(len(file)) || source.calls.Load() > 7 {
		t.Errorf("read %d bytes of %d, in %d calls", source.bytes.Load(), len(file), source.calls.Load())
	}
}

func TestDamageErrorText(t *testing.T) {
	for want, err := range map[string]error{
		"bzfile: damage from byte 4 to 11: unexpected EOF": &bzfile.DamageError{Start: 33, End: 81, Err: io.ErrUnexpectedEOF},
		"bzfile: damage at byte 4: unexpected EOF":         &bzfile.DamageError{Start: 32, End: 32, Err: io.ErrUnexpectedEOF},
	} {
		if err.Error() != want || !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("got %q, want %q", err, want)
		}
	}
}

// To go on from the middle of a block would report sound data as damaged.
func TestScannerFailsAfterItsSourcePanics(t *testing.T) {
	file := compress(t, testenv.Random(1, 150_000), 1)
	panics := true
	s := bzfile.NewScanner(readAtFunc(func(p []byte, offset int64) (int, error) {
		if offset > 0 && panics {
			panic(testenv.ErrBroken)
		}
		return bytes.NewReader(file).ReadAt(p, offset)
	}), 0)
	panics = panicOf(func() { _, _ = s.Next() }) == nil
	if _, err := s.Next(); panics || err == nil || err == io.EOF || isDamage(err) {
		t.Errorf("got %v", err)
	}
}
