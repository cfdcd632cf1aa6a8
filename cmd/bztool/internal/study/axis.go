package study

import (
	"fmt"
	"math"
	"strconv"
)

// An axis maps the values from low to high on to the positions from start to end.
type axis struct {
	low, high   float64
	start, end  length
	logarithmic bool
}

// A tick is a labelled position on an axis.
type tick struct {
	At    length
	Label string
}

func (a axis) canShow(value float64) bool {
	return !math.IsNaN(value) && (value > 0 || !a.logarithmic)
}

func (a axis) position(value float64) length {
	share := (value - a.low) / (a.high - a.low)
	if a.logarithmic {
		share = math.Log(value/a.low) / math.Log(a.high/a.low)
	}
	return a.start + length(share)*(a.end-a.start)
}

func (a axis) ticks(values []float64) (ticks []tick) {
	for _, value := range values {
		// Three steps of 0.1 make 0.30000000000000004.
		rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.6g", value), 64)
		ticks = append(ticks, tick{a.position(value), strconv.FormatFloat(rounded, 'f', -1, 64)})
	}
	return ticks
}

// thinned returns values or, if they are too many to label, some at even steps.
func thinned(values []float64) (kept []float64) {
	const mostLabels, labelsOfMany = 16, 8
	if len(values) <= mostLabels {
		return values
	}
	for i := 0; i < len(values); i += len(values) / labelsOfMany {
		kept = append(kept, values[i])
	}
	return kept
}

// spaced drops the ticks whose labels would run into the one before.
func spaced(ticks []tick) (kept []tick) {
	const twoDigits length = 13
	for _, t := range ticks {
		if len(kept) == 0 || t.At-kept[len(kept)-1].At > twoDigits {
			kept = append(kept, t)
		}
	}
	return kept
}

// perDecade is how many round numbers lie between one power of ten and the next.
const perDecade = 3

// roundNumber returns the i-th of …, 0.5, 1, 2, 5, 10, …, where the 0th is 1.
func roundNumber(i int) float64 {
	decade := int(math.Floor(float64(i) / perDecade))
	return [perDecade]float64{1, 2, 5}[i-decade*perDecade] * math.Pow10(decade)
}

// logMarks returns two or more round numbers that span low to high.
func logMarks(low, high float64) (marks []float64) {
	const wideSpan = 300 // has room only for the powers of ten
	i, stride := perDecade*int(math.Floor(math.Log10(low))), perDecade
	if high/low < wideSpan {
		stride = 1
		for roundNumber(i+1) <= low {
			i++
		}
	}
	for ; len(marks) < 2 || marks[len(marks)-1] < high; i += stride {
		marks = append(marks, roundNumber(i))
	}
	return marks
}

// evenMarks returns two or more multiples of a round number that span low to high.
func evenMarks(low, high float64) (marks []float64) {
	const mostSteps = 8
	i := -2 * perDecade // a step of 0.01, the last digit that the tables show
	for roundNumber(i)*mostSteps < high-low {
		i++
	}
	step := roundNumber(i)
	for n := math.Floor(low / step); len(marks) < 2 || marks[len(marks)-1] < high; n++ {
		marks = append(marks, n*step)
	}
	return marks
}
