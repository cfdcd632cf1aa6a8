package testenv

import (
	"bytes"
	"math/bits"
	"slices"
)

// HardBaseline names the one easy input among HardInputs, with which the others
// are compared.
const HardBaseline = "text-plain"

// HardInputs returns n bytes of each kind that makes block sorters slow: their
// rotations share long prefixes, or nothing at all. The two longest periods
// shrink with n, so that a short input still repeats.
func HardInputs(n int) map[string][]byte {
	repeat := func(unit []byte) []byte { return bytes.Repeat(unit, n/len(unit)+1)[:n] }
	text := zipfText(n + 1)
	return map[string][]byte{
		HardBaseline:         text[:n],
		"period-2":           repeat([]byte("ab")),
		"period-3":           repeat([]byte("abc")),
		"period-1000":        repeat(Random(1, 1000)),
		"period-450000":      repeat(Random(2, min(450_000, n/2+9))),
		"text-100k-repeated": repeat(text[:min(100_000, n/9+1)]),
		"text-32-copies":     repeat(copiesAndRest(text, min(n+1, fullBlock), 32)),
		"fibonacci":          fibonacciWord(n),
		"thue-morse":         thueMorse(n),
		"ruler-2":            ruler(n, 2),
		"ruler-12":           ruler(n, 12),
		"zeros":              make([]byte, n),
		"random":             Random(4, n),
		"mixed":              Mixed(5, n),
	}
}

// fullBlock is the size of a block at level 9, for data without runs.
const fullBlock = 899_981

// copiesAndRest returns n bytes: so many copies of the start of text, and a few other
// bytes. Each row of the transform then has a fixed place among its copies, which defeats
// an inverse that starts its walks at evenly spaced rows.
func copiesAndRest(text []byte, n, copies int) []byte {
	unit := slices.Compact(slices.Clone(text)) // RLE1 must leave the length as it is
	data := bytes.Repeat(unit[:min(len(unit), (n-1)/copies)], copies)
	for len(data) < n {
		data = append(data, "#%"[len(data)%2])
	}
	return data
}

// fibonacciWord returns the start of abaababaabaab..., in which each prefix of a
// Fibonacci length is the two before it, joined. SA-IS recurses deepest on it.
func fibonacciWord(n int) []byte {
	word := []byte("ab")
	for older := 1; len(word) < n; {
		older, word = len(word), append(word, word[:older]...)
	}
	return word[:n]
}

// thueMorse returns the start of abbabaab..., the parity of each position's bits.
func thueMorse(n int) []byte {
	word := make([]byte, n)
	for i := range word {
		word[i] = 'a' + byte(bits.OnesCount(uint(i))%2)
	}
	return word
}

// ruler returns bytes that are lower the more often their position can be halved, with
// so many values for each height. Every level of SA-IS is then half as long as the one
// above, and has many distinct names.
func ruler(n, values int) []byte {
	const top, mostValues, maxHeight = 250, 12, 19 // so that no byte wraps round
	r, text := Rand(6), make([]byte, n)
	for i := range text {
		height := min(bits.TrailingZeros(uint(i)), maxHeight)
		text[i] = byte(top - mostValues*height - r.IntN(values))
	}
	return text
}

// zipfText returns made-up words, twelve to a line, whose frequencies follow
// Zipf's law. Its vocabulary is that of a book, five times Text's.
func zipfText(n int) []byte {
	const letters = "eeeeeetttttaaaaooooiiiinnnnssshhhrrrddllcumwfgypbvk"
	r := Rand(3)
	words := make([][]byte, min(n/8+1, 20_000))
	ends, total := make([]int, len(words)), 0 // word i takes the draws below ends[i]
	for i := range words {
		for range 2 + r.IntN(8) {
			words[i] = append(words[i], letters[r.IntN(len(letters))])
		}
		total += 10_000_000 / (i + 1)
		ends[i] = total
	}
	text := make([]byte, 0, n+16)
	for count := 1; len(text) < n; count++ {
		i, _ := slices.BinarySearch(ends, r.IntN(total)+1)
		text = append(text, words[i]...)
		if count%12 == 0 {
			text = append(text, ".\n"...)
		} else {
			text = append(text, ' ')
		}
	}
	return text[:n]
}
