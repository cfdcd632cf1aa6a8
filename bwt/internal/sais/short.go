package sais

// maxShort is the mean size of a bucket up to which scanning the buckets one by one
// costs more than treating the bytes as names.
const maxShort = 20

const longestShort = 256 * maxShort

// sortShort is sortText for a text whose buckets are that small.
func (s *Sorter) sortShort(src []byte) (rows []row, rotatedBy int) {
	n, in := len(src), &s.inducer
	order, names, buckets := s.arena.takeOrder(n), s.arena.takeNames(n), s.takeBits(n)
	clear(buckets)
	for name, b := range in.alphabet {
		setMark(buckets, int(in.starts[int(b)+1]-1))
		in.next[b] = uint32(name)
	}
	for i, b := range src {
		names[i] = in.next[b]
	}
	rotatedBy = s.induceCycle(order, names, buckets, len(in.alphabet))
	for i, r := range order {
		order[i] = r&^0xff | row(in.letters[byte(names[r>>8])]) // induceCycle has padded them
	}
	return order, rotatedBy
}
