package bztest

import (
	"bytes"
	"math/rand/v2"
	"slices"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A File is streams, one after another.
type File []Stream

// Bytes returns f as it is stored.
func (f File) Bytes() (file []byte) {
	for _, s := range f {
		file = append(file, s.Bytes()...)
	}
	return file
}

// Data returns what f stands for.
func (f File) Data() (data []byte) {
	for _, s := range f {
		data = append(data, s.Data()...)
	}
	return data
}

// Odd returns a valid file in which all that the format leaves free is left to
// chance: the last columns, origins, symbol maps, tables, selectors and padding,
// and whether a block is randomised. Its first stream has a block.
func Odd(r *rand.Rand) File { return odd(r, 900_000) }

// SmallOdd is Odd without the few large blocks, which take most of its time.
func SmallOdd(r *rand.Rand) File { return odd(r, 3000) }

func odd(r *rand.Rand, longest int) File {
	file := make(File, 1+oneIn(r, 4)*r.IntN(3))
	for i := range file {
		s := Stream{Level: 1 + r.IntN(2)*r.IntN(9), Padding: byte(r.Uint32())}
		for range max(1-i, 0) + r.IntN(2)*r.IntN(4) {
			s.Blocks = append(s.Blocks, oddBlock(r, min(s.Level*100_000, longest)))
		}
		file[i] = s
	}
	return file
}

// oneIn returns 1 once in n times, and otherwise 0.
func oneIn(r *rand.Rand, n int) int { return 1 - min(r.IntN(n), 1) }

// upTo returns a number from 1 to 1<<bits, as often small as large.
func upTo(r *rand.Rand, bits int) int { return 1 + r.IntN(1<<r.IntN(bits+1)) }

func oddBlock(r *rand.Rand, limit int) Block {
	for {
		n := upTo(r, 10)
		switch chance := r.IntN(1000); {
		case chance < 2:
			n = limit - r.IntN(2)*r.IntN(limit)
		case chance < 100:
			n = 2000 + upTo(r, 14) // the inverse transform changes its method
		}
		column := oddColumn(r, min(n, limit))
		b := FromColumn(column, r.IntN(len(column)), r.IntN(3) == 0)
		if b.MissingCount {
			continue
		}
		if r.IntN(3) == 0 {
			b.SetColumn(column, alphabetOf(append(oddLetters(r), b.Alphabet...)))
			b.ExtraRows = uint16(r.Uint32() & r.Uint32())
		}
		b.chooseTables(r)
		return b
	}
}

func oddLetters(r *rand.Rand) []byte {
	if r.IntN(20) == 0 {
		// Their symbol map spells a block's magic.
		return []byte{2, 3, 7, 9, 15, 17, 19, 20, 23, 26, 29, 30, 33, 35, 38, 39, 41, 43, 44, 47}
	}
	letters := make([]byte, upTo(r, 11))
	for i := range letters {
		letters[i] = byte(r.Uint32())
	}
	return letters
}

// oddColumn returns 1 to n bytes. The kinds differ in their runs, and in the
// cycles that the inverse transform finds.
func oddColumn(r *rand.Rand, n int) []byte {
	letters, runBits := oddLetters(r), r.IntN(2)*r.IntN(14)
	var column []byte
	for len(column) < n {
		column = append(column, bytes.Repeat(letters[r.IntN(len(letters)):][:1], upTo(r, runBits))...)
	}
	column = column[:n]
	switch r.IntN(6) {
	case 0: // nearly every row leads to itself
		slices.Sort(column)
		for range r.IntN(8) {
			a, b := r.IntN(n), r.IntN(n)
			column[a], column[b] = column[b], column[a]
		}
	case 1: // rows lead on by a fixed distance
		slices.Sort(column)
		cut := r.IntN(n)
		column = slices.Concat(column[cut:], column[:cut])
	case 2: // the transform of a text, once or repeated
		root, _ := testenv.NaiveTransform(column[:min(n, upTo(r, 10))])
		column = nil
		for _, b := range root {
			column = append(column, bytes.Repeat([]byte{b}, n/len(root))...)
		}
	}
	return column
}

func (b *Block) chooseTables(r *rand.Rand) {
	b.Tables = make([]Table, 2+r.IntN(5))
	// The fallback table has a code for every symbol.
	codes, fallback := make([][]uint64, len(b.Tables)), r.IntN(len(b.Tables))
	for i := range b.Tables {
		b.Tables[i] = oddTable(r, len(b.Alphabet)+2, i != fallback)
		codes[i] = b.Tables[i].codes()
	}
	b.Selectors = nil
	table, meanStay := fallback, upTo(r, 6)
	for group := range slices.Chunk(b.Symbols, groupSize) {
		if r.IntN(meanStay) == 0 {
			table = r.IntN(len(b.Tables))
		}
		if slices.ContainsFunc(group, func(s int) bool { return codes[table][s]>>b.Tables[table].Lengths[s] != 0 }) {
			table = fallback
		}
		b.Selectors = append(b.Selectors, table)
	}
	for range min(oneIn(r, 4)*upTo(r, 16), (1<<selectorCountBits)-1-len(b.Selectors)) {
		b.Selectors = append(b.Selectors, r.IntN(len(b.Tables)))
	}
}

// oddTable returns a code for n symbols that may be incomplete and, if mayOversubscribe
// allows it, oversubscribed.
func oddTable(r *rand.Rand, n int, mayOversubscribe bool) Table {
	lengths, deep := []int{1, 1}, r.IntN(3) == 0
	for len(lengths) < n {
		leaf := r.IntN(len(lengths))
		if deep && r.IntN(4) > 0 {
			leaf = len(lengths) - 1
		}
		if lengths[leaf] < maxLength {
			lengths[leaf]++
			lengths = append(lengths, lengths[leaf])
		}
	}
	r.Shuffle(n, func(a, b int) { lengths[a], lengths[b] = lengths[b], lengths[a] })
	for range oneIn(r, 3) * upTo(r, 8) {
		symbol := r.IntN(n)
		if length := 1 + r.IntN(maxLength); mayOversubscribe || length > lengths[symbol] {
			lengths[symbol] = length
		}
	}
	t := Table{Lengths: lengths, Detours: map[int][]int{}}
	for range oneIn(r, 3) * upTo(r, 5) {
		symbol := r.IntN(2) * r.IntN(n)
		t.Detours[symbol] = append(t.Detours[symbol], 1+r.IntN(maxLength))
	}
	return t
}

// Mutate returns the bytes of a file from Odd after one change, to a field or
// to the bytes. The result is seldom valid. It leaves f as it is.
//
// A change to a field keeps the checksums, so that a decoder which overlooks the
// fault is likely to accept the file.
func Mutate(r *rand.Rand, f File) []byte {
	if r.IntN(2) == 0 {
		return mutateBytes(r, f.Bytes())
	}
	f = slices.Clone(f)
	f[0].Blocks = slices.Clone(f[0].Blocks)
	b := &f[0].Blocks[r.IntN(len(f[0].Blocks))]
	b.Tables, b.Selectors, b.Symbols = slices.Clone(b.Tables), slices.Clone(b.Selectors), slices.Clone(b.Symbols)
	table, size := &b.Tables[r.IntN(len(b.Tables))], len(b.Alphabet)+2
	column := columnOf(b.Symbols[:len(b.Symbols)-1], b.Alphabet)
	switch r.IntN(10) {
	case 0:
		b.Origin = []int{r.IntN(len(column)), len(column), b.Origin + len(column)}[r.IntN(3)]
	case 1:
		b.Randomised = !b.Randomised
	case 2:
		b.Selectors = b.Selectors[:max((len(b.Symbols)-1)/groupSize+r.IntN(3)-1, 0)%(len(b.Selectors)+1)]
	case 3:
		b.Selectors[len(b.Selectors)-1] = r.IntN(len(b.Tables) + 2)
	case 4:
		b.Tables = append(b.Tables, slices.Repeat(b.Tables[:1], 5)...)[:1+r.IntN(7)]
	case 5:
		table.Detours = map[int][]int{r.IntN(2) * r.IntN(size): {[]int{0, 1, maxLength, maxLength + 1}[r.IntN(4)]}}
	case 6:
		table.Lengths = slices.Clone(table.Lengths)
		table.Lengths[r.IntN(size)] = r.IntN(maxLength + 2)
	case 7:
		b.Symbols[r.IntN(len(b.Symbols))] = NoCode + r.IntN(size+1)
	case 8: // perhaps a run without its count
		*b = FromRLE1(append(column[:min(len(column), 100)], bytes.Repeat(b.Alphabet[:1], 3+r.IntN(3))...), b.Randomised)
	case 9: // about as much as a block holds
		f[0].Level = 1
		*b = FromColumn(append(column, bytes.Repeat([]byte{1}, 100_002)...)[:99_999+r.IntN(3)], b.Origin%99_999, b.Randomised)
	}
	return f.Bytes()
}

func mutateBytes(r *rand.Rand, file []byte) []byte {
	at := r.IntN(len(file))
	switch r.IntN(8) {
	case 0:
		return file[:at]
	case 1:
		return slices.Delete(file, at, at+1)
	case 2:
		return slices.Insert(file, at, byte(r.Uint32()))
	case 3:
		return append(file, []string{"\x00", "\x00\x00x", "x", "B", "BZ", "BZh", "BZh0", "BZh1", "Bx"}[r.IntN(9)]...)
	case 4:
		at %= 64 // in the first block's header
	}
	file[at] ^= 1 << r.IntN(8)
	return file
}
