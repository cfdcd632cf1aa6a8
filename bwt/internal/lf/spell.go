package lf

import "encoding/binary"

const (
	// Words are copied in steps of this many bytes, which is cheaper than a branch on the
	// length. Text is spelled backwards, so the next word overwrites what was too much.
	wordStep = 32

	wordSize = (32 - wordShift) / 8 // in a trail
)

// spell writes the text of a trail to the end of dst, and returns what is left of dst.
func (d *dictionary) spell(dst, trail []byte) []byte {
	dstLeft, trailLeft := kernel.spell(dst, trail, d.words, d.letters)
	for ; trailLeft > 0; trailLeft -= wordSize {
		text := d.words[binary.LittleEndian.Uint16(trail[trailLeft-wordSize:])].in(d.letters)
		dstLeft -= len(text)
		copy(dst[dstLeft:], text)
	}
	return dst[:dstLeft]
}

// spell goes backwards through trail and dst, until a word would start within wordStep of
// the start of dst. It returns how much is left of each. Assembly may stop a word sooner.
func (goKernels) spell(dst, trail []byte, words []word, letters []byte) (dstLeft, trailLeft int) {
	i := len(trail)
	for ; i >= wordSize; i -= wordSize {
		w := words[binary.LittleEndian.Uint16(trail[i-wordSize:i:i])]
		end, from := len(dst), int(w.end)
		start := end - int(w.length)
		if start < wordStep {
			break
		}
		copyHalfStep(dst[end-halfStep:end:end], letters[from-halfStep:from:from])
		for end -= halfStep; end > start; end -= wordStep {
			from -= wordStep
			to, text := dst[end-wordStep:end:end], letters[from-halfStep:from+halfStep:from+halfStep]
			copyHalfStep(to[halfStep:], text[halfStep:])
			copyHalfStep(to, text)
		}
		dst = dst[:start]
	}
	return len(dst), i
}
