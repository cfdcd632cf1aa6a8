package sais

import "math/bits"

// Choosing delimiters takes as long as sorting 20 kB, and a sample misleads: it cannot
// tell how often a long phrase recurs in the whole text, and so asks for too many cuts.
// But the blocks of a file are mostly alike. So a choice is kept while the samples have
// about the same bytes, and each parse shows which delimiter the next is better without.

// A choice is the delimiters for texts of one kind.
type choice struct {
	chooser    chooser
	delimiters byteSet
	promising  bool // a parse is likely to pay

	// These describe the text for which they were chosen.
	size   int
	counts [256]uint32 // of the sample

	uses    int   // since then
	cost    int64 // of the last parse, for each KiB of its text
	settled bool  // no more are to be pruned
	onTrial bool  // the last text was the first without pruned
	pruned  byte
}

const (
	// Samples are alike if their counts differ by at most this percentage in all. A short
	// text has less to gain by a new choice, and is allowed more: twice as much at 50 kB.
	maxDistance = 25

	// A text that is not promising stands for so many short ones, which feel even a sample.
	maxSkipped = 4

	// Percentages of a parse's cost: the least to prune for, and the rise that undoes that
	// or, later, calls for a new choice.
	minSaving, trialRise, maxRise = 2, 5, 25
)

// update makes the choice fit text, and reports whether a parse is promising.
func (c *choice) update(text []byte) bool {
	c.uses++
	if !c.promising && c.size > 0 && len(text) < shortText && c.uses < maxSkipped {
		return false
	}
	c.chooser.takeSample(text)
	if !c.promising || !c.isAlike(len(text)) {
		c.promising = c.chooser.choose(&c.delimiters, text)
		c.size, c.counts = len(text), c.chooser.counts
		c.uses, c.settled, c.onTrial = 0, false, false
	}
	return c.promising
}

func (c *choice) isAlike(size int) bool {
	distance := 0
	for b, count := range &c.chooser.counts {
		distance += int(max(count, c.counts[b]) - min(count, c.counts[b]))
	}
	return c.size > 0 && 100*distance <= sampleSize*(maxDistance+maxDistance*50_000/size)
}

// fail notes that a parse was given up.
func (c *choice) fail() {
	switch {
	case c.onTrial:
		c.restore()
	case c.uses > 0:
		c.size = 0
	default:
		c.promising = false
	}
}

func (c *choice) restore() { c.delimiters[c.pruned], c.settled, c.onTrial = 1, true, false }

// review learns from the parse of a text of n bytes.
func (c *choice) review(p *parser, n int, memory *arena) {
	total := p.cost()
	cost := total << 10 / int64(n)
	switch {
	case 3*n < c.size: // the end of a file says little about the next
		return
	case c.uses == 0: // pruning would be wasted unless texts are alike
	case c.onTrial && 100*cost > c.cost*(100+trialRise):
		c.restore()
		return
	case 100*cost > c.cost*(100+maxRise) || n > 3*c.size:
		c.size = 0
	case c.settled:
		return
	default:
		delimiter, saving := p.leastUseful(memory)
		c.onTrial = 100*saving >= total*minSaving
		c.settled = !c.onTrial
		if c.onTrial {
			c.delimiters[delimiter], c.pruned = 0, delimiter
		}
	}
	c.cost = cost
}

func (p *parser) cost() int64 {
	return int64(len(p.parse))*phraseCost + int64(len(p.dictionary))*dictionaryCost
}

// leastUseful returns the delimiter without which the parse would cost least, and how much less.
func (p *parser) leastUseful(memory *arena) (delimiter byte, saving int64) {
	defer memory.release(memory.mark())
	var cuts, growth [256]int32 // growth is the dictionary's, without each delimiter

	// Without a delimiter, the phrases on either side of it become one. A bitmap of their
	// hashes tells which of those are new.
	hashBits := bits.Len(uint(len(p.parse))) + 3
	seen := memory.take(max(1<<hashBits/32, 1))
	clear(seen)
	// before has, for each phrase, the OR of the delimiters before it and of their complements.
	before := memory.take(len(p.counts))
	clear(before)
	starts := p.starts
	var hash, length uint32
	for i := 1; i < len(p.parse)-1; i++ {
		previous, phrase, next := p.parse[i-1], p.parse[i], p.parse[i+1]
		cut, number := byte(phrase), phrase>>8
		firstHash, firstLength := previous>>8+uint32(cut)<<24, starts[previous>>8+1]-starts[previous>>8]
		if byte(previous) != cut {
			hash, length = firstHash, firstLength
		}
		hash = (bits.RotateLeft32(hash*hashFactor32, 15) + number) * hashFactor32
		length += starts[number+1] - starts[number]
		index := hash >> (32 - hashBits)
		isNew := bit(byte(next) != cut) &^ (seen[index/32] >> (index % 32))
		seen[index/32] |= isNew << (index % 32)
		growth[cut] += int32(length * isNew)
		cuts[cut]++
		before[number] |= uint32(cut) | uint32(^cut)<<8
	}

	// The phrases that end in it leave the dictionary, and so do those that always follow it.
	for number, b := range before {
		length, last := int32(starts[number+1]-starts[number]), p.dictionary[starts[number+1]-1]
		growth[last] -= length
		if byte(b) == ^byte(b>>8) && byte(b) != last {
			growth[byte(b)] -= length
		}
	}
	for b, count := range &cuts {
		if gain := int64(count)*phraseCost - int64(growth[b])*dictionaryCost; gain > saving && int(count) < len(p.parse)*7/8 {
			delimiter, saving = byte(b), gain
		}
	}
	return delimiter, saving
}

const hashFactor32 = phraseFactor>>32 | 1
