package wzip

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The golden index is what version 1 of its format means. Never write it again.
func TestGoldenIndex(t *testing.T) {
	saved, err := os.ReadFile("testdata/v1-gamma.wz.wzi")
	testenv.NoErr(t, err)
	file := readGolden(t, "gamma")
	data := mustDecompress(t, file)
	text := loadIndex(t, saved).Open(bytes.NewReader(file))
	for at := 0; at+20 < len(data); at += 997 {
		wantMatches(t, text, data, data[at:at+20])
		wantRange(t, text, data, at, 20)
	}
	// Every platform writes the same bytes.
	testenv.SameBytes(t, savedIndex(t, file), saved)
}

func TestIndexFollowsItsSpecification(t *testing.T) {
	_, file := searchSample(t)
	for _, file := range [][]byte{file, readGolden(t, "gamma")} {
		checkIndexBySpec(t, savedIndex(t, file), file)
	}
}

func TestBuildIndexSettingsAndErrors(t *testing.T) {
	data, file := searchSample(t)
	want := savedIndex(t, file)
	eachConcurrency(t, func(t *testing.T, workers int) {
		x, err := BuildIndex(bytes.NewReader(file), ReaderConfig{Concurrency: workers, MaxOutput: int64(len(data))})
		testenv.NoErr(t, err)
		testenv.SameBytes(t, x.saved, want)

		damaged := slices.Clone(file)
		damaged[len(split(file)[0])+len(split(file)[1])-1]++
		for want, src := range map[error]io.Reader{
			ErrTooLarge:         bytes.NewReader(slices.Concat(file, file)),
			io.ErrUnexpectedEOF: bytes.NewReader(file[:len(file)-1]),
			errChecksum:         bytes.NewReader(damaged),
			errNoSource:         nil,
		} {
			if x, err := BuildIndex(src, ReaderConfig{Concurrency: workers, MaxOutput: int64(len(data))}); x != nil || err != want {
				t.Errorf("got %v, want %v", err, want)
			}
		}
	})
}

func TestOtherCodersAreRefused(t *testing.T) {
	for _, name := range []string{"range", "adaptive"} {
		_, err := BuildIndex(bytes.NewReader(slices.Concat(readGolden(t, "gamma"), readGolden(t, name))), ReaderConfig{})
		if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "compress it again") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestDamagedIndexIsRefused(t *testing.T) {
	data, file := searchSample(t)
	saved := savedIndex(t, file)
	x := loadIndex(t, saved)
	for at := range saved {
		saved[at] ^= 1 << (at % 8)
		flipped := x.UnmarshalBinary(saved)
		saved[at] ^= 1 << (at % 8)
		if cut := x.UnmarshalBinary(saved[:at]); !errors.Is(flipped, ErrCorrupt) || !errors.Is(cut, ErrCorrupt) {
			t.Fatalf("byte %d: got %v when flipped, and %v when cut", at, flipped, cut)
		}
	}
	clear(saved)
	wantMatches(t, x.Open(bytes.NewReader(file)), data, data[100:103])
}

// sealed returns an index with these fields, and the right checksum.
func sealed(fields []byte) []byte {
	saved := append([]byte("WZIX\x01"), fields...)
	return binary.BigEndian.AppendUint32(saved, crc32.Checksum(saved, crc32.MakeTable(crc32.Castagnoli)))
}

func TestClaimsOfAnIndexAllocateNothing(t *testing.T) {
	largest := blockHeader{length: maxBlockSize, size: maxBlockSize - 1, alphabet: []byte("ab")}
	entry := append(largest.appendTo(nil), 0, 0, 0, 0)
	for _, c := range []struct {
		saved []byte
		want  string
	}{
		{[]byte("WZIP\x01\x00"), "not a wzip index"},
		{[]byte("WZIX\x02"), "index has version 2"},
		{sealed(nil), "describe no wzip file"},
		{sealed([]byte{0, 0}), "describe no wzip file"},
		{sealed(binary.AppendUvarint(nil, 1<<62)), "describe no wzip file"},
		{sealed(binary.AppendUvarint(slices.Clip(entry), maxBlockSize)), "describe no wzip file"},
		{sealed(slices.Concat(entry, []byte{100}, make([]byte, 101))), "describe no wzip file"},
	} {
		testenv.WantAllocation(t, 16<<10, func() {
			if err := new(Index).UnmarshalBinary(c.saved); !errors.Is(err, ErrCorrupt) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%q: got %v, want %q", c.saved, err, c.want)
			}
		})
	}
}

