package sais

import "github.com/bzip2/bzip2/internal/base/cpu"

// A parse is cheap if its phrases are few and its dictionary is short, and the two pull
// in opposite directions. The best delimiters cut the fields that vary into phrases short
// enough to recur, and leave constant text whole. In a log they may be some of the
// digits; in XML, "<" and the space.
//
// They are chosen on a sample. A byte that its context fails to predict carries
// information, and the more of that a phrase has, the likelier it is to be new and to
// lengthen the dictionary. The choice affects only the time, never the result.
// prune.go carries it over to the next text, and improves it.

// A byteSet has a 1 for each member.
type byteSet [256]byte

// The unit of cost is about an instruction. All are measured on logs, JSON and XML.
const (
	phraseCost     = 200 // for each phrase of the text
	dictionaryCost = 135 // for each byte of the dictionary
	directCost     = 62  // for each byte of a text that is sorted without a parse
)

const (
	sampleParts    = 8 // spread over the text
	samplePartSize = 512
	sampleSize     = sampleParts * samplePartSize

	trainingSize = 2048 // the bytes before each part, from which the predictions learn
	contextBits  = 14   // of the hash of three bytes

	// The percentage of surprises up to which a parse is tried. Records have 15 to 35.
	// Source code and prose have 40 to 65, and gain nothing.
	maxSurprises = 39

	// The information in a byte. A surprising letter is mostly part of a word that the
	// whole text repeats, while digits are seldom learned.
	expectedInformation = 1
	surpriseInformation = 40
	digitInformation    = 120

	// A phrase with so much information counts as new. Below that, the chance falls
	// with the square.
	newInformation = 450

	// Costs on the sample are multiplied by this, to keep them whole numbers.
	costScale = newInformation * newInformation / dictionaryCost

	// A delimiter must save half a unit for each byte of the sample.
	minGain = sampleSize * costScale / 2

	// Candidates are ranked by their gain for each cut, since a frequent byte that gains
	// most at once blocks rarer ones that together gain more. Counting these extra cuts
	// keeps the very rare from winning by chance.
	extraCuts = sampleSize * 3 / 100

	// With more phrases than this, too little of directCost is left for a dictionary.
	maxCuts = sampleSize / 5
)

// A chooser is the scratch memory for choosing delimiters.
type chooser struct {
	sample      [sampleSize]byte
	information [sampleSize + 1]int32 // of the bytes before each position
	counts      [256]uint32
	predictions [1 << contextBits]byte // the byte that last followed each context
}

func sampleStep(text []byte) int {
	return (len(text) - trainingSize - samplePartSize) / (sampleParts - 1)
}

// takeSample copies parts of text, of at least minParsed bytes, and counts their bytes.
func (c *chooser) takeSample(text []byte) {
	for part := range sampleParts {
		copy(c.sample[part*samplePartSize:], text[part*sampleStep(text)+trainingSize:][:samplePartSize])
	}
	clear(c.counts[:])
	cpu.CountBytes(&c.counts, c.sample[:])
}

// choose sets the delimiters for the text that has been sampled, one by one. It reports
// false if the text is too hard to predict for a parse to pay.
func (c *chooser) choose(delimiters *byteSet, text []byte) bool {
	clear(c.predictions[:])
	for part := range sampleParts {
		c.train(text[part*sampleStep(text):][:trainingSize])
	}
	surprises := c.predict()
	if surprises > sampleSize*maxSurprises/100 {
		return false
	}
	*delimiters = byteSet{}
	for cutsLeft := uint32(maxCuts); ; {
		var savings [256]int64
		c.weigh(&savings, delimiters)
		best, ok := c.bestCandidate(&savings, cutsLeft)
		if !ok {
			return true
		}
		delimiters[best] = 1
		cutsLeft -= c.counts[best]
	}
}

