package testenv

import (
	"bytes"
	"slices"
)

// SortedRotations returns the positions of text's rotations, sorted by comparing them.
// Equal ones are in the order of their positions.
func SortedRotations(text []byte) (positions []uint32) {
	n, twice := len(text), slices.Concat(text, text)
	for i := range text {
		positions = append(positions, uint32(i))
	}
	slices.SortStableFunc(positions, func(a, b uint32) int { return bytes.Compare(twice[a:][:n], twice[b:][:n]) })
	return positions
}

// LastColumn returns the Burrows–Wheeler transform of text, given its sorted rotations.
func LastColumn(text []byte, positions []uint32) (column []byte, origin int) {
	for _, start := range positions {
		column = append(column, text[(int(start)+len(text)-1)%len(text)])
	}
	return column, max(slices.Index(positions, 0), 0)
}

// NaiveTransform is the Burrows–Wheeler transform by its definition.
func NaiveTransform(text []byte) (column []byte, origin int) {
	return LastColumn(text, SortedRotations(text))
}
