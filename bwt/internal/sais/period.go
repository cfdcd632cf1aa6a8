package sais

import "bytes"

// shortestPeriod returns the length of the shortest text of which s is whole copies.
// It tries to divide the length by each of its prime factors.
func shortestPeriod(s []byte) int {
	period := len(s)
	for rest, factor := period, 2; rest > 1; factor++ {
		if factor*factor > rest {
			factor = rest
		}
		for ; rest%factor == 0; rest /= factor {
			if part := period / factor; bytes.Equal(s[:period-part], s[part:period]) {
				period = part
			}
		}
	}
	return period
}

// repeatRows fills column with equally many copies of each of its first period bytes.
func repeatRows(column []byte, period int) {
	copies := len(column) / period
	for i := period - 1; i >= 0; i-- {
		run := column[i*copies:][:copies]
		run[0] = column[i]
		for done := 1; done < copies; {
			done += copy(run[done:], run[:done])
		}
	}
}

// repeatPositions is repeatRows for the positions of the rows. Equal rows come in the
// order of their positions.
func repeatPositions(positions []uint32, period int) {
	copies := len(positions) / period
	for i := period - 1; i >= 0; i-- {
		first := positions[i]
		for k := range copies {
			positions[i*copies+k] = first + uint32(k*period)
		}
	}
}
