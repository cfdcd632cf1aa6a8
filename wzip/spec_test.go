package wzip

import (
	"encoding/binary"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/crc"
)

// This decoder follows docs/wzip-format.md to the letter, and shares only the
// checksum with the real one. It is for valid streams alone.
func decodeBySpec(t testing.TB, stream []byte) (data []byte) {
	t.Helper()
	var covered []byte
	take := func(n int) []byte {
		field := stream[:n]
		stream = stream[n:]
		return field
	}
	header := func(n int) []byte {
		covered = append(covered, stream[:n]...)
		return take(n)
	}
	number := func() int {
		value, n := binary.Uvarint(stream)
		header(n)
		return int(value)
	}
	bitmap := func() (members []int) {
		for i, bits := 0, binary.BigEndian.Uint16(header(2)); i < 16; i++ {
			if (bits>>(15-i))&1 == 1 {
				members = append(members, i)
			}
		}
		return members
	}

	if start := header(5); string(start) != "WZIP\x01" {
		t.Fatal("wrong magic or version")
	}
	newCode := []func([]byte) specCode{specGamma, specRange, specAdaptive}[header(1)[0]]
	for length := -1; length != 0; {
		var block []byte
		length = number()
		if length > 0 {
			if size := number(); size == length {
				block = take(size)
			} else {
				origin := number()
				var alphabet []byte
				for _, group := range bitmap() {
					for _, member := range bitmap() {
						alphabet = append(alphabet, byte(16*group+member))
					}
				}
				block = specInverse(specColumn(newCode(take(size)), alphabet, length), origin)
			}
		}
		data, covered = append(data, block...), append(covered, block...)
		if sum := binary.BigEndian.Uint32(take(4)); sum != crc.Checksum(covered) {
			t.Fatal("wrong checksum")
		}
	}
	if len(stream) > 0 {
		return append(data, decodeBySpec(t, stream)...)
	}
	return data
}

// A specCode returns the next run, given how many of its node came before.
type specCode func(index int) int

func specColumn(nextRun specCode, alphabet []byte, length int) (column []byte) {
	bits, lengths := make([][]int, len(alphabet)), make([]int, 2*len(alphabet))
	lengths[1] = length
	for u := 1; u < len(alphabet); u++ {
		for i := 0; len(bits[u]) < lengths[u]+1; i++ {
			bits[u] = append(bits[u], slices.Repeat([]int{i % 2}, nextRun(i))...)
		}
		bits[u] = bits[u][1:]
		for _, b := range bits[u] {
			lengths[2*u+b]++
		}
	}
	for range length {
		u := 1
		for u < len(alphabet) {
			b := bits[u][0]
			bits[u] = bits[u][1:]
			u = 2*u + b
		}
		column = append(column, alphabet[u-len(alphabet)])
	}
	return column
}

func specInverse(column []byte, origin int) (text []byte) {
	next := make([]int, len(column))
	for i := range next {
		next[i] = i
	}
	slices.SortStableFunc(next, func(i, j int) int { return int(column[i]) - int(column[j]) })
	for row := origin; len(text) < len(column); {
		row = next[row]
		text = append(text, column[row])
	}
	return text
}

func specGamma(tree []byte) specCode {
	at := -1
	bit := func() int {
		at++
		return int((tree[at/8] >> (7 - at%8)) & 1)
	}
	return func(int) int {
		k, run := 0, 1
		for b := bit(); b == 0; b = bit() {
			k++
		}
		for range k {
			run = 2*run + bit()
		}
		return run
	}
}

type specRanger struct {
	words []byte
	x, w  uint64
}

func newSpecRanger(tree []byte) *specRanger {
	words := slices.Concat(tree, make([]byte, 8))
	return &specRanger{words[8:], binary.BigEndian.Uint64(words), (1 << 64) - 1}
}

func (r *specRanger) take(start, width uint64) {
	r.x, r.w = r.x-start, width
	if r.w < 1<<32 {
		r.x, r.w = (r.x<<32)+uint64(binary.BigEndian.Uint32(r.words)), r.w<<32
		r.words = r.words[4:]
	}
}

func (r *specRanger) raw(n int) int {
	step := r.w >> n
	v := r.x / step
	r.take(v*step, step)
	return int(v)
}

func specRange(tree []byte) specCode {
	const classes = 176
	lowest := func(c uint64) (run uint64, raw int) {
		if c < 16 {
			return c, 0
		}
		return (8 + c%8) << (c/8 - 1), int(c/8 - 1)
	}
	start := func(c uint64) uint64 {
		switch c {
		case 1:
			return 0
		case classes + 1:
			return 1 << 20
		}
		r, _ := lowest(c)
		r--
		return (1 << 20) - (classes + 1 - c) - ((1<<20)-classes)*1650*r/(1875*r*r+825*r+121)
	}
	r := newSpecRanger(tree)
	return func(int) int {
		step, c := r.w>>20, uint64(1)
		for start(c+1) <= r.x/step {
			c++
		}
		r.take(step*start(c), step*(start(c+1)-start(c)))
		run, raw := lowest(c)
		return int(run) + r.raw(raw)
	}
}

func specAdaptive(tree []byte) specCode {
	type counter struct{ p, d uint64 }
	r, counters := newSpecRanger(tree), map[[4]int]counter{}
	bit := func(key [4]int) (b int) {
		c, ok := counters[key]
		if !ok {
			c = counter{32768, 2}
		}
		if split, rate := (r.w>>16)*c.p, 65536/c.d; r.x < split {
			r.take(0, split)
			b, c.p = 1, c.p+(((65535-c.p)*rate)>>16)
		} else {
			r.take(split, r.w-split)
			c.p -= (c.p * rate) >> 16
		}
		counters[key] = counter{c.p, min(c.d+1, 128)}
		return b
	}
	level := func(m int) int { return min(m/128, m/256+2, 7) }
	var means [2]int
	return func(index int) int {
		if index == 0 {
			means = [2]int{}
		}
		b, k, run := index%2, 0, 1
		unary := func() int { return bit([4]int{'U', level(means[b]), level(means[1-b]), k}) }
		for more := unary(); more == 1; more = unary() {
			k++
		}
		for range min(k, 2) {
			run = 2*run + bit([4]int{'D', k, run})
		}
		if k > 2 {
			run = (run << (k - 2)) + r.raw(k-2)
		}
		means[b] = (3*means[b] + 256*k) / 4
		return run
	}
}