// queryForged checks that queries end, in range, whatever the index says.
func queryForged(t *testing.T, fields, file []byte, patterns ...[]byte) {
	var x Index
	err := x.UnmarshalBinary(sealed(fields))
	if err != nil {
		testenv.WantErr(t, err, errIndexFields)
		return
	}
	text := x.Open(bytes.NewReader(file))
	for _, pattern := range patterns {
		count, errCount := text.Count(pattern)
		offsets, errFind := findAll(text, pattern)
		_, errRead := text.ReadAt(make([]byte, 3), min(sampleSpacing-3, text.Size()-3))
		for _, err := range []error{errCount, errFind, errRead} {
			if err != nil && !isDamage(err) && text.Size() >= 3 {
				t.Fatalf("error of the wrong kind: %v", err)
			}
		}
		if count < 0 || count > 2*text.Size() || !slices.IsSorted(offsets) || (len(offsets) > 0 && offsets[len(offsets)-1] >= text.Size()) {
			t.Fatalf("%q: count %d and offsets %d are out of range or order", pattern, count, offsets)
		}
	}
}

func TestForgedIndex(t *testing.T) {
	data, file := searchSample(t)
	fields, r := indexFormat.Fields(savedIndex(t, file)), testenv.Rand(1)
	for range testenv.BySize(500, 1500, 400_000) {
		// Most lone changes break the sums. One that a neighbour makes up for does not.
		forged, at, change := slices.Clone(fields), r.IntN(len(fields)-16), byte(1+r.IntN(1<<r.IntN(8)))
		forged[at] += change
		forged[at+1+r.IntN(16)] -= change * byte(r.IntN(2))
		start := r.IntN(minSearchedLen)
		queryForged(t, forged, file, data[start:start+2], data[start:start+20])
	}
}

func TestIndexWithoutUsefulSamples(t *testing.T) {
	data := testenv.Text(1, 1<<16)
	file := compress(t, WriterConfig{}, data)
	x := loadIndex(t, savedIndex(t, file))
	clear(x.entries[0].samples)
	if _, err := findAll(x.Open(bytes.NewReader(file)), data[9000:9100]); !errors.Is(err, errOtherFile) {
		t.Errorf("got %v", err)
	}
}

func FuzzIndex(f *testing.F) {
	data, file := searchSample(f)
	fields := indexFormat.Fields(savedIndex(f, file))
	f.Add(fields, data[100:120])
	f.Add(fields, data[minSearchedLen-40:minSearchedLen+2])
	f.Add([]byte{0}, []byte("e"))
	f.Fuzz(func(t *testing.T, fields, pattern []byte) {
		if len(pattern) > 0 && len(pattern) <= maxPatternLen {
			queryForged(t, fields, file, pattern, data[500:530])
		}
	})
}

