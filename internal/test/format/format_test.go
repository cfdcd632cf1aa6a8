// Package format checks what the Reader accepts and rejects, on streams that are
// spelled out field by field, crafted, or written by other encoders.
package format

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func rle1Block(rle1 string) bztest.Block { return bztest.FromRLE1([]byte(rle1), false) }

// level1Block returns a stream whose column is a run of bytes, then literals.
func level1Block(run int, literals string) bztest.Stream {
	column := append(bytes.Repeat([]byte{1}, run), literals...)
	return bztest.Stream{Level: 1, Blocks: []bztest.Block{bztest.FromColumn(column, len(column)-1, false)}}
}

func TestAccepts(t *testing.T) {
	hello, text := bztest.BlockOf("hello"), testenv.Text(1, 3000)
	for name, file := range map[string]bztest.File{
		"no block":           {bztest.Of()},
		"one byte":           {bztest.Of(bztest.BlockOf("x"))},
		"empty streams":      {bztest.Of(), bztest.Of(hello), bztest.Of(), bztest.Of(), bztest.Of(hello), bztest.Of()},
		"a limit per stream": {level1Block(100_000, ""), {Level: 2, Blocks: level1Block(200_000, "").Blocks}},
		"padding of ones":    {{Level: 9, Blocks: []bztest.Block{hello}, Padding: 0xff}, bztest.Of(hello)},
		"full by a run":      {level1Block(100_000, "")},
		"full by a literal":  {level1Block(99_998, "\x00\x02")},
		"many tiny blocks":   {bztest.Of(slices.Repeat([]bztest.Block{hello, bztest.BlockOf("!")}, 300)...)},

		"counts 252 to 255":    {bztest.Of(rle1Block("aaaa\xfcbbbb\xfdcccc\xfedddd\xff"))},
		"byte after its count": {bztest.Of(rle1Block("aaaa\x00aaaa\x00aaa"), rle1Block("aaaaaaaaaab"))},
		"run across blocks":    {bztest.Of(rle1Block("xaaa"), rle1Block("aa\x05"), rle1Block("\x05\x05\x05y"))},

		"49 to 101 symbols":    {bztest.Of(bztest.WithSymbolCount(49), bztest.WithSymbolCount(50), bztest.WithSymbolCount(51), bztest.WithSymbolCount(100), bztest.WithSymbolCount(101))},
		"1999 to 2001 symbols": {bztest.Of(bztest.WithSymbolCount(1999), bztest.WithSymbolCount(2000), bztest.WithSymbolCount(2001))},
		"all bytes and tables": {bztest.Of(bztest.AllTablesBlock())},
		"lengths 1 to 20":      {bztest.Of(bztest.AllLengthsBlock())},
		"18002 selectors":      {bztest.Banana(func(b *bztest.Block) { b.Selectors = make([]int, 18002) })},
		"32767 selectors":      {bztest.Banana(func(b *bztest.Block) { b.Selectors = slices.Repeat([]int{1}, 32767) })},
		"detours":              {bztest.Banana(func(b *bztest.Block) { b.Tables[0].Detours = map[int][]int{0: {20, 1}, 4: {1, 20, 1}} })},
		"slack in the map": {bztest.Banana(func(b *bztest.Block) {
			b.SetColumn([]byte("nnbaaa"), []byte("\x00abcn\xff"))
			b.ExtraRows = 0xffff
		})},
		"incomplete table":        {bztest.Banana(func(b *bztest.Block) { b.Tables[0].Lengths = []int{3, 9, 3, 20, 3} })},
		"incomplete spare table":  {bztest.Banana(func(b *bztest.Block) { b.Tables[1].Lengths = []int{9, 9, 9, 9, 9} })},
		"over-subscribed table":   {bztest.Banana(func(b *bztest.Block) { b.Tables[0].Lengths = []int{2, 2, 3, 2, 2} })},
		"over-subscribed, unused": {bztest.Banana(func(b *bztest.Block) { b.Tables[1].Lengths = []int{1, 1, 1, 1, 1} })},

		"randomised and plain": {bztest.Of(bztest.FromRLE1(text, true), bztest.FromData(text), bztest.FromRLE1(text[:618], true))},
		"randomised, all 512":  {bztest.Of(bztest.FromColumn(testenv.Random(2, 300_000), 7, true))},
		"periodic, any origin": {bztest.Of(bztest.FromColumn([]byte("bbbaaa"), 0, false), bztest.FromColumn([]byte("bbbaaa"), 2, false))},
		"transform of nothing": {bztest.Of(bztest.FromColumn([]byte("baacdcd"), 1, false), bztest.FromColumn(testenv.Random(3, 20_000), 9, false))},

		"magic in the map": {bztest.Of(bztest.BlockOf("\x02\x03\x07\x09\x0f\x11\x13\x14\x17\x1a\x1d\x1e!#&')+,/"), hello)},
	} {
		t.Run(name, func(t *testing.T) {
			stored := file.Bytes()
			if got := libtest.WantEveryWay(t, stored, file.Data(), nil); got.InputOffset != int64(len(stored)) {
				t.Errorf("InputOffset is %d, want %d", got.InputOffset, len(stored))
			}
		})
	}
}

