package wavelet

// The decoder first reads every node's runs, from the root down, which shows
// whether the lengths add up. Only then does it take memory for the column, which
// it builds from the leaves up: a run of zeros copies so many bytes from the left
// child's string, and a run of ones from the right child's.

// Runs are copied in pieces of fixed size, and the next run overwrites the surplus.
// copyLen is the largest piece.
const copyLen = 64

// A Decoder holds scratch memory: a byte for each run of the tree, and two for
// each byte of the column. The zero value is ready to use.
type Decoder struct {
	list  runList
	nodes []node

	// A node's string lies in the layer that its children's do not.
	layers [2][]byte

	gamma    gammaReader
	fixed    rangeReader
	adaptive adaptiveReader
}

type node struct {
	length int     // without the dummy
	first  runMark // its runs end where the next node's start
}

func (d *Decoder) reader(code Code) runReader {
	return [...]runReader{Gamma: &d.gamma, Range: &d.fixed, Adaptive: &d.adaptive}[code]
}

// Decode returns the column, of 1 to MaxLen bytes, that has the given tree and
// alphabet of two or more symbols. The result is valid until the next call.
func (d *Decoder) Decode(tree, alphabet []byte, length int, code Code) ([]byte, error) {
	if err := d.readNodes(d.reader(code), tree, len(alphabet), length); err != nil {
		return nil, err
	}
	for i := range d.layers {
		d.layers[i] = resize(d.layers[i], length+copyLen)
	}
	d.spell(root, alphabet, d.layers[0], d.layers[1])
	return d.layers[0][:length], nil
}

func (d *Decoder) readNodes(r runReader, tree []byte, symbols, length int) error {
	d.list.reset()
	d.nodes = append(d.nodes[:0], node{}, node{length: length})
	r.start(tree)
	for u := root; u < symbols; u++ {
		first, length := d.list.end(), d.nodes[u].length
		if err := r.readNode(&d.list, length+1); err != nil {
			return err
		}
		d.list.endNode()
		ones := d.list.between(first, d.list.end()).ones()
		if ones == 0 || ones == length {
			return errUnusedSymbol
		}
		d.nodes[u].first = first
		d.nodes = append(d.nodes, node{length: length - ones}, node{length: ones})
	}
	d.nodes[symbols].first = d.list.end()
	if !r.finished() {
		return errBadEnding
	}
	return nil
}

// spell writes the bytes that pass through node u to the start of dst. It may
// overwrite as many bytes of scratch, and copyLen more of both.
func (d *Decoder) spell(u int, alphabet, dst, scratch []byte) {
	if u >= len(alphabet) {
		fill(dst[:d.nodes[u].length], alphabet[u-len(alphabet)])
		return
	}
	zeros := d.nodes[2*u].length
	d.spell(2*u, alphabet, scratch, dst)
	d.spell(2*u+1, alphabet, scratch[zeros:], dst[zeros:])

	runs := d.list.between(d.nodes[u].first, d.nodes[u+1].first)
	runs.dropDummy()
	interleave(dst[:d.nodes[u].length+copyLen], scratch[:d.nodes[u].length+copyLen], zeros, runs.short, runs.long)
}

// interleaveGo copies runs to dst from the start of src and from src[second:] in
// turn. The runs are those of a runList.
func interleaveGo(dst, src []byte, second int, short []byte, long []uint32) {
	const step = 16 // the most that the compiler copies without a call
	at, from, other := 0, 0, second
	for _, run := range short {
		length := int(run)
		if length <= 2*step {
			out, in := dst[at:at+2*step], src[from:from+2*step]
			*(*[step]byte)(out) = [step]byte(in)
			*(*[step]byte)(out[step:]) = [step]byte(in[step:])
		} else {
			if run == longRun {
				length, long = int(long[0]>>1), long[1:]
			}
			copy(dst[at:at+length], src[from:])
		}
		at += length
		from, other = other, from+length
	}
}

// fill sets all of s, which is not empty, to b.
func fill(s []byte, b byte) {
	s[0] = b
	for done := 1; done < len(s); {
		done += copy(s[done:], s[:min(done, 8<<10)])
	}
}
