package testenv

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// Rand returns a generator that gives the same numbers on every platform.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// Random returns n bytes that cannot be compressed.
func Random(seed uint64, n int) []byte {
	r, data := Rand(seed), make([]byte, n)
	for i := range data {
		data[i] = byte(r.Uint32())
	}
	return data
}

// Text returns n bytes in lines of made-up words, some far more frequent than others.
func Text(seed uint64, n int) []byte {
	const letters, separators = "eeeettaaooiinnsshhrrdlcumwfgypbvk", "           \n"
	r := Rand(seed)
	words := make([][]byte, min(n/8+1, 4096))
	for i := range words {
		for range 2 + r.IntN(8) {
			words[i] = append(words[i], letters[r.IntN(len(letters))])
		}
	}
	text := make([]byte, 0, n+16)
	for len(text) < n {
		word := r.IntN(r.IntN(r.IntN(len(words))+1) + 1) // each draw favours the first words more
		text = append(text, words[word]...)
		text = append(text, separators[r.IntN(len(separators))])
	}
	return text[:n]
}

// Records returns n bytes of a made-up log in JSON lines, which is mostly constant text.
func Records(seed uint64, n int) []byte {
	r, data := Rand(seed), make([]byte, 0, n+256)
	states := []string{"accepted", "running", "finished", "failed"}
	for second := 0; len(data) < n; second += r.IntN(3) {
		data = fmt.Appendf(data, `{"second":%d,"service":"inventory","state":%q,"attempt":%d,"item":"/v1/items/%d"}`+"\n",
			second, states[r.IntN(len(states))], r.IntN(3), r.IntN(2000))
	}
	return data[:n]
}

// Mixed returns n bytes in stretches of text, noise, runs, short periods and
// copies of earlier stretches, to reach the rare paths of every stage.
func Mixed(seed uint64, n int) []byte {
	r := Rand(seed)
	data := make([]byte, 0, n)
	for len(data) < n {
		size := min(1+r.IntN(1<<r.IntN(14)), n-len(data))
		switch r.IntN(6) {
		case 0:
			data = append(data, Text(r.Uint64(), size)...)
		case 1:
			data = append(data, Random(r.Uint64(), size)...)
		case 2:
			low, letters := r.IntN(256), 2+r.IntN(3)
			for range size {
				data = append(data, byte(low+r.IntN(letters)))
			}
		case 3:
			b := byte(r.IntN(256))
			for range min(size, 600) { // more than two of RLE1's longest runs
				data = append(data, b)
			}
		default:
			if len(data) > 0 {
				distance := 1 + r.IntN(min(len(data), 1<<r.IntN(20)))
				for range size {
					data = append(data, data[len(data)-distance])
				}
			}
		}
	}
	return data
}

// Blocks returns inputs that give one group of symbols or many, with few byte
// values or all.
func Blocks() map[string][]byte {
	return map[string][]byte{
		"one byte":       {7},
		"one run":        make([]byte, 1000),
		"short text":     Text(1, 200),
		"text":           Text(2, 40_000),
		"noise":          Random(3, 3000),
		"mixed":          Mixed(4, 20_000),
		"text and noise": slices.Concat(Text(5, 5000), Random(5, 3000), Text(6, 2000)),
		"periodic":       slices.Repeat(slices.Concat(Random(7, 600), []byte("#"), slices.Repeat([]byte("ab"), 300)), 2),
	}
}

// An Element is what the kernels' buffers are made of.
type Element interface {
	~byte | ~uint16 | ~uint32 | ~uint64
}

// WithoutRuns returns n bytes of text in which no byte follows itself, so that
// RLE1 leaves the length unchanged. None is below the newline.
func WithoutRuns(seed uint64, n int) []byte {
	data := Text(seed, n)
	for i := 1; i < n; i++ {
		if data[i] == data[i-1] {
			data[i] = '_'
		}
	}
	return data
}

// Patchwork returns n bytes in stretches of up to longest, which have so little
// in common that it pays to give them blocks of their own.
func Patchwork(seed uint64, n, longest int) []byte {
	r, data := Rand(seed), make([]byte, 0, n)
	for len(data) < n {
		stretch := Mixed(r.Uint64(), min(1+r.IntN(longest), n-len(data)))
		if r.IntN(2) == 0 {
			stretch = Text(r.Uint64(), len(stretch))
		}
		shift := byte(r.Uint32())
		for _, b := range stretch {
			data = append(data, b+shift)
		}
	}
	return data
}