// prediction returns the byte that last followed the three lowest of context. The factor
// ends in a zero byte, which drops the fourth.
func (c *chooser) prediction(context uint32) *byte {
	return &c.predictions[(context*(hashFactor%(1<<32)))>>(32-contextBits)]
}

// train lets the predictions learn from text.
func (c *chooser) train(text []byte) {
	context := uint32(0)
	for _, b := range text {
		*c.prediction(context) = b
		context = context<<8 | uint32(b)
	}
}

// predict finds the information in the sample, and returns the number of surprises.
func (c *chooser) predict() (surprises int32) {
	context, sum := uint32(0), int32(0)
	for i, b := range &c.sample {
		prediction := c.prediction(context)
		surprise := int32(bit(*prediction != b))
		isDigit := int32(bit(b-'0' < 10))
		sum += expectedInformation + surprise*(surpriseInformation+isDigit*(digitInformation-surpriseInformation))
		c.information[i+1] = sum
		surprises += surprise
		*prediction = b
		context = context<<8 | uint32(b)
	}
	return surprises
}

// weigh sets savings, for each byte, to how much less the sample's dictionary would cost
// if that were a delimiter too.
func (c *chooser) weigh(savings *[256]int64, delimiters *byteSet) {
	var cuts [256]uint16 // after the last of each byte
	for start, end := 0, 0; start < sampleSize; start = end {
		end = start + 1
		for end < sampleSize && delimiters[c.sample[end-1]] == 0 {
			end++
		}
		if c.entryCost(start, end) <= phraseCost*costScale {
			continue // no cut can pay here
		}
		for cut := start + 1; cut < end; cut++ {
			b := c.sample[cut-1]
			from := max(int(cuts[b]), start)
			savings[b] += c.entryCost(from, end) - c.entryCost(from, cut) - c.entryCost(cut, end)
			cuts[b] = uint16(cut)
		}
	}
}

// entryCost returns what the phrase from start to end is expected to add to the
// dictionary's cost.
func (c *chooser) entryCost(start, end int) int64 {
	// This is a minimum without a branch, which could not be predicted.
	excess := int64(c.information[end] - c.information[start] - newInformation)
	information := newInformation + (excess & (excess >> 63))
	return int64(end-start) * information * information
}

// bestCandidate returns the next delimiter, if any gains enough.
func (c *chooser) bestCandidate(savings *[256]int64, cutsLeft uint32) (best byte, ok bool) {
	bestGain, bestCuts := int64(0), int64(1)
	for b, saving := range savings {
		gain := saving - int64(c.counts[b])*phraseCost*costScale
		cuts := int64(c.counts[b]) + extraCuts
		if gain > minGain && c.counts[b] <= cutsLeft && gain*bestCuts > bestGain*cuts {
			best, bestGain, bestCuts = byte(b), gain, cuts
		}
	}
	return best, bestGain > 0
}

// markMembers returns a bitmap of the bytes of text that are in set.
func (s *Sorter) markMembers(text []byte, set *byteSet) []uint64 {
	marks, whole := s.takeBits(len(text)), len(text)/64
	for word := 0; word < whole; word += maxCall / 64 {
		kernel.markBytes(marks[word:min(word+maxCall/64, whole)], text[64*word:], set)
	}
	marks[whole] = 0
	for i, b := range text[64*whole:] {
		marks[whole] |= uint64(set[b]) << i
	}
	return marks
}

// markBytes fills one or more words of that bitmap.
func (goKernels) markBytes(marks []uint64, text []byte, set *byteSet) {
	for i := range marks {
		part, word := (*[64]byte)(text[64*i:]), uint64(0)
		for j := 56; j >= 0; j -= 8 {
			p := (*[8]byte)(part[j:])
			low := set[p[0]] + 2*set[p[1]] + 4*(set[p[2]]+2*set[p[3]])
			high := set[p[4]] + 2*set[p[5]] + 4*(set[p[6]]+2*set[p[7]])
			word = word<<8 | uint64(low+16*high)
		}
		marks[i] = word
	}
}
