package sais

import "bytes"

// Transform is bwt's Forward.
func (s *Sorter) Transform(dst, src []byte) (origin int) {
	// A text that repeats a shorter one has the same rows, each several times.
	// Sorting only that root means that no two rotations are equal.
	root := rootLen(src)
	origin = s.transform(dst[:root], src[:root])
	copies := len(src) / root
	if copies > 1 {
		for row := root - 1; row >= 0; row-- {
			rows := dst[row*copies:][:copies]
			rows[0] = dst[row]
			repeat(rows, 1)
		}
	}
	return origin * copies
}

// rootLen returns the length of the shortest text of which s is whole copies.
func rootLen(s []byte) int {
	root := len(s)
	for rest, factor := root, 2; rest > 1; factor++ {
		if factor*factor > rest {
			factor = rest
		}
		for ; rest%factor == 0; rest /= factor {
			if part := root / factor; bytes.Equal(s[:root-part], s[part:root]) {
				root = part
			}
		}
	}
	return root
}

// repeat fills s with copies of its first period elements.
func repeat[T symbol](s []T, period int) {
	for period < len(s) {
		period += copy(s[period:], s[:period])
	}
}

// resize returns a slice of length n with any contents, reusing s if it can.
// It leaves a little slack, because successive blocks differ by a few bytes.
func resize[T byte | uint32 | uint64 | slot](s []T, n int) []T {
	if n > cap(s) {
		return make([]T, n, n+n/1024)
	}
	return s[:n]
}

// bit turns a condition into a number without a branch.
func bit(condition bool) uint32 {
	if condition {
		return 1
	}
	return 0
}
