package wzip

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestInvalidConfig(t *testing.T) {
	for _, c := range []WriterConfig{{BlockSize: -1}, {BlockSize: maxBlockSize + 1}, {Coder: -1}, {Coder: Adaptive + 1}} {
		if z, err := c.NewWriter(io.Discard); z != nil || err == nil {
			t.Errorf("block size %d, coder %d: no error", c.BlockSize, c.Coder)
		}
	}
}

func TestOutputIgnoresWriteSizesAndHistory(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data, want := sample(t, coder)
		z := newWriter(t, WriterConfig{BlockSize: sampleBlockSize, Coder: coder}, nil)
		for _, size := range []int{1, 7, sampleBlockSize, sampleBlockSize + 1} {
			z.Reset(io.Discard)
			if _, err := z.Write(testenv.Text(9, sampleBlockSize+size)); err != nil {
				t.Fatal(err)
			}
			var out bytes.Buffer
			z.Reset(&out)
			for piece := range slices.Chunk(data, size) {
				if _, err := z.Write(piece); err != nil {
					t.Fatal(err)
				}
			}
			if err := z.Close(); err != nil {
				t.Fatal(err)
			}
			testenv.SameBytes(t, out.Bytes(), want)
		}
	})
}

func TestZeroWriterAndClose(t *testing.T) {
	var z Writer
	if err := z.Close(); err != errNoDestination {
		t.Errorf("Close of a zero Writer = %v", err)
	}
	var out bytes.Buffer
	z.Reset(&out)
	if first, second := z.Close(), z.Close(); first != nil || second != nil {
		t.Errorf("Close = %v, then %v", first, second)
	}
	if _, err := z.Write([]byte("late")); !errors.Is(err, fs.ErrClosed) {
		t.Errorf("Write after Close = %v", err)
	}
	testenv.SameBytes(t, mustDecompress(t, out.Bytes()), nil)
}

// A fullDisk takes room bytes, and then gives err.
type fullDisk struct {
	room, refused int
	err           error
}

func (d *fullDisk) Write(p []byte) (int, error) {
	n := min(len(p), d.room)
	d.room -= n
	if n < len(p) {
		d.refused++
		return n, d.err
	}
	return n, nil
}

func TestDestinationErrorsPassAndStick(t *testing.T) {
	data, stream := sample(t, Gamma)
	eachConcurrency(t, func(t *testing.T, workers int) {
		for given, want := range map[error]error{testenv.ErrBroken: testenv.ErrBroken, nil: io.ErrShortWrite} {
			for room := range len(stream) {
				disk := &fullDisk{room: room, err: given}
				z := newWriter(t, WriterConfig{BlockSize: sampleBlockSize, Concurrency: workers}, disk)
				if n, err := z.Write(data); err != want && (err != nil || n != len(data)) {
					t.Fatalf("room %d: Write = %d, %v", room, n, err)
				}
				first, second := z.Close(), z.Close()
				if _, late := z.Write(data); first != want || second != want || late != want || disk.refused != 1 {
					t.Fatalf("room %d: got %v, %v and %v in %d failed writes", room, first, second, late, disk.refused)
				}
			}
		}
	})
}

func TestPanicOfTheDestinationSticks(t *testing.T) {
	data, stream := sample(t, Gamma)
	eachConcurrency(t, func(t *testing.T, workers int) {
		z := newWriter(t, WriterConfig{BlockSize: sampleBlockSize, Concurrency: workers}, nil)
		for room := range len(stream) {
			z.Reset(testenv.WriteFunc(func(p []byte) (int, error) {
				room -= len(p)
				if room < 0 {
					panic(testenv.ErrBroken)
				}
				return len(p), nil
			}))
			wantPanic(t, func() {
				defer z.Close()
				testenv.WriteAll(t, z, data)
			})
			testenv.WantErr(t, z.Close(), errDestinationPanic)
			_, err := z.Write(data)
			testenv.WantErr(t, err, errDestinationPanic)
		}
		var out bytes.Buffer
		z.Reset(&out)
		testenv.WriteAll(t, z, data)
		testenv.NoErr(t, z.Close())
		testenv.SameBytes(t, out.Bytes(), stream)
	})
}

func TestWorkersChangeNoByte(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data := testenv.Patchwork(1, 100_000, 5000)
		want := compress(t, WriterConfig{BlockSize: 3000, Coder: coder}, data)
		for _, workers := range []int{-1, 1, 2, 7, 1 << 30} {
			testenv.SameBytes(t, compress(t, WriterConfig{BlockSize: 3000, Coder: coder, Concurrency: workers}, data), want)
			testenv.WantRead(t, ReaderConfig{Concurrency: workers}.NewReader(bytes.NewReader(want)), data, nil)
		}
	})
}

func FuzzRoundTrip(f *testing.F) {
	f.Add([]byte("mississippi"), uint16(0), uint8(Gamma))
	f.Add(testenv.Text(1, 500), uint16(200), uint8(Range))
	f.Add(testenv.Mixed(5, 3000), uint16(0), uint8(Adaptive))
	f.Fuzz(func(t *testing.T, data []byte, blockSize uint16, coder uint8) {
		stream := compress(t, WriterConfig{BlockSize: int(blockSize), Coder: Coder(coder) % (Adaptive + 1)}, data)
		testenv.SameBytes(t, mustDecompress(t, stream), data)
	})
}
