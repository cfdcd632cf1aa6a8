package bzfile_test

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func addSeedFiles(f *testing.F) {
	for seed := range uint64(4) {
		file := randomFile(f, testenv.Rand(seed), testenv.Mixed(seed, 60*int(seed)), 40)
		f.Add(file, uint16(seed*30))
		f.Add(slices.Concat(file[:len(file)/2], []byte(magic), file), uint16(1))
	}
}

func FuzzScanner(f *testing.F) {
	addSeedFiles(f)
	f.Fuzz(func(t *testing.T, file []byte, offset uint16) {
		checkAgainstReader(t, file)
		blocks, _ := scan(t, file, int64(offset))
		least := int64(offset) * 8
		for _, b := range blocks {
			if b.Start < least || b.End > int64(len(file))*8 {
				t.Fatalf("a block lies at [%d, %d), and should start from %d on", b.Start, b.End, least)
			}
			least = b.Start + 1
		}
	})
}

// A kit makes files from recipes. Changing a file's bytes at random never gives a
// new valid block or footer, whereas any recipe mixes those with damage.
type kit struct {
	file   []byte
	blocks []seenBlock
}

func newKit(t testing.TB) kit {
	// The runs are read in several pieces. The last three blocks compress to the
	// same length, so one can stand where an index has another.
	file := streamOf(t, []byte("a"), []byte("two\nlines\n"), testenv.Text(1, 70), longRuns(4000),
		bytes.Repeat([]byte("a"), 10), bytes.Repeat([]byte("a"), 11), bytes.Repeat([]byte("b"), 10))
	return kit{file, blocksOf(t, file)}
}

// The steps of a recipe. Each is followed by a byte of argument.
const (
	addBlock = iota
	endStream
	addHeader
	addFooter
	addBlockStart
	addBlockEnd
	addMagic
	addBits
	addZeros
	stepKinds
)

// build returns the file, which starts with a header and ends with a footer, and
// the whole blocks that were put in it.
func (k kit) build(t testing.TB, recipe []byte) (file []byte, whole []seenBlock) {
	var w bitio.Writer
	var sum stream.Checksum
	copyBits := func(start, end int64) {
		var r bitio.Reader
		check(t, r.Reset(k.file, start))
		check(t, w.CopyBits(&r, end-start))
	}
	stream.WriteHeader(&w, 1)
	for ; len(recipe) >= 2 && len(whole) < 40; recipe = recipe[2:] {
		step, n := recipe[0]%stepKinds, int(recipe[1])
		b := k.blocks[n%len(k.blocks)]
		cut := b.Start + 1 + (b.End-b.Start-1)*int64(n)/256
		switch step {
		case addBlock:
			whole = append(whole, seenBlock{w.Offset(), w.Offset() + b.End - b.Start, b.Size, b.CRC, b.Data})
			copyBits(b.Start, b.End)
			sum.Add(b.CRC)
		case endStream, addFooter:
			stream.WriteFooter(&w, sum)
			sum = 0
			if step == endStream {
				stream.WriteHeader(&w, 1+n%block.MaxLevel)
			}
		case addHeader: // less up to three bits, which the next part may make up for
			copyBits(0, int64(8*stream.HeaderSize-n%4))
		case addBlockStart:
			copyBits(b.Start, cut)
		case addBlockEnd:
			copyBits(cut, b.End)
		case addMagic:
			copyBits(b.Start, b.Start+block.MagicBits)
		case addBits:
			w.WriteBits(uint64(n>>3), uint8(1+n%8))
		case addZeros:
			for range n {
				w.WriteBits(0, 8)
			}
		}
	}
	stream.WriteFooter(&w, sum)
	return w.Bytes(), whole
}

// FuzzScannerRecovery requires every whole block, whatever lies around it, and
// that what is passed over without a report is no more than footers and headers.
func FuzzScannerRecovery(f *testing.F) {
	k := newKit(f)
	for step := range byte(stepKinds) {
		f.Add([]byte{addBlock, 1, step, 100, addBlock, 2, endStream, 0, addBlock, 3}, uint16(step)*20)
	}
	f.Add([]byte{addFooter, 0, addHeader, 0, addBlock, 1}, uint16(0))
	f.Fuzz(func(t *testing.T, recipe []byte, offset uint16) {
		file, whole := k.build(t, recipe[:min(len(recipe), 200)])
		checkAgainstReader(t, file)
		for _, from := range []int64{0, int64(offset) % int64(len(file))} {
			got, damage := scan(t, file, from)
			for _, b := range whole {
				if b.Start >= from*8 && !slices.Contains(got, b) {
					t.Fatalf("from %d, the block at bit %d is lost; damage %v", from, b.Start, damage)
				}
			}
			for i := 1; i < len(got); i++ {
				gapStart, gapEnd := got[i-1].End, got[i].Start
				// A cut part may take its last bits from the next magic, and fail only after them.
				reported := slices.ContainsFunc(damage, func(d seenDamage) bool { return d.End >= gapStart && d.Start < gapEnd+block.MagicBits })
				if !reported && !onlyFraming(gapStart, gapEnd) {
					t.Fatalf("from %d, the bits [%d, %d) were passed in silence; damage %v", from, gapStart, gapEnd, damage)
				}
			}
		}
	})
}