func TestAcceptsMagicsInsideABlock(t *testing.T) {
	inner := bztest.Of(bztest.BlockOf("not data")).Bytes()
	for name, payload := range map[string][]byte{
		"block magic":  []byte("x1AY&SYx"),
		"end magic":    []byte("x\x17rE8P\x90x"),
		"whole stream": inner,
	} {
		t.Run(name, func(t *testing.T) {
			visible := 0
			for shift := range 8 {
				b := bztest.Hiding(payload)
				b.Selectors = append(b.Selectors, make([]int, shift)...)
				s := bztest.Of(b, bztest.BlockOf("after"))
				visible += bytes.Count(s.Bytes(), payload)
				libtest.WantEveryWay(t, s.Bytes(), s.Data(), nil)
			}
			if visible != 1 {
				t.Errorf("the payload lies on a byte border at %d of 8 shifts, want 1", visible)
			}
		})
	}
}

func TestRejects(t *testing.T) {
	const (
		tableCount = "invalid number of Huffman trees"
		length     = "Huffman length out of range"
		origin     = "origPtr out of bounds"
	)
	symbols := func(s ...int) bztest.Stream { return bztest.Banana(func(b *bztest.Block) { b.SetSymbols(s) }) }
	detour := func(table, symbol, to int) bztest.Stream {
		return bztest.Banana(func(b *bztest.Block) { b.Tables[table].Detours = map[int][]int{symbol: {to}} })
	}
	fewSelectors := bztest.WithSymbolCount(51)
	fewSelectors.Selectors = []int{0}

	for name, c := range map[string]struct {
		stream  bztest.Stream
		cause   bzip2.StructuralError
		ownText bool // compress/bzip2 does not see this fault
	}{
		"block magic": {stream: bztest.Banana(func(b *bztest.Block) { b.Magic++ }), cause: "bad magic value found"},
		"block CRC":   {stream: bztest.Banana(func(b *bztest.Block) { b.CRC ^= 1 << 31 }), cause: "block checksum mismatch"},
		"stream CRC":  {stream: bztest.Stream{Level: 9, CRCError: 1}, cause: "file checksum mismatch"},
		"empty map":   {stream: bztest.Banana(func(b *bztest.Block) { b.Alphabet, b.ExtraRows = nil, 1 }), cause: "no symbols in input"},

		"0 tables": {stream: bztest.Banana(func(b *bztest.Block) { b.Tables, b.Symbols = nil, nil }), cause: tableCount},
		"1 table":  {stream: bztest.Banana(func(b *bztest.Block) { b.Tables = b.Tables[:1] }), cause: tableCount},
		"7 tables": {stream: bztest.Banana(func(b *bztest.Block) { b.Tables = slices.Repeat(b.Tables[:1], 7) }), cause: tableCount},

		"no selector":          {stream: bztest.Banana(func(b *bztest.Block) { b.Selectors = nil }), cause: "no tree selectors given"},
		"bad selector":         {stream: bztest.Banana(func(b *bztest.Block) { b.Selectors = []int{2} }), cause: "tree index too large"},
		"bad surplus selector": {stream: bztest.Banana(func(b *bztest.Block) { b.Selectors = append(make([]int, 20_000), 2) }), cause: "tree index too large"},
		"too few selectors":    {stream: bztest.Of(fewSelectors), cause: "insufficient selector indices for number of symbols"},

		"start length 0":        {stream: detour(0, 0, 0), cause: length},
		"start length 21":       {stream: detour(0, 0, 21), cause: length},
		"length passes 0":       {stream: detour(0, 2, 0), cause: length},
		"spare table passes 21": {stream: detour(1, 4, 21), cause: length},
		"no such code": {stream: bztest.Banana(func(b *bztest.Block) {
			b.Tables[0].Lengths[4], b.Symbols[2] = 4, bztest.NoCode
		}), cause: "bits match no Huffman code", ownText: true},

		"overfull by a run":     {stream: level1Block(100_001, ""), cause: "repeats past end of block"},
		"overfull by a literal": {stream: level1Block(100_000, "\x00"), cause: "data exceeds block size"},
		"overfull at level 9":   {stream: symbols(append(bztest.RunSymbols(900_001), 4)...), cause: "repeats past end of block"},
		"run wraps 32 bits":     {stream: symbols(append(make([]int, 32), 3, 4)...), cause: "repeat count too large"},
		"run wraps 64 bits":     {stream: symbols(append(make([]int, 64), 3, 4)...), cause: "repeat count too large"},

		"origin at the end": {stream: bztest.Banana(func(b *bztest.Block) { b.Origin = 6 }), cause: origin},
		"largest origin":    {stream: bztest.Banana(func(b *bztest.Block) { b.Origin = 1<<24 - 1 }), cause: origin},
		"empty block":       {stream: bztest.Banana(func(b *bztest.Block) { b.Origin, b.CRC, b.Symbols = 0, 0, []int{4} }), cause: origin},
		"count missing":     {stream: bztest.Of(rle1Block("baaaa")), cause: "block ends before a run's count", ownText: true},
	} {
		t.Run(name, func(t *testing.T) {
			file := c.stream.Bytes()
			libtest.WantEveryWay(t, file, nil, c.cause)

			good := bztest.Of(bztest.BlockOf("good"))
			libtest.WantEveryWay(t, append(good.Bytes(), file...), good.Data(), c.cause)

			if _, err := io.ReadAll(stdbzip2.NewReader(bytes.NewReader(file))); (err != c.cause) != c.ownText {
				t.Errorf("compress/bzip2 returns %v", err)
			}
		})
	}
}

