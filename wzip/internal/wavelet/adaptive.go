package wavelet

// The adaptive code has the shape of gamma: a run's magnitude in unary, then its
// digits. But each unary bit, and the first digits, are range coded with odds
// learnt from the block so far. Short runs come in stretches, as do long ones, so
// there are separate odds for each level of the node's recent runs.

const (
	levels       = 8
	learntDigits = 2 // after the leading 1; the rest are raw

	oddsBits = 16
	memory   = 128 // in the end, a bit moves the odds by 1/memory of the way
)

// odds estimates how likely the next bit of some kind is to be 1.
type odds struct {
	one  uint16 // in units of 2^-oddsBits; never 0
	seen uint8  // bits so far, up to memory-2
}

// rates makes the odds the mean of the bits seen, until memory is full.
var rates = func() (table [256]uint16) {
	for seen := range table {
		table[seen] = uint16(1 << oddsBits / (seen + 2))
	}
	return table
}()

// split returns the width of the first part of an interval, which means 1.
func (o *odds) split(width uint64) uint64 { return width >> oddsBits * uint64(o.one) }

func (o *odds) learn(b uint32) {
	one, rate := uint32(o.one), uint32(rates[o.seen])
	// The distance to 0 or to 0xffff shrinks; flip picks which without a branch.
	flip := -b & 0xffff
	distance := one ^ flip
	o.one = uint16((distance - distance*rate>>oddsBits) ^ flip)
	o.seen += uint8(bit(o.seen < memory-2))
}

type adaptiveModel struct {
	unary  [levels][levels][maxMagnitude + 1]odds
	digits [maxMagnitude + 1][1 << learntDigits]odds // by magnitude and digits so far

	// Running means of the magnitudes of the node's runs, in 256ths: of those of
	// the same bit as the next run, and of the others.
	same, other uint32
}

func (m *adaptiveModel) forget() {
	even := odds{one: 1 << (oddsBits - 1)}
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

// level grades a mean in half magnitudes up to 2, and in whole ones from there.
func level(mean uint32) uint32 { return min(mean>>7, mean>>8+2, levels-1) }

func (m *adaptiveModel) unaryOdds() *[maxMagnitude + 1]odds {
	return &m.unary[level(m.same)][level(m.other)]
}

func (m *adaptiveModel) endRun(magnitude uint) {
	m.same, m.other = m.other, (3*m.same+uint32(magnitude)<<8)/4
}

type adaptiveWriter struct {
	arithWriter
	adaptiveModel
}

func (w *adaptiveWriter) start(dst []byte) {
	w.reset(dst)
	w.forget()
}

func (w *adaptiveWriter) write(edges []uint32) {
	for i, edge := range edges[1:] {
		run := edge - edges[i]
		k, unary := magnitude(run), w.unaryOdds()
		for j := range k + 1 {
			w.writeBit(&unary[j], bit(j < k))
		}
		rest := k
		for rest > 0 && k-rest < learntDigits {
			rest--
			w.writeBit(&w.digits[k][run>>(rest+1)], run>>rest&1)
		}
		w.writeRaw(run, rest)
		w.endRun(k)
	}
}

func (w *adaptiveWriter) writeBit(o *odds, b uint32) {
	split := o.split(w.width)
	o.learn(b)
	w.narrow(partFor(b, split, w.width))
}

// partFor returns the part of an interval that stands for the bit b.
func partFor(b uint32, split, width uint64) (offset, newWidth uint64) {
	ifZero := uint64(b) - 1
	return split & ifZero, split + (width-2*split)&ifZero
}

type adaptiveReader struct {
	arithReader
	adaptiveModel
}

func (r *adaptiveReader) start(src []byte) {
	r.reset(src)
	r.forget()
}

func (r *adaptiveReader) next() uint32 {
	k, unary := uint(0), r.unaryOdds()
	for {
		o := &unary[k]
		split := o.split(r.width)
		if r.offset >= split {
			o.learn(0)
			r.narrow(split, r.width-split)
			break
		}
		o.learn(1)
		r.narrow(0, split)
		if k++; k > maxMagnitude {
			return 0
		}
	}
	run := uint32(1)
	for range min(k, learntDigits) {
		o := &r.digits[k][run]
		split := o.split(r.width)
		b := bit(r.offset < split)
		o.learn(b)
		r.narrow(partFor(b, split, r.width))
		run = 2*run + b
	}
	if k > learntDigits {
		run = r.readRaw(run, k-learntDigits)
	}
	r.endRun(k)
	if r.failed() {
		return 0
	}
	return run
}
