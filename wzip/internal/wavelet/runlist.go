package wavelet

import (
	"encoding/binary"
	"slices"
)

// A runList holds run lengths in a byte each: noise has four runs for every byte
// of the column.
type runList struct {
	short []byte // longRun stands for the next of long
	long  []uint32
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
		l.short = slices.Grow(l.short, len(l.short)+n)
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
		l.long = append(l.long, run)
	}
	l.reserve(1)
	l.short = append(l.short, byte(min(run, longRun)))
	return left - int(run), nil
}

// ones returns the sum of every other run of a node, starting with the second.
func (l runList) ones() (sum int) {
	const lowBytes, eachPair = 0x00ff00ff00ff00ff, 0x0001000100010001
	for short, long := l.short, l.long; len(short) > 0; {
		if len(short) >= 8 {
			word := binary.LittleEndian.Uint64(short)
			even, odd := word&lowBytes, word>>8&lowBytes
			// Only a longRun carries out of its byte when 1 is added.
			if ((even+eachPair)|(odd+eachPair))&^lowBytes == 0 {
				sum += int(odd * eachPair >> 48)
				short = short[8:]
				continue
			}
		}
		group := short[:min(8, len(short))]
		for i, run := range group {
			length := int(run)
			if run == longRun {
				length, long = int(long[0]), long[1:]
			}
			sum += length * (i & 1)
		}
		short = short[len(group):]
	}
	return sum
}

// dropDummy shortens the first run by one.
func (l runList) dropDummy() {
	if l.short[0] == longRun {
		l.long[0]--
	} else {
		l.short[0]--
	}
}
