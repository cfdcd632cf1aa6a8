package wavelet

import (
	"encoding/binary"
	"slices"

	"github.com/bzip2/bzip2/internal/base/bitstate"
	"github.com/bzip2/bzip2/internal/base/pool"
)

// Decoding has two passes. The first reads every node's runs, from the root down,
// which gives the nodes' lengths and shows whether they add up. The second builds
// the column from the leaves up: a run of zeros copies that many bytes from the
// left child's string, and a run of ones from the right child's.
//
// Text has about one run for every two bytes of the column, but a tree can have
// eight for each. So the first pass keeps runs only within a budget, and the second
// reads the other nodes again. Gamma codes can be read from any node's start. The
// range codes cannot, so the first pass rewrites those as gamma codes.

// copyLen is how far interleave may read and write past a run. It copies a fixed
// number of bytes at a time, and the next run overwrites the surplus.
const copyLen = 64

// A Decoder holds scratch memory: at most 2.5 bytes for each byte of the column,
// whatever the tree. The zero value is ready to use.
type Decoder struct {
	alphabet []byte
	lengths  nodeLengths
	nodes    [maxNodes / 2]node

	tree    []byte // in gamma codes
	store   []byte // the runs that were kept, or the rewritten tree
	budget  int    // for store
	tail    bitstate.Tail
	scratch []byte // the strings of every other level of the tree

	bounds [batchLen]uint32
	batch  [batchLen]byte

	gamma    gammaReader
	fixed    rangeReader
	adaptive adaptiveReader
}

// A node says where the second pass finds an inner node's runs.
type node struct {
	first, end int   // in store; equal if the runs were not kept
	position   int64 // in tree, in bits
}

// Reset makes the first pass over a tree, for a column of 1 to MaxLen bytes with an
// alphabet of two or more symbols. The Decoder keeps tree and alphabet until
// [Decoder.Column] returns.
func (d *Decoder) Reset(tree, alphabet []byte, length int, code Code) error {
	d.alphabet, d.store = alphabet, d.store[:0]
	// The budget holds any tree in gamma codes. The nodes have at most eight bits
	// for each byte, and the costliest run, of two bits, has a code of three.
	d.budget = length + length/2 + maxNodes
	switch code {
	case Range:
		return d.rewrite(&d.fixed, tree, length)
	case Adaptive:
		return d.rewrite(&d.adaptive, tree, length)
	}
	d.tree = tree
	d.gamma.bits.Set(tree, 0)
	err := d.lengths.derive(len(alphabet), length, d.readNode)
	if err == nil && !d.gamma.finished() {
		return errBadEnding
	}
	return err
}

// readNode reads a node of gamma codes, and keeps its runs if they all fit.
func (d *Decoder) readNode(u, total int) (ones int, err error) {
	_, position := d.gamma.bits.Get()
	first, fits := len(d.store), true
	d.gamma.startNode(total)
	for d.gamma.left > 0 {
		d.store = pool.Grow(d.store, len(d.store)+batchLen, d.budget+batchLen)
		end := len(d.store)
		batch, err := d.gamma.readBatch(d.store[end : end : end+batchLen])
		if err != nil {
			return 0, err
		}
		ones += countOnes(batch)
		end += len(batch)
		if !fits || end > d.budget {
			end, fits = first, false
		}
		d.store = d.store[:end]
	}
	d.nodes[u] = node{first, len(d.store), position}
	return ones, nil
}

// countOnes returns the sum of every other run, starting with the second.
func countOnes(runs []byte) (sum int) {
	// The mask leaves the odd bytes in 16-bit lanes, and the product has the sum of
	// all lanes in its top one.
	const lowBytes, eachLane = 0x00ff00ff00ff00ff, 0x0001000100010001
	for ; len(runs) >= 16; runs = runs[16:] {
		a, b := binary.LittleEndian.Uint64(runs), binary.LittleEndian.Uint64(runs[8:])
		lanes := ((a >> 8) & lowBytes) + ((b >> 8) & lowBytes)
		sum += int((lanes * eachLane) >> 48)
	}
	for i := 1; i < len(runs); i += 2 {
		sum += int(runs[i])
	}
	return sum
}

