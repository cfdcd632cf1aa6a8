package bztest

import (
	"bytes"
	"slices"
	"strings"
	"sync"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// BlockOf is FromData for a string.
func BlockOf(text string) Block { return FromData([]byte(text)) }

// Banana returns the block of "banana" after a change. Its symbols are
// 3 0 3 3 1 4, and its two tables have the lengths 2 2 2 3 3.
func Banana(change func(b *Block)) Stream {
	b := BlockOf("banana")
	change(&b)
	return Of(b)
}

// WithSymbolCount returns a block of n symbols, the last of which ends it.
func WithSymbolCount(n int) Block {
	return FromColumn(bytes.Repeat([]byte("cba"), n)[:n-1], 0, false)
}

// WideBlock returns a block of n symbols of 20 bits: much input for little work.
func WideBlock(n int) Block {
	b := WithSymbolCount(n)
	b.Tables[0].Lengths = []int{20, 20, 20, 20, 20}
	return b
}

// AllTablesBlock returns a block that uses all byte values and six different tables.
func AllTablesBlock() Block {
	b := FromData(testenv.Random(1, 4000))
	b.Tables = slices.Repeat(b.Tables[:1], 6)
	for i := range b.Tables {
		b.Tables[i].Lengths = slices.Concat(b.Tables[0].Lengths[2*i:], b.Tables[0].Lengths[:2*i])
	}
	for i := range b.Selectors {
		b.Selectors[i] = (i * i / 3) % 6 // an irregular order
	}
	return b
}

// AllLengthsBlock returns a block with codes of every length from 1 to 20.
func AllLengthsBlock() Block {
	b := BlockOf(strings.Repeat("abcdefghijklmnopqrs", 2) + "srqponmlkjihgfedcba")
	for symbol := range b.Tables[0].Lengths {
		b.Tables[0].Lengths[symbol] = min(symbol+1, 20)
	}
	return b
}

// SmallStream has blocks of several kinds, one of them with a false magic.
func SmallStream() Stream {
	return Of(
		FromData(testenv.Text(1, 130)),
		BlockOf("\x02\x03\x07\x09\x0f\x11\x13\x14\x17\x1a\x1d\x1e!#&')+,/"),
		AllLengthsBlock(),
		BlockOf("zzzzzzzzzz"),
	)
}

// LargestBomb is Bomb(9), which is slow to build. Callers must not change it.
var LargestBomb = sync.OnceValue(func() Block { return Bomb(9) })

// BombFile is the file of LargestBomb.
var BombFile = sync.OnceValue(func() []byte { return Of(LargestBomb()).Bytes() })

// WholeBlocks returns the data of the blocks of s that end within size bytes.
func WholeBlocks(s Stream, size int) []byte {
	_, ends := s.Layout()
	whole, _ := slices.BinarySearch(ends, 8*size+1)
	return Of(s.Blocks[:whole]...).Data()
}
