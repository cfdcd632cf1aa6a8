package sais

import (
	"encoding/binary"
	"math/bits"
)

// reduce sorts the rotations of names that repeat a lot, which splitting would take
// long to tell apart. It applies the whole method of sort.go once more, to names
// in place of bytes, and so shrinks the problem to a half or less in linear time.
func (s *Sorter) reduce(order, names, sizes []uint32, memory arena) {
	n := len(names)
	padded := names[:1+n+cycleSlack]
	copy(order, names)
	turn := uint32(pad(padded, order, 1<<keyBits))
	marks := s.valleyMarks(n)
	count := markValleys(marks, padded[1:], compareNames)

	sorted := memory.take(count)
	shorter := memory.take(1 + count + cycleSlack)
	width := uint32(bits.Len(uint(len(sizes)))+7) / 8
	s.book.text, s.book.width = s.spareBytes((n+1)*int(width)+cycleSlack), width
	spell(s.book.text, padded[1:][:n+1], width)
	listValleys(shorter, marks, width)
	s.sortValleys(sorted, shorter[:count+1], memory)

	positions := shorter
	listValleys(positions, marks, 1)
	positions[0] = uint32(n)
	lookUp(sorted, positions)
	induceNames(order, padded, sorted, sizes, memory.take(len(sizes)))
	for i, row := range order {
		p := row&^afterRise + turn
		order[i] = min(p, p-uint32(n))
	}
}

// spell writes names as text, each in width bytes.
func spell(text []byte, names []uint32, width uint32) {
	if width == 2 {
		for ; len(names) > 4 && len(text) > 8; names, text = names[4:], text[8:] {
			binary.BigEndian.PutUint64(text, uint64(names[0]<<16|names[1])<<32|uint64(names[2]<<16|names[3]))
		}
	}
	for i, name := range names {
		binary.BigEndian.PutUint32(text[i*int(width):], name<<((32-8*width)&31))
	}
}

// afterRise marks, in induceNames, a position whose predecessor rises.
const afterRise = 1 << 31

// induceNames is induce for names, of which sizes holds the counts. A row is just
// a position. There are too many buckets to scan them one by one, or in batches.
func induceNames(rows, padded, valleys, sizes, next []uint32) {
	rows[0] = afterRise // also stands for a vacant row, which the first scan passes over
	repeat(rows, 1)
	endsFromCounts(next, sizes)
	for i := len(valleys) - 1; i >= 0; i-- {
		end := &next[padded[1+valleys[i]]]
		*end--
		rows[*end] = valleys[i]
	}

	copy(next, sizes)
	startsFromCounts(next)
	for _, p := range rows {
		if p < afterRise {
			name, before := padded[p], padded[p-1]
			at := next[name]
			next[name], rows[at] = at+1, p-1|(before-name)&afterRise
		}
	}

	endsFromCounts(next, sizes)
	for i := len(rows) - 1; i >= 0; i-- {
		if p := rows[i] - afterRise; p < afterRise {
			name, before := padded[p], padded[p-1]
			at := next[name] - 1
			next[name], rows[at] = at, p-1|(before-name-1)&afterRise
		}
	}
}

func endsFromCounts(ends, counts []uint32) {
	sum := uint32(0)
	for i, count := range counts {
		sum += count
		ends[i] = sum
	}
}
