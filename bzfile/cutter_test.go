package bzfile_test

import (
	"bytes"
	"encoding/binary"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// recordEnds is the definition of a record, read one character at a time.
func recordEnds(data []byte, c bzfile.MapConfig) (ends []int) {
	delim, quote := c.Delimiter, []byte{c.Quote}
	if delim == nil {
		delim = []byte("\n")
	}
	if len(delim)%2 == 0 && bytes.IndexByte(delim, 0) >= 0 {
		if bytes.HasPrefix(data, []byte("\xFF\xFE")) {
			quote = []byte{c.Quote, 0}
		} else if bytes.HasPrefix(data, []byte("\xFE\xFF")) {
			quote = []byte{0, c.Quote}
		}
	}
	quoted := false
	for at := 0; at < len(data); {
		if !quoted && bytes.HasPrefix(data[at:], delim) {
			at += len(delim)
			ends = append(ends, at)
			continue
		}
		if c.Quote != 0 && bytes.HasPrefix(data[at:], quote) {
			quoted = !quoted
		}
		at += len(quote)
	}
	return ends
}

// withoutHeaders joins the parts, each of which must start with the header.
func withoutHeaders(t *testing.T, parts []bzfile.Part[[]byte], header []byte) (data []byte) {
	t.Helper()
	for i, part := range parts {
		records, found := bytes.CutPrefix(part.Value, header)
		if !found {
			t.Fatalf("part %d does not start with %q", i, header)
		}
		if i == 0 {
			records = part.Value
		}
		data = append(data, records...)
	}
	return data
}

// headerOf returns the header records, and the ends of records at which a part may end.
func headerOf(data []byte, c bzfile.MapConfig) (header []byte, ends []int) {
	ends = recordEnds(data, c)
	switch {
	case c.Header == 0:
		return nil, ends
	case c.Header > len(ends):
		return data, nil
	}
	return data[:ends[c.Header-1]], ends[c.Header-1:]
}

// checkCuts requires a part for each block, which ends with the block's last whole record.
func checkCuts(t *testing.T, r *rand.Rand, data []byte, c bzfile.MapConfig) {
	file := randomFile(t, r, data, len(data)/(1+r.IntN(8))+1)
	header, ends := headerOf(data, c)
	var want [][]byte
	start, blockEnd := 0, 0
	cut := func(end int) {
		want, start = append(want, slices.Concat(header[:min(start, len(header))], data[start:end])), end
	}
	for _, b := range blocksOf(t, file) {
		blockEnd += len(b.Data)
		if n, _ := slices.BinarySearch(ends, blockEnd+1); n > 0 && ends[n-1] > start {
			cut(ends[n-1])
		}
	}
	cut(len(data))

	c.PartSize = 1
	parts, err := mapAll(t, file, c, io.ReadAll)
	testenv.NoErr(t, err)
	if len(parts) != len(want) {
		t.Fatalf("%+v: got %d parts, want %d", c, len(parts), len(want))
	}
	for i, part := range parts {
		testenv.SameBytes(t, part.Value, want[i])
	}
}

// randomRecords returns data that is full of quotes, delimiters and their parts.
func randomRecords(r *rand.Rand, size int) (data []byte, c bzfile.MapConfig) {
	c = bzfile.MapConfig{Quote: []byte{0, '"'}[r.IntN(2)], Header: max(r.IntN(6)-3, 0), Workers: r.IntN(4)}
	kind := []struct{ mark, delim string }{
		{"", "\n"}, {"", "\n\n"}, {"", "aba"}, {"", "</page>"}, {"", strings.Repeat("ab", 128)},
		{"\xFF\xFE", "\n\x00"}, {"\xFE\xFF", "\x00\n"}, {"\xFF\xFE", "\n\x00\n\x00"}, {"\xFF\xFE", "\r\n"},
	}[r.IntN(9)]
	c.Delimiter, data = []byte(kind.delim), []byte(kind.mark)
	for sparse := 1 << r.IntN(13); len(data) < size; {
		words := []string{kind.delim, kind.delim, kind.delim[:r.IntN(len(kind.delim))], `"`, "\"\x00", "\x00\"", strings.Repeat("x", r.IntN(sparse))}
		data = append(data, strings.Repeat(words[r.IntN(len(words))], 1+r.IntN(1+r.IntN(3)))...)
		if r.IntN(200) == 0 {
			data = append(data, strings.Repeat(kind.delim, r.IntN(2000/len(kind.delim)))...)
		}
	}
	return data, c
}

func TestMapCutsAtTheLastWholeRecordOfABlock(t *testing.T) {
	for seed := range uint64(rounds(600)) {
		r := testenv.Rand(seed)
		data, c := randomRecords(r, r.IntN(10<<r.IntN(13)))
		checkCuts(t, r, data, c)
	}
}

func FuzzCutter(f *testing.F) {
	f.Add([]byte("name\n\"a\nb\"\nc"), []byte("\n"), byte('"'), byte(1), uint16(0), uint64(1))
	f.Add([]byte("\n"), []byte("\n\n"), byte(0), byte(0), uint16(3000), uint64(2))
	f.Add([]byte("\xFF\xFE\x01\n\x00\x01\"\x00\n\x00\"\x20"), []byte("\n\x00"), byte('"'), byte(2), uint16(500), uint64(3))
	f.Fuzz(func(t *testing.T, unit, delim []byte, quote, header byte, repeats uint16, seed uint64) {
		if len(delim) == 0 || len(delim) > 256 || quote != 0 && bytes.IndexByte(delim, quote) >= 0 {
			t.Skip()
		}
		data := bytes.Repeat(unit, 1+min(int(repeats), 20_000/(len(unit)+1))) // long enough to be searched from its tail
		checkCuts(t, testenv.Rand(seed), data[:min(len(data), 100_000)], bzfile.MapConfig{Delimiter: delim, Quote: quote, Header: int(header)})
	})
}

func TestMapNamesTheDelimiterOfUTF16(t *testing.T) {
	// U+0A41 and U+4100 hold the bytes of a newline between them, and U+2022 that of a quote.
	const text = "\uFEFF\u4100\u0A41\u4100 \u2022 \"one\n\"\ntwo\n"
	for delim, order := range map[string]binary.AppendByteOrder{"\n\x00": binary.LittleEndian, "\x00\n": binary.BigEndian} {
		var data []byte
		for _, unit := range utf16.Encode([]rune(text)) {
			data = order.AppendUint16(data, unit)
		}
		file := streamOf(t, slices.Collect(slices.Chunk(data, 1))...)
		_, err := mapAll(t, file, bzfile.MapConfig{}, func(io.Reader) ([]byte, error) { panic("called") })
		if want := strings.NewReplacer("\n", `\n`, "\x00", `\x00`).Replace(delim); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s in it", err, want)
		}
		parts, err := mapAll(t, file, bzfile.MapConfig{Delimiter: []byte(delim), Quote: '"', PartSize: 1}, io.ReadAll)
		testenv.NoErr(t, err)
		testenv.SameBytes(t, parts[0].Value, data[:len(data)-2*len("two\n")])
	}
}

func TestMapRefusesAHeaderOfOverOneMiB(t *testing.T) {
	for extra := range 2 {
		header := append(bytes.Repeat([]byte("h"), 1<<20-1+extra), '\n')
		file := streamOf(t, header[:1000], header[1000:], []byte("row\n"))
		parts, err := mapAll(t, file, bzfile.MapConfig{Header: 1, PartSize: 1}, io.ReadAll)
		if extra > 0 {
			if len(parts) > 0 || err == nil || !strings.Contains(err.Error(), "over 1 MiB") {
				t.Errorf("got %d parts and %v", len(parts), err)
			}
			continue
		}
		testenv.NoErr(t, err)
		parts, err = mapAll(t, file, bzfile.MapConfig{Header: 1, Resume: parts[0].Checkpoint}, io.ReadAll)
		testenv.NoErr(t, err)
		testenv.SameBytes(t, joined(parts), append(header, "row\n"...))
	}
}
