package wavelet

// The adaptive code has the shape of gamma: a run's magnitude in unary, then its
// digits. But each unary bit, and the first digits, are range coded with
// probabilities that adapt to the block so far. Short runs tend to follow short
// ones, and long runs long ones, so the context of a unary bit is the mean
// magnitude of the node's recent runs, quantised to a few levels.

const (
	levels         = 8
	modelledDigits = 2 // after the leading 1; the rest are raw

	meanBits = 8 // the binary places of a mean

	probabilityBits = 16
	maxDivisor      = 128 // the slowest rate of adaptation is 1/maxDivisor
)

// A counter estimates the probability that the next bit in its context is 1.
type counter struct {
	one  uint16 // in units of 2^-probabilityBits; never 0
	seen uint8  // bits so far, up to maxDivisor-2
}

// rates holds 1/(seen+2). At that rate, a counter is the mean of the bits seen and
// of its first value. Once seen stops growing, it is an exponential moving average.
var rates = func() (table [256]uint16) {
	for seen := range table {
		table[seen] = uint16((1 << probabilityBits) / (seen + 2))
	}
	return table
}()

// split returns the width of the first part of an interval, which stands for 1.
func (c *counter) split(width uint64) uint64 { return (width >> probabilityBits) * uint64(c.one) }

func (c *counter) learn(b uint32) {
	one, rate := uint32(c.one), uint32(rates[c.seen])
	// A 0 shrinks the distance to 0, and a 1 that to 0xffff. XOR with 0xffff turns a
	// value into the latter distance and back, so no branch is needed.
	flip := -b & 0xffff
	distance := one ^ flip
	distance -= (distance * rate) >> probabilityBits
	c.one = uint16(distance ^ flip)
	c.seen += uint8(oneIf(c.seen < maxDivisor-2))
}

type adaptiveModel struct {
	unary  [levels][levels][maxMagnitude + 1]counter
	digits [maxMagnitude + 1][1 << modelledDigits]counter // by magnitude and digits so far

	// Running means of the magnitudes of the node's runs, to meanBits places: of those of
	// the same bit as the next run, and of the others.
	same, other uint32
}

func (m *adaptiveModel) resetCounters() {
	even := counter{one: 1 << (probabilityBits - 1)}
	for k := range m.digits {
		m.unary[0][0][k] = even
		for i := range m.digits[k] {
			m.digits[k][i] = even
		}
	}
	for i := 1; i < levels*levels; i++ {
		m.unary[i/levels][i%levels] = m.unary[0][0]
	}
}

func (m *adaptiveModel) startNode() { m.same, m.other = 0, 0 }

// level quantises a mean, in steps of half a magnitude up to 2 and whole ones from there.
func level(mean uint32) uint32 {
	halves, wholes := mean>>(meanBits-1), mean>>meanBits
	return min(halves, wholes+2, levels-1)
}

func (m *adaptiveModel) unaryCounters() *[maxMagnitude + 1]counter {
	return &m.unary[level(m.same)][level(m.other)]
}

// endRun moves the mean of the run's bit a quarter of the way to its magnitude. The
// next run is of the other bit, so the means change places.
func (m *adaptiveModel) endRun(magnitude uint) {
	m.same, m.other = m.other, (3*m.same+(uint32(magnitude)<<meanBits))/4
}

type adaptiveWriter struct {
	arithWriter
	adaptiveModel
}

func (w *adaptiveWriter) start(dst []byte) {
	w.reset(dst)
	w.resetCounters()
}

func (w *adaptiveWriter) write(bounds []uint32) {
	for i, bound := range bounds[1:] {
		run := bound - bounds[i]
		k, unary := magnitude(run), w.unaryCounters()
		for j := range k + 1 {
			w.writeBit(&unary[j], oneIf(j < k))
		}
		rest := k
		for rest > 0 && k-rest < modelledDigits {
			rest--
			w.writeBit(&w.digits[k][run>>(rest+1)], (run>>rest)&1)
		}
		w.writeRaw(run, rest)
		w.endRun(k)
	}
}

func (w *adaptiveWriter) writeBit(c *counter, b uint32) {
	split := c.split(w.width)
	c.learn(b)
	w.narrow(partFor(b, split, w.width))
}

// partFor returns the part of an interval that stands for the bit b.
func partFor(b uint32, split, width uint64) (offset, newWidth uint64) {
	ifZero := uint64(b) - 1 // all ones if b is 0
	return split & ifZero, split + ((width - 2*split) & ifZero)
}

type adaptiveReader struct {
	arithReader
	adaptiveModel
}

func (r *adaptiveReader) start(src []byte) {
	r.reset(src)
	r.resetCounters()
}

func (r *adaptiveReader) next() uint32 {
	k, unary := uint(0), r.unaryCounters()
	for {
		c := &unary[k]
		split := c.split(r.width)
		if r.offset >= split {
			c.learn(0)
			r.narrow(split, r.width-split)
			break
		}
		c.learn(1)
		r.narrow(0, split)
		k++
		if k > maxMagnitude {
			return 0
		}
	}
	run := uint32(1)
	for range min(k, modelledDigits) {
		c := &r.digits[k][run]
		split := c.split(r.width)
		b := oneIf(r.offset < split)
		c.learn(b)
		r.narrow(partFor(b, split, r.width))
		run = 2*run + b
	}
	if k > modelledDigits {
		run = r.readRaw(run, k-modelledDigits)
	}
	r.endRun(k)
	if r.failed() {
		return 0
	}
	return run
}