// Whichever read fails, and however, the query fails and the next one works.
func TestFailureOfTheSourceDoesNotStick(t *testing.T) {
	data, file := searchSample(t)
	x, pattern := loadIndex(t, savedIndex(t, file)), data[200:203]
	open := func(failing int, fail func(p []byte) (int, error)) (text *Text, calls *int) {
		calls = new(int)
		return x.Open(readAtFunc(func(p []byte, offset int64) (int, error) {
			*calls++
			if *calls == failing {
				return fail(p)
			}
			return bytes.NewReader(file).ReadAt(p, offset)
		})), calls
	}
	text, calls := open(0, nil)
	_, err := findAll(text, pattern)
	testenv.NoErr(t, err)
	for failing := 1; failing <= *calls; failing++ {
		for _, c := range []struct {
			fail func(p []byte) (int, error)
			want error
		}{
			{func([]byte) (int, error) { return 0, testenv.ErrBroken }, testenv.ErrBroken},
			{func([]byte) (int, error) { return -1, nil }, errReadAtCount},
			{func(p []byte) (int, error) { return len(p) + 1, nil }, errReadAtCount},
			{func([]byte) (int, error) { return 0, nil }, errReadAtCount},
		} {
			text, _ := open(failing, c.fail)
			_, err := findAll(text, pattern)
			testenv.WantErr(t, err, c.want)
			wantMatches(t, text, data, pattern)
		}
		text, _ := open(failing, func([]byte) (int, error) { panic(testenv.ErrBroken) })
		wantPanic(t, func() { _, _ = findAll(text, pattern) })
		wantMatches(t, text, data, pattern)
	}
}

// wantRightOrDamaged runs queries of each kind, and returns whether any failed.
func wantRightOrDamaged(t *testing.T, text *Text, data []byte) (failed bool) {
	t.Helper()
	check := func(query string, right bool, err error) {
		failed = failed || err != nil
		if (err == nil && !right) || (err != nil && !isDamage(err)) {
			t.Errorf("%s: wrong result, or wrong kind of error: %v", query, err)
		}
	}
	for _, pattern := range [][]byte{data[100:102], data[700:730]} {
		want := plainScan(data, pattern)
		count, err := text.Count(pattern)
		check("Count", count == int64(len(want)), err)
		offsets, err := findAll(text, pattern)
		check("Find", slices.Equal(offsets, want), err)
	}
	for _, length := range []int{256, len(data)} {
		got := make([]byte, length)
		_, err := text.ReadAt(got, 0)
		check("ReadAt", bytes.HasPrefix(data, got), err)
	}
	return failed
}

func TestDamagedFileGivesNoWrongResult(t *testing.T) {
	data, file := searchSample(t)
	x, step := loadIndex(t, savedIndex(t, file)), testenv.BySize(9, 3, 1)
	for at := 0; at < len(file); at += step {
		damaged := slices.Clone(file)
		damaged[at] ^= 1 << (at % 8)
		if noticed := wantRightOrDamaged(t, x.Open(bytes.NewReader(damaged)), data); !noticed {
			t.Fatalf("no query noticed damage at byte %d", at)
		}
		if _, err := x.Open(bytes.NewReader(file[:at])).Count([]byte("a")); !isDamage(err) {
			t.Fatalf("cut at byte %d: got %v", at, err)
		}
	}
}

func TestAnotherFilesIndex(t *testing.T) {
	data := testenv.Text(1, 3*minSearchedLen)
	c := WriterConfig{BlockSize: minSearchedLen}
	file, changed := compress(t, c, data), slices.Clone(data)
	changed[len(data)-1]++
	x := loadIndex(t, savedIndex(t, file))
	for name, other := range map[string][]byte{
		"changed byte": compress(t, c, changed),
		"shorter":      compress(t, c, data[:2*minSearchedLen]),
		"longer":       slices.Concat(file, file),
		"empty":        compress(t, c, nil),
		"other blocks": compress(t, WriterConfig{}, data),
		"other coder":  compress(t, WriterConfig{BlockSize: minSearchedLen, Coder: Range}, data),
	} {
		text := x.Open(bytes.NewReader(other))
		_, errCount := text.Count([]byte{0xff})
		_, errFind := findAll(text, []byte{0xff})
		if _, errRead := text.ReadAt(make([]byte, 1), 0); errCount != errOtherFile || errFind != errOtherFile || errRead != errOtherFile {
			t.Errorf("%s: got %v, %v and %v", name, errCount, errFind, errRead)
		}
	}
	if !errors.Is(errOtherFile, ErrCorrupt) {
		t.Error("the error is not ErrCorrupt")
	}
}
