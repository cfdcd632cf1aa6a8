package bwt

// reduce is sortCycle for very repetitive names, which splitting would take
// long to tell apart. It applies the whole method of sort.go once more, to
// names in place of bytes, and so halves the problem in linear time. With
// no hash table for phrases of names, it sorts them by inducing from the
// valleys in any order, which is the first step of Nong, Zhang and Chan.
func reduce(order, names []uint32, distinct int, memory arena) {
	n := len(names)
	if n == 1 {
		order[0] = 0
		return
	}
	// From here on, a name's low bit says whether its position rises. Falling
	// rotations come first among those with one name, so the order is kept.
	first := findValley(names)
	count := 0
	next := names[first]<<1 | 1
	for _, part := range [][]uint32{names[:first], names[first:]} {
		for i := len(part) - 1; i >= 0; i-- {
			name := part[i]<<1 | bit(part[i]<<1 < next)
			count += int(next &^ name & 1)
			part[i], next = name, name
		}
	}

	rest := memory
	valleys := rest.take(count + 1)
	listNameValleys(valleys, names)
	induceNames(order, names, valleys[:count], distinct, rest)
	sorted := 0
	for _, p := range order {
		order[sorted] = p &^ isValley
		sorted += int(p / isValley)
	}

	// Valleys are at least two apart, so half a position identifies one.
	sortedValleys, nameAt := rest.take(count), order
	copy(sortedValleys, order)
	phrases := 0
	for i, p := range sortedValleys {
		if i > 0 && !samePhrase(names, p, sortedValleys[i-1]) {
			phrases++
		}
		nameAt[p/2] = uint32(phrases)
	}
	shorter := valleys[:count]
	for i, p := range shorter {
		shorter[i] = nameAt[p/2]
	}
	sortCycle(sortedValleys, shorter, phrases+1, rest)

	listNameValleys(valleys, names)
	for i, valley := range sortedValleys {
		sortedValleys[i] = valleys[valley]
	}
	induceNames(order, names, sortedValleys, distinct, rest)
	for i := range order {
		order[i] &^= isValley
	}
}

const (
	isValley = 1 << 31
	vacant   = ^uint32(0)
)

// listNameValleys needs one spare element in valleys.
func listNameValleys(valleys, names []uint32) {
	count, previous := uint32(0), names[len(names)-1]
	for p, name := range names {
		valleys[count] = uint32(p)
		count += name &^ previous & 1
		previous = name
	}
}

// samePhrase compares the phrases at two valleys.
func samePhrase(names []uint32, p, q uint32) bool {
	n := uint32(len(names))
	for previous := uint32(1); names[p] == names[q]; {
		if names[p]&^previous&1 != 0 {
			return true
		}
		previous = names[p]
		p, q = min(p+1, p+1-n), min(q+1, q+1-n)
	}
	return false
}

// induceNames is induce for names. It marks the valleys with isValley.
func induceNames(order, names, valleys []uint32, distinct int, memory arena) {
	last := uint32(len(names) - 1)
	starts, next := memory.take(distinct+1), memory.take(distinct)
	clear(starts)
	for _, name := range names {
		starts[name>>1]++
	}
	startsFromCounts(starts)

	for i := range order {
		order[i] = vacant
	}
	copy(next, starts[1:])
	for i := len(valleys) - 1; i >= 0; i-- {
		bucket := &next[names[valleys[i]]>>1]
		*bucket--
		order[*bucket] = valleys[i]
	}

	copy(next, starts)
	for _, p := range order {
		if p == vacant {
			continue
		}
		p = min(p-1, last)
		if name := names[p]; name&1 == 0 {
			order[next[name>>1]] = p
			next[name>>1]++
		}
	}

	copy(next, starts[1:])
	for i := len(order) - 1; i >= 0; i-- {
		p := min(order[i]-1, last)
		if name := names[p]; name&1 != 0 {
			next[name>>1]--
			order[next[name>>1]] = p
		} else {
			order[i] |= names[order[i]] & 1 * isValley
		}
	}
}
