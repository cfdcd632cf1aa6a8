package cut

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/codec/rle"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func toRLE1(data []byte) []byte {
	var runs rle.Encoder
	rle1, _ := runs.Encode(make([]byte, 0, rle.Growth(len(data))+rle.Overshoot), data, block.MaxRLE1Size)
	return rle1
}

// encodeAt encodes data after offset bits, all ones.
func encodeAt(t *testing.T, e *Encoder, offset int, data []byte, options Options) (*block.Buffer, []Written) {
	t.Helper()
	w := new(block.Buffer)
	w.WriteBits(1<<offset-1, uint8(offset))
	written, err := e.Encode(w, nil, Input{toRLE1(data), int64(len(data)), crc.Checksum(data)}, options)
	must(t, err)
	return w, written
}

// decodeAt reverses encodeAt.
func decodeAt(t *testing.T, w *block.Buffer, offset int) (data []byte, blocks []Written) {
	t.Helper()
	var (
		in block.Input
		d  block.Decoder
		b  block.Block
	)
	end := w.Offset()
	in.ResetBytes(w.Bytes(), 0)
	if before, err := in.ReadBits(offset); before != 1<<offset-1 || err != nil {
		t.Fatalf("the bits before the block became %b, %v", before, err)
	}
	for in.Offset() < end {
		if magic, err := in.ReadBits(block.MagicBits); magic != block.Magic || err != nil {
			t.Fatalf("got magic %x, %v", magic, err)
		}
		must(t, d.Decode(&b, &in, block.MaxRLE1Size, nil))
		blocks = append(blocks, Written{b.End - b.Start, b.Size, b.CRC})
		for !b.Done() {
			piece := b.Peek()
			data = append(data, piece...)
			b.Skip(len(piece))
		}
	}
	return data, blocks
}

func TestEncodeAtEveryOffset(t *testing.T) {
	var used Encoder
	for name, data := range testenv.Blocks() {
		data = data[:min(len(data), 10_000)]
		for effort := range EffortBest + 1 {
			t.Run(fmt.Sprint(name, "/", effort), func(t *testing.T) {
				fresh, _ := encodeAt(t, new(Encoder), 0, data, Options{Effort: effort})
				size := fresh.Offset()
				for offset := 1; offset <= 8; offset++ {
					align := (offset+int(effort))%2 == 0
					w, written := encodeAt(t, &used, offset, data, Options{Effort: effort, Align: align})
					want := int64(offset) + size
					if align {
						want += -want & 7
					}
					if w.Offset() != want {
						t.Errorf("from bit %d, align %v: ends at %d, want %d", offset, align, w.Offset(), want)
					}
					got, blocks := decodeAt(t, w, offset)
					testenv.SameBytes(t, got, data)
					if diff := cmp.Diff(blocks, written); diff != "" {
						t.Errorf("Encode's list of blocks (-wrote +returned):\n%s", diff)
					}
				}
			})
		}
	}
}

func TestMeasure(t *testing.T) {
	for name, data := range testenv.Blocks() {
		for _, room := range []int{1, 7, 1 << 20} {
			size, sum := measure(toRLE1(data), make([]byte, room))
			if want := crc.Checksum(data); sum != want || size != int64(len(data)) {
				t.Errorf("%s, with room for %d: got %d bytes with CRC %x, want %d with %x", name, room, size, sum, len(data), want)
			}
		}
	}
}

func BenchmarkEncode(b *testing.B) {
	for name, data := range map[string][]byte{"text": testenv.Text(1, 800_000), "mixed": testenv.Mixed(1, 800_000)} {
		for effort := range EffortBest + 1 {
			b.Run(fmt.Sprint(name, "/effort=", effort), func(b *testing.B) {
				var (
					e Encoder
					w block.Buffer
				)
				b.SetBytes(int64(len(data)))
				for range b.N {
					w.Reset(w.Bytes()[:0])
					_, err := e.Encode(&w, nil, Input{RLE1: toRLE1(data)}, Options{Effort: effort})
					must(b, err)
				}
			})
		}
	}
}