// rewrite is the first pass over a range-coded tree.
func (d *Decoder) rewrite(r runReader, tree []byte, length int) error {
	r.start(tree)
	d.tail = bitstate.Tail{}
	err := d.lengths.derive(len(d.alphabet), length, func(u, total int) (int, error) {
		d.nodes[u] = node{position: 8*int64(len(d.store)) + int64(d.tail.Count)}
		return d.rewriteNode(r, total)
	})
	if err != nil {
		return err
	}
	if !r.finished() {
		return errBadEnding
	}
	d.tree = append(d.store, byte(d.tail.Bits<<(8-d.tail.Count)))
	return nil
}

func (d *Decoder) rewriteNode(r runReader, total int) (ones int, err error) {
	r.startNode()
	bounds := append(d.bounds[:0], 0)
	// ifOnes is a mask: all ones during a run of ones.
	for position, ifOnes := 0, 0; position < total; ifOnes = ^ifOnes {
		run := int(r.next())
		if err := checkRun(run, total-position); err != nil {
			return 0, err
		}
		position += run
		ones += run & ifOnes
		bounds = append(bounds, uint32(position))
		if len(bounds) == batchLen || position == total {
			d.store = pool.Grow(d.store, len(d.store)+gammaRoom(bounds), d.budget+gammaRoom(d.bounds[:]))
			d.store, d.tail = kernel.putGammas(d.store, d.tail, bounds)
			bounds = append(bounds[:0], uint32(position))
		}
	}
	return ones, nil
}

// Slack is the capacity that [Decoder.Column] needs beyond the column's length.
const Slack = copyLen

// Column makes the second pass, after a Reset that succeeded. It returns the
// column, in buf's memory if that is large enough.
func (d *Decoder) Column(buf []byte) []byte {
	length := d.lengths[root]
	buf, d.scratch = pool.Resize(buf, length+Slack), pool.Resize(d.scratch, length+Slack)
	d.writeNode(root, buf, d.scratch)
	return buf[:length]
}

// writeNode writes the bytes that pass through node u to the start of dst. It may
// overwrite as many bytes of scratch, and copyLen more of both.
func (d *Decoder) writeNode(u int, dst, scratch []byte) {
	length := d.lengths[u]
	if u >= len(d.alphabet) {
		Fill(dst[:length], d.alphabet[u-len(d.alphabet)])
		return
	}
	zeros := d.lengths[2*u]
	d.writeNode(2*u, scratch, dst)
	d.writeNode(2*u+1, scratch[zeros:], dst[zeros:])

	m := merge{dst: dst[:length+copyLen], src: scratch[:length+copyLen], right: zeros}
	if n := d.nodes[u]; n.first < n.end {
		for batch := range slices.Chunk(d.store[n.first:n.end], batchLen) {
			kernel.interleave(&m, batch)
		}
		return
	}
	d.gamma.bits.Set(d.tree, d.nodes[u].position)
	d.gamma.startNode(length + 1) // with the dummy
	for d.gamma.left > 0 {
		batch, _ := d.gamma.readBatch(d.batch[:0]) // the first pass found no error
		kernel.interleave(&m, batch)
	}
}

// A merge builds a node's string in dst from its children's, which are both in src.
type merge struct {
	dst, src        []byte
	at, left, right int // the next byte of dst, and of each child's string
}

// interleave copies runs from the left and the right child in turn. It takes whole
// pairs of runs, at least one.
func (goKernels) interleave(m *merge, runs []byte) {
	const step = 16 // the most that the compiler copies without a call
	dst, src, at, from, other := m.dst, m.src, m.at, m.left, m.right
	for _, run := range runs {
		length := int(run)
		if length <= 2*step {
			out, in := dst[at:at+2*step], src[from:from+2*step]
			*(*[step]byte)(out) = [step]byte(in)
			*(*[step]byte)(out[step:]) = [step]byte(in[step:])
		} else {
			copy(dst[at:at+length], src[from:])
		}
		at += length
		from, other = other, from+length
	}
	m.at, m.left, m.right = at, from, other
}

// Fill sets all of s, which is not empty, to b.
func Fill(s []byte, b byte) {
	const longestCopy = 8 << 10 // whose source stays in the L1 cache
	s[0] = b
	for done := 1; done < len(s); {
		done += copy(s[done:], s[:min(done, longestCopy)])
	}
}