func TestRejectsHeaders(t *testing.T) {
	rest := bztest.Of(bztest.BlockOf("x")).Bytes()[4:]
	for header, cause := range map[string]bzip2.StructuralError{
		"AZh9":             "bad magic value",
		"Bzh9":             "bad magic value",
		"\x00\x00\x00\x00": "bad magic value",
		"BZ09":             "non-Huffman entropy encoding",
		"BZh0":             "invalid compression level",
		"BZh:":             "invalid compression level",
	} {
		libtest.WantEveryWay(t, append([]byte(header), rest...), nil, cause)
	}
}

func TestWhatFollowsAStream(t *testing.T) {
	s := bztest.Of(bztest.BlockOf("data"))
	file := s.Bytes()
	for _, c := range []struct {
		tail string
		end  error
	}{
		{"\x00", nil},
		{strings.Repeat("\x00", 100_003), nil},
		{strings.Repeat("\x00", 100_003) + "\x01", bzip2.ErrTrailingData},
		{"\n", bzip2.ErrTrailingData},
		{"B\x00", bzip2.ErrTrailingData},
		{"BZ0", bzip2.ErrTrailingData},
		{"BZh0", bzip2.ErrTrailingData},
		{"B", io.ErrUnexpectedEOF},
		{"BZ", io.ErrUnexpectedEOF},
		{"BZh", io.ErrUnexpectedEOF},
	} {
		t.Run(fmt.Sprintf("%.8q", c.tail), func(t *testing.T) {
			got := libtest.WantEveryWay(t, slices.Concat(file, []byte(c.tail)), s.Data(), c.end)
			if got.InputOffset != int64(len(file)) {
				t.Errorf("InputOffset is %d, want %d", got.InputOffset, len(file))
			}
		})
	}
	libtest.WantEveryWay(t, append(file, "BZh9 and then junk"...), s.Data(), bzip2.StructuralError("bad magic value found"))

	if !errors.As(bzip2.ErrTrailingData, new(stdbzip2.StructuralError)) {
		t.Error("ErrTrailingData is no StructuralError")
	}
}

