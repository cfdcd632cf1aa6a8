package wavelet

import "encoding/binary"

// A runList holds run lengths in a byte each: noise has four runs for every byte
// of the column. A node's first run has an even index, so odd ones are of ones.
type runList struct {
	short []byte   // longRun stands for the next of long
	long  []uint32 // each length<<1 | the bit that it repeats
}

const longRun = 255

// A runMark is a place in a runList.
type runMark struct{ short, long int }

func (l *runList) reset() { l.short, l.long = l.short[:0], l.long[:0] }

func (l *runList) end() runMark { return runMark{len(l.short), len(l.long)} }

func (l *runList) between(from, to runMark) runList {
	return runList{l.short[from.short:to.short], l.long[from.long:to.long]}
}

// reserve makes room for n short runs. It doubles, where append would leave
// several times as much garbage.
func (l *runList) reserve(n int) {
	if cap(l.short)-len(l.short) < n {
		l.short = append(make([]byte, 0, 2*len(l.short)+n), l.short...)
	}
}

// add appends a run, where 0 is a reader's failure, to a node that has left bits
// to go. It returns how many are then left.
func (l *runList) add(run uint32, left int) (int, error) {
	switch {
	case run == 0:
		return 0, errBadRun
	case int(run) > left:
		return 0, errOverlongRun
	case run >= longRun:
		l.long = append(l.long, run<<1|uint32(len(l.short)&1))
	}
	l.reserve(1)
	l.short = append(l.short, byte(min(run, longRun)))
	return left - int(run), nil
}

// endNode adds an empty run of ones if the node has ended in zeros.
func (l *runList) endNode() {
	if len(l.short)%2 == 1 {
		l.short = append(l.short, 0)
	}
}

// ones returns the sum of every other run of a node, starting with the second.
func (l runList) ones() (sum int) {
	const lowBytes, eachPair = 0x00ff00ff00ff00ff, 0x0001000100010001
	short := l.short
	for ; len(short) >= 16; short = short[16:] {
		a, b := binary.LittleEndian.Uint64(short), binary.LittleEndian.Uint64(short[8:])
		sum += int((a>>8&lowBytes + b>>8&lowBytes) * eachPair >> 48)
	}
	for i := 1; i < len(short); i += 2 {
		sum += int(short[i])
	}
	for _, run := range l.long {
		sum += int(run&1) * (int(run>>1) - longRun)
	}
	return sum
}

// dropDummy shortens the first run by one.
func (l runList) dropDummy() {
	if l.short[0] == longRun {
		l.long[0] -= 1 << 1
	} else {
		l.short[0]--
	}
}
