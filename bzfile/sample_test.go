package bzfile_test

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rounds scales a property test down where tests must be quick.
func rounds(n int) int { return max(testenv.BySize(n/8, n/2, n), 1) }

func compress(t testing.TB, data []byte, level int) []byte {
	t.Helper()
	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, level)
	check(t, err)
	_, err = z.Write(data)
	check(t, errors.Join(err, z.Close()))
	return file.Bytes()
}

// streamOf returns a stream with a block for each chunk, at whatever bit offset
// the one before it ends.
func streamOf(t testing.TB, chunks ...[]byte) []byte {
	t.Helper()
	var w bitio.Writer
	var sum stream.Checksum
	stream.WriteHeader(&w, block.MaxLevel)
	for _, chunk := range chunks {
		alone := compress(t, chunk, block.MaxLevel)
		for _, b := range blocksOf(t, alone) {
			var r bitio.Reader
			check(t, r.Reset(alone, b.Start))
			check(t, w.CopyBits(&r, b.End-b.Start))
			sum.Add(b.CRC)
		}
	}
	stream.WriteFooter(&w, sum)
	return w.Bytes()
}

// randomFile cuts data into blocks of up to most bytes, and those into streams,
// some of them empty.
func randomFile(t testing.TB, r *rand.Rand, data []byte, most int) (file []byte) {
	t.Helper()
	for len(data) > 0 || file == nil || r.IntN(4) == 0 {
		var chunks [][]byte
		for n := r.IntN(6); n > 0 && len(data) > 0; n-- {
			size := min(1+r.IntN(most), len(data))
			chunks, data = append(chunks, data[:size]), data[size:]
		}
		file = append(file, streamOf(t, chunks...)...)
	}
	return file
}

// A seenBlock is a block with its data, in a form that can be compared.
type seenBlock struct {
	Start, End, Size int64
	CRC              uint32
	Data             string
}

// follow returns the blocks that the Reader's decoder finds, and its error.
func follow(file []byte) (blocks []seenBlock, err error) {
	var d stream.Decoder
	d.Reset(bytes.NewReader(file), 0)
	for {
		b, err := d.Next()
		if err == io.EOF {
			return blocks, nil
		}
		if err != nil {
			return blocks, err
		}
		data := make([]byte, 0, b.Size)
		for piece := b.Peek(); len(piece) > 0; piece = b.Peek() {
			data = append(data, piece...)
			b.Skip(len(piece))
		}
		blocks = append(blocks, seenBlock{b.Start, b.End, b.Size, b.CRC, string(data)})
	}
}

func blocksOf(t testing.TB, file []byte) []seenBlock {
	t.Helper()
	blocks, err := follow(file)
	check(t, err)
	return blocks
}

func dataOf(blocks []seenBlock) (data []byte) {
	for _, b := range blocks {
		data = append(data, b.Data...)
	}
	return data
}

type seenDamage struct {
	Start, End int64
	Err        string
}

// scan returns all that a Scanner yields.
func scan(t testing.TB, file []byte, offset int64) (blocks []seenBlock, damage []seenDamage) {
	t.Helper()
	s := bzfile.NewScanner(bytes.NewReader(file), offset)
	for {
		b, err := s.Next()
		var lost *bzfile.DamageError
		switch {
		case err == io.EOF:
			return blocks, damage
		case errors.As(err, &lost):
			damage = append(damage, seenDamage{lost.Start, lost.End, lost.Err.Error()})
		default:
			check(t, err)
			data := make([]byte, b.Size+1)
			n, err := io.ReadFull(s, data)
			if err != io.ErrUnexpectedEOF {
				t.Fatalf("a block of %d bytes gave %d, and %v", b.Size, n, err)
			}
			blocks = append(blocks, seenBlock{b.Start, b.End, b.Size, b.CRC, string(data[:n])})
		}
	}
}

// tenBlocks returns a stream of ten small blocks of text.
func tenBlocks(t testing.TB) (file []byte, blocks []seenBlock) {
	t.Helper()
	file = streamOf(t, slices.Collect(slices.Chunk(testenv.Text(1, 20_000), 2000))...)
	return file, blocksOf(t, file)
}

func flipBit(file []byte, bit int64) []byte {
	file = slices.Clone(file)
	file[bit/8] ^= 0x80 >> (bit % 8)
	return file
}

func isDamage(err error) bool { return errors.As(err, new(*bzfile.DamageError)) }

// A countingFile notes what is read from it.
type countingFile struct {
	data         []byte
	calls, bytes atomic.Int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	n, err := bytes.NewReader(f.data).ReadAt(p, offset)
	f.calls.Add(1)
	f.bytes.Add(int64(n))
	return n, err
}

// A failingFile gives err, unless that is nil, in place of the bytes [from, to).
type failingFile struct {
	data     []byte
	from, to int64
	err      error
}

func (f *failingFile) ReadAt(p []byte, offset int64) (int, error) {
	if f.err != nil && offset < f.to && offset+int64(len(p)) > f.from {
		return copy(p, f.data[offset:max(f.from, offset)]), f.err
	}
	return bytes.NewReader(f.data).ReadAt(p, offset)
}

// outsideFiles calls test for each crafted stream, and each whole file of another encoder.
func outsideFiles(t *testing.T, test func(t *testing.T, file []byte)) {
	for _, folder := range []string{"vectors", "wild"} {
		for _, row := range testenv.Manifest(t, folder) {
			if folder == "wild" && row[2] != "whole" || row[0] == "accept-max-expansion.bz2" && !testenv.Long() {
				continue
			}
			t.Run(row[0], func(t *testing.T) { test(t, testenv.ReadShared(t, folder+"/"+row[0])) })
		}
	}
}
