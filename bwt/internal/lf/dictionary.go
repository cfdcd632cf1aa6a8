package lf

// A word is a stretch of a dictionary's letters.
type word struct{ end, length uint32 }

func (w word) in(letters []byte) []byte { return letters[w.end-w.length : w.end] }

// A dictionary has the symbols of a table of words. The first is the idle row's, and the
// last the walker's marker.
type dictionary struct {
	letters    []byte // with wordStep bytes to spare before each word, and in the capacity after it
	words      []word
	offsets    []uint32    // the walker's
	ends       []entry     // the cursors'
	firstWords [256]uint16 // of those that end in each byte
	steps      int         // that the induction took
}

// add appends a word whose rows lead to those from target on.
func (d *dictionary) add(w word, target, rows uint32) {
	first := entry(len(d.words)) << wordShift
	d.words = append(d.words, w)
	d.offsets = append(d.offsets, target-first)
	d.ends = append(d.ends, first+rows)
}

// The letters start with the spare bytes, and then each byte's own word.
const minLetters = wordStep + 256 + wordStep

var noWord = word{end: wordStep}

func wordOfByte(b byte) word { return word{end: wordStep + uint32(b) + 1, length: 1} }

func (d *dictionary) resetLetters() {
	d.letters = d.letters[:wordStep]
	for b := range 256 {
		d.letters = append(d.letters, byte(b))
	}
}

// join returns the word a+b, unless the letters have no room for it.
func (d *dictionary) join(a, b word) (joined word, ok bool) {
	letters, start := d.letters[:cap(d.letters)], len(d.letters)
	middle := start + int(a.length)
	end := middle + int(b.length)
	if end+wordStep > len(letters) {
		return noWord, false
	}
	if max(a.length, b.length) <= halfStep { // most are, and a call would cost more than the copy
		copyHalfStep(letters[start:], letters[a.end-a.length:])
		copyHalfStep(letters[middle:], letters[b.end-b.length:])
	} else {
		copy(letters[start:], a.in(letters))
		copy(letters[middle:], b.in(letters))
	}
	d.letters = d.letters[:end]
	return word{uint32(end), uint32(end - start)}, true
}

// halfStep is the most that the compiler copies with no call.
const halfStep = wordStep / 2

func copyHalfStep(dst, src []byte) { *(*[halfStep]byte)(dst) = [halfStep]byte(src) }
