package wavelet

import "sync"

// The paper's fixed model gives a run of at most r the probability exp(-0.88/r).
// Runs are coded as a class, which fixes their first classDigits binary digits,
// and then the other digits raw.

const (
	classDigits     = 4
	classesPerPower = 1 << (classDigits - 1)
	// Classes count from 1. The last starts at MaxLen.
	lastClass = (maxMagnitude - classDigits + 2) * classesPerPower

	scaleBits = 20 // probabilities are in units of 2^-scaleBits
	guessBits = 10 // of a unit, by which a table gives the class to start searching from
)

// classOf returns the class of a run and its number of raw digits.
func classOf(run uint32) (class uint32, rawBits uint) {
	rawBits = magnitude(run >> (classDigits - 1))
	return uint32(rawBits)*classesPerPower + (run >> (rawBits & 31)), rawBits
}

// digitsOf returns the leading digits of a class's runs, and how many follow.
func digitsOf(class uint32) (leading uint32, rawBits uint) {
	rawBits = uint(max(class/classesPerPower, 1) - 1)
	return class - uint32(rawBits)*classesPerPower, rawBits
}

type fixedModel struct {
	starts [lastClass + 2]uint32 // a class has the units from its start to the next
	guess  [1 << guessBits]uint8 // the lowest class, given a unit's leading bits
}

var theFixedModel = sync.OnceValue(func() *fixedModel {
	m := new(fixedModel)
	for class := uint32(2); class <= lastClass; class++ {
		leading, rawBits := digitsOf(class)
		r := (uint64(leading) << rawBits) - 1
		// A run is longer than r with probability 1-exp(-0.88/r). This fraction,
		// its [2/2] Padé approximant with 0.88 as 22/25, is within 0.06% of that and
		// the same on every machine.
		longer := ((1 << scaleBits) - lastClass) * 1650 * r / (1875*r*r + 825*r + 121)
		// Every class also gets one unit for itself.
		m.starts[class] = (1 << scaleBits) - uint32(longer) - (lastClass + 1 - class)
	}
	m.starts[lastClass+1] = 1 << scaleBits
	class := uint32(1)
	for i := range m.guess {
		class = m.find(uint32(i)<<(scaleBits-guessBits), class)
		m.guess[i] = uint8(class)
	}
	return m
})

// find returns the class that has a unit, searching upwards from class.
func (m *fixedModel) find(unit, class uint32) uint32 {
	for m.starts[class+1] <= unit {
		class++
	}
	return class
}

// part returns a class's part of an interval in which a unit is step wide.
func (m *fixedModel) part(class uint32, step uint64) (offset, width uint64) {
	return step * uint64(m.starts[class]), step * uint64(m.starts[class+1]-m.starts[class])
}

type rangeWriter struct{ arithWriter }

func (w *rangeWriter) start(dst []byte) { w.reset(dst) }
func (w *rangeWriter) startNode()       {}

func (w *rangeWriter) write(bounds []uint32) {
	model := theFixedModel()
	for i, bound := range bounds[1:] {
		run := bound - bounds[i]
		class, rawBits := classOf(run)
		w.narrow(model.part(class, w.width>>scaleBits))
		w.writeRaw(run, rawBits)
	}
}

type rangeReader struct {
	arithReader
	model *fixedModel
}

func (r *rangeReader) start(src []byte) {
	r.reset(src)
	r.model = theFixedModel()
}

func (r *rangeReader) startNode() {}

func (r *rangeReader) next() uint32 {
	model := r.model
	step := r.width >> scaleBits
	unit := r.offset / step
	if unit >= 1<<scaleBits {
		return 0
	}
	class := model.find(uint32(unit), uint32(model.guess[unit>>(scaleBits-guessBits)]))
	r.narrow(model.part(class, step))
	run, rawBits := digitsOf(class)
	if rawBits > 0 {
		run = r.readRaw(run, rawBits)
	}
	if r.failed() {
		return 0
	}
	return run
}
