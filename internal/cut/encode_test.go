package cut

import (
	"fmt"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/bitio"
	"github.com/bzip2/bzip2/crc"
	"github.com/bzip2/bzip2/internal/rle"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func pack(data []byte) []byte {
	var packer rle.Packer
	packed, _ := packer.Pack(make([]byte, 0, rle.Growth(len(data))+rle.Overshoot), data, MaxPacked)
	return packed
}

// samples has blocks of one group and of many, with few byte values and with all.
func samples() map[string][]byte {
	return map[string][]byte{
		"one byte":       {7},
		"one run":        make([]byte, 1000),
		"short text":     testenv.Text(1, 200),
		"text":           testenv.Text(2, 40_000),
		"noise":          testenv.Random(3, 3000),
		"mixed":          testenv.Mixed(4, 20_000),
		"text and noise": slices.Concat(testenv.Text(5, 5000), testenv.Random(5, 3000), testenv.Text(6, 2000)),
		"periodic":       slices.Repeat(slices.Concat(testenv.Random(7, 600), []byte("#"), slices.Repeat([]byte("ab"), 300)), 2),
	}
}

// encodeAt encodes data after offset bits, all ones.
func encodeAt(t *testing.T, e *Encoder, offset int, data []byte, options Options) (*bitio.Writer, Checksum) {
	t.Helper()
	w := new(bitio.Writer)
	w.WriteBits(1<<offset-1, uint8(offset))
	sums, err := e.Encode(w, pack(data), crc.Checksum(data), options)
	must(t, err)
	return w, sums
}

// decodeAt reverses encodeAt.
func decodeAt(t *testing.T, w *bitio.Writer, offset int) (data []byte, sums Checksum) {
	t.Helper()
	var (
		in Input
		d  Decoder
		b  Block
	)
	end := w.Offset()
	in.ResetBytes(w.Bytes(), 0)
	if before, err := in.ReadBits(offset); before != 1<<offset-1 || err != nil {
		t.Fatalf("the bits before the block became %b, %v", before, err)
	}
	for in.Offset() < end {
		if magic, err := in.ReadBits(MagicBits); magic != Magic || err != nil {
			t.Fatalf("got magic %x, %v", magic, err)
		}
		must(t, d.Decode(&b, &in, MaxPacked))
		sums.Add(b.CRC)
		for !b.Done() {
			piece := b.Peek()
			data = append(data, piece...)
			b.Skip(len(piece))
		}
	}
	return data, sums
}

func TestEncodeAtEveryOffset(t *testing.T) {
	var used Encoder
	for name, data := range samples() {
		data = data[:min(len(data), 10_000)]
		for effort := range EffortBest + 1 {
			t.Run(fmt.Sprint(name, "/", effort), func(t *testing.T) {
				fresh, _ := encodeAt(t, new(Encoder), 0, data, Options{Effort: effort})
				size := fresh.Offset()
				for offset := 1; offset <= 8; offset++ {
					align := (offset+int(effort))%2 == 0
					w, sums := encodeAt(t, &used, offset, data, Options{effort, align})
					want := int64(offset) + size
					if align {
						want += -want & 7
					}
					if w.Offset() != want {
						t.Errorf("from bit %d, align %v: ends at %d, want %d", offset, align, w.Offset(), want)
					}
					got, gotSums := decodeAt(t, w, offset)
					testenv.SameBytes(t, got, data)
					if gotSums != sums {
						t.Errorf("Encode returned checksum %v, but wrote %v", sums, gotSums)
					}
				}
			})
		}
	}
}

func TestUnpackedCRC(t *testing.T) {
	for name, data := range samples() {
		for _, room := range []int{1, 7, 1 << 20} {
			if got, want := unpackedCRC(pack(data), make([]byte, room)), crc.Checksum(data); got != want {
				t.Errorf("%s, with room for %d: got %x, want %x", name, room, got, want)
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
					w bitio.Writer
				)
				b.SetBytes(int64(len(data)))
				for range b.N {
					w.Reset(w.Bytes()[:0])
					_, err := e.Encode(&w, pack(data), 0, Options{Effort: effort})
					must(b, err)
				}
			})
		}
	}
}