func TestEveryTruncation(t *testing.T) {
	s := bztest.SmallStream()
	file := s.Bytes()
	for size := range len(file) {
		libtest.WantEveryWay(t, file[:size], bztest.WholeBlocks(s, size), io.ErrUnexpectedEOF)
		if size > 0 {
			libtest.WantEveryWay(t, slices.Concat(file, file[:size]), append(s.Data(), bztest.WholeBlocks(s, size)...), io.ErrUnexpectedEOF)
		}
	}
}

func TestEveryBitFlip(t *testing.T) {
	s := bztest.SmallStream()
	file := append(s.Bytes(), bztest.Of(bztest.BlockOf("second")).Bytes()...)
	data := append(s.Data(), "second"...)
	for bit := 0; bit < 8*len(file); bit += testenv.BySize(7, 1, 1) {
		flipped := slices.Clone(file)
		flipped[bit/8] ^= 0x80 >> (bit % 8)
		got, err := libtest.ReadEveryWay(t, flipped)
		switch size := int(got.Size); {
		case size > len(data) || got.SHA256 != testenv.Digest(data[:size]):
			t.Fatalf("bit %d: got %d wrong bytes", bit, size)
		case size < len(bztest.WholeBlocks(s, bit/8)):
			t.Fatalf("bit %d: got %d bytes, fewer than lie before it", bit, size)
		case err == nil && size < len(data):
			t.Fatalf("bit %d: the data ends after %d bytes without an error", bit, size)
		case err != nil && err != io.ErrUnexpectedEOF && !errors.As(err, new(bzip2.StructuralError)):
			t.Fatalf("bit %d: got error %v", bit, err)
		}
	}
}

func TestEveryBitOfBothChecksumsCounts(t *testing.T) {
	for bit := range 32 {
		s := bztest.Banana(func(b *bztest.Block) { b.CRC ^= 1 << bit })
		libtest.WantEveryWay(t, s.Bytes(), nil, bzip2.StructuralError("block checksum mismatch"))
		s = bztest.Of(bztest.BlockOf("banana"))
		s.CRCError = 1 << bit
		libtest.WantEveryWay(t, s.Bytes(), s.Data(), bzip2.StructuralError("file checksum mismatch"))
	}
}

func TestOddStreams(t *testing.T) {
	for seed := range uint64(testenv.BySize(30, 100, 3000)) {
		file := bztest.Odd(testenv.Rand(seed))
		t.Run(fmt.Sprint(seed), func(t *testing.T) { libtest.WantEveryWay(t, file.Bytes(), file.Data(), nil) })
	}
}