// onlyFraming reports whether footers and headers could fill the bits [start, end).
func onlyFraming(start, end int64) bool {
	for start < end {
		start = (start+stream.FooterBits+7)/8*8 + int64(stream.HeaderSize)*8
	}
	return start == end
}

// FuzzIndexReads uses one file's index on that file and on another. Each three
// bytes of reads are an offset and a length. No read may yield any bytes but the
// indexed file's, and on that file none may fail.
func FuzzIndexReads(f *testing.F) {
	k := newKit(f)
	f.Add([]byte{addBlock, 4, addBlock, 3}, []byte{addBlock, 5, addBlock, 3}, []byte{200, 0, 9, 0, 0, 255})
	f.Add([]byte{addBlock, 4, endStream, 0}, []byte{addBlock, 4, endStream, 0}, []byte{0, 0, 9})
	f.Add(bytes.Repeat([]byte{addBlock, 3, addBlock, 4, endStream, 0}, 10), bytes.Repeat([]byte{addBlock, 3, addBlock, 5, endStream, 0}, 10), testenv.Random(1, 90))
	f.Fuzz(func(t *testing.T, recipe, otherRecipe, reads []byte) {
		recipe = slices.Clone(recipe[:min(len(recipe), 200)])
		for i := 0; i < len(recipe); i += 2 {
			recipe[i] %= endStream + 1 // the steps that keep a file valid
		}
		file, blocks := k.build(t, recipe)
		other, _ := k.build(t, otherRecipe[:min(len(otherRecipe), 200)])
		data := dataOf(blocks)
		var x bzfile.Index
		check(t, x.UnmarshalBinary(saved(t, indexOf(t, file))))
		own, foreign := covered(&x, bytes.NewReader(file)), covered(&x, bytes.NewReader(other))
		for ; len(reads) >= 3 && len(data) > 0; reads = reads[3:] {
			offset := int((int64(reads[0])<<8 | int64(reads[1])) * int64(len(data)) >> 16)
			want := data[offset:min(offset+1+int(reads[2])*int(reads[2])/8, len(data))]
			got := make([]byte, len(want))
			_, err := own.ReadAt(got, int64(offset))
			check(t, err)
			testenv.SameBytes(t, got, want)

			clear(got)
			n, err := foreign.ReadAt(got, int64(offset))
			if err == nil {
				n = len(got)
			}
			testenv.SameBytes(t, got[:n], want[:n])
		}
	})
}

func FuzzSplitReader(f *testing.F) {
	f.Add([]byte("one\ntwo\r\n\nthree"), byte('\n'), uint64(1))
	f.Add(testenv.Mixed(1, 300), byte(0), uint64(2))
	f.Fuzz(func(t *testing.T, data []byte, delim byte, seed uint64) {
		r := testenv.Rand(seed)
		file := randomFile(t, r, data, len(data)/4+1)
		checkTiling(t, file, data, randomCuts(r, file), delim)

		// With damage, the ranges give either an error or all the data.
		file = flipBit(file, r.Int64N(int64(len(file))*8))
		if parts, err := readSplits(file, randomCuts(r, file), delim); err == nil {
			testenv.SameBytes(t, bytes.Join(parts, nil), data)
		}
	})
}

func FuzzBuildIndex(f *testing.F) {
	addSeedFiles(f)
	f.Fuzz(func(t *testing.T, file []byte, _ uint16) { checkIndexAgainstReader(t, file) })
}

// FuzzUnmarshalIndex gives the fields a right checksum, to get past that.
func FuzzUnmarshalIndex(f *testing.F) {
	file := streamOf(f, []byte("first"), []byte("second"), []byte("third"))
	good := saved(f, indexOf(f, file))
	f.Add(good[5:len(good)-4], byte(1))
	f.Add(slices.Concat(good[5:len(good)-5], []byte{9}), byte(2))
	f.Fuzz(func(t *testing.T, fields []byte, version byte) {
		var x, again bzfile.Index
		if x.UnmarshalBinary(sealedAs(version, fields)) != nil {
			return
		}
		check(t, again.UnmarshalBinary(saved(t, &x)))
		testenv.SameBytes(t, saved(t, &again), saved(t, &x))
		if got, _ := io.ReadAll(covered(&x, bytes.NewReader(file))); !bytes.HasPrefix([]byte("firstsecondthird"), got) {
			t.Errorf("read %q", got)
		}
		// Past the index, a File reads what the file holds at the place claimed.
		if got, _ := io.ReadAll(bzfile.Config{Index: &x}.Open(bytes.NewReader(file))); len(got) > len("firstsecondthird") {
			t.Errorf("a File read %q", got)
		}
	})
}
