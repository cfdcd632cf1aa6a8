package wzip

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const sampleBlockSize = 150

// sample returns a stream with blocks of every kind.
func sample(t testing.TB, coder Coder) (data, stream []byte) {
	data = slices.Concat(testenv.Text(1, sampleBlockSize), testenv.Random(2, sampleBlockSize),
		make([]byte, 2*sampleBlockSize), bytes.Repeat([]byte("abc"), 20))
	return data, compress(t, WriterConfig{BlockSize: sampleBlockSize, Coder: coder}, data)
}

// split cuts a stream into its header, its blocks and its end.
func split(stream []byte) (parts [][]byte) {
	var p parser
	var h blockHeader
	src, start := bytes.NewReader(stream), int64(0)
	cut := func() { parts, start = append(parts, stream[start:p.offset]), p.offset }
	p.reset(src)
	p.streamHeader()
	cut()
	for p.err == nil {
		if err := p.nextBlock(&h); err == nil {
			p.skip(src, h.size)
			p.checksum()
		}
		cut()
	}
	return parts
}

func wantWholeBlocksOf(t *testing.T, got, data []byte) {
	t.Helper()
	if !bytes.HasPrefix(data, got) || (len(got)%sampleBlockSize != 0 && len(got) != len(data)) {
		t.Fatalf("got %d bytes that are not the first blocks of the data", len(got))
	}
}

func TestTruncation(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data, stream := sample(t, coder)
		cut := 0
		for i, part := range split(stream) {
			for range part {
				got, err := decompress(stream[:cut])
				if err != io.ErrUnexpectedEOF {
					t.Fatalf("cut at %d: %v", cut, err)
				}
				testenv.SameBytes(t, got, data[:min(max(i-1, 0)*sampleBlockSize, len(data))])
				cut++
			}
		}
	})
}

func TestEveryFlippedBitIsReported(t *testing.T) {
	eachCoder(t, func(t *testing.T, coder Coder) {
		data, stream := sample(t, coder)
		for bit := range 8 * len(stream) {
			damaged := slices.Clone(stream)
			damaged[bit/8] ^= 1 << (bit % 8)
			got, err := decompress(damaged)
			if !isDamage(err) {
				t.Fatalf("bit %d: got %v", bit, err)
			}
			wantWholeBlocksOf(t, got, data)
		}
	})
}

func TestBlocksOutOfPlace(t *testing.T) {
	data, stream := sample(t, Gamma)
	parts := split(stream)
	for i := 1; i < len(parts)-1; i++ {
		before, block, after := parts[:i], parts[i:i+1], parts[i+1:]
		for name, changed := range map[string][][]byte{
			"dropped":  slices.Concat(before, after),
			"repeated": slices.Concat(before, block, block, after),
			"swapped":  slices.Concat(before, after[:1], block, after[1:]),
		} {
			got, err := decompress(slices.Concat(changed...))
			if !errors.Is(err, ErrCorrupt) {
				t.Errorf("block %d %s: got %v", i, name, err)
			}
			wantWholeBlocksOf(t, got, data)
		}
	}
}

func TestAfterTheStream(t *testing.T) {
	data, stream := sample(t, Range)
	for _, c := range []struct {
		tail, more string
		want       error
	}{
		{tail: string(compress(t, WriterConfig{}, nil))},
		{tail: string(compress(t, WriterConfig{Coder: Adaptive}, data)), more: string(data)},
		{tail: "WZ", want: io.ErrUnexpectedEOF},
		{tail: "WZx", want: errTrailing},
		{tail: "\n", want: errTrailing},
		{tail: "\x00\x00\x00\x00\x00\x00\x00\x00", want: errTrailing},
	} {
		got, err := decompress(slices.Concat(stream, []byte(c.tail)))
		if err != c.want {
			t.Errorf("tail %.10q: got %v, want %v", c.tail, err, c.want)
		}
		testenv.SameBytes(t, got, slices.Concat(data, []byte(c.more)))
	}
}

func TestHostileInputTakesLittleMemory(t *testing.T) {
	const start, sum = "WZIP\x01\x00", "\x00\x00\x00\x00"
	number := func(n uint64) string { return string(binary.AppendUvarint(nil, n)) }
	largest := number(maxBlockSize)
	// A header for a tree of 8 bytes over the symbols 0 and 1.
	twoSymbols := largest + "\x08\x00\x80\x00\xc0\x00"
	for _, c := range []struct{ stream, want string }{
		{"BZh91AY&SY", "not a wzip stream"},
		{"WZIP\x02\x00", "format version is 2"},
		{"WZIP\x01\x03", "unknown coder 3"},
		{start + number(maxBlockSize+1), "block length is over the limit of 16777216"},
		{start + number(1<<63), "block length is over the limit"},
		{start + "\x05\x06", "compressed size is over the limit of 5"},
		{start + "\x05\x01\x05", "origin is over the limit of 4"},
		{start + "\x05\x01\x00\x00\x00", "alphabet is empty"},
		{start + "\x05\x01\x00\x80\x00\x80\x00", "one symbol has a tree"},
		{start + largest + largest + "some data", "unexpected EOF"},
		{start + largest + "\x00\x00\x80\x00\x80\x00" + sum, "block checksum mismatch"},
		{start + twoSymbols + "\xff\xff\xff\xff\xff\xff\xff\xff" + sum, "cut off"},
		{"WZIP\x01\x01" + twoSymbols + sum + sum + sum, "cut off"},
		{"WZIP\x01\x02" + twoSymbols + "\xff\xff\xff\xff\xff\xff\xff\xfe" + sum, "cut off"},
		{start + "\x00" + sum, "stream checksum mismatch"},
	} {
		var err error
		testenv.WantAllocation(t, 256<<10, func() { _, err = decompress([]byte(c.stream)) })
		if !isDamage(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.stream, err, c.want)
		}
	}
}

func TestReaderContract(t *testing.T) {
	data, stream := sample(t, Gamma)
	eachConcurrency(t, func(t *testing.T, workers int) {
		for _, wrap := range []func(io.Reader) io.Reader{iotest.OneByteReader, iotest.HalfReader, iotest.DataErrReader} {
			if err := iotest.TestReader(ReaderConfig{Concurrency: workers}.NewReader(wrap(bytes.NewReader(stream))), data); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestSourceErrorsPassAndStick(t *testing.T) {
	data, stream := sample(t, Gamma)
	eachConcurrency(t, func(t *testing.T, workers int) {
		for cut := range len(stream) + 1 {
			before, _ := decompress(stream[:cut])
			z := ReaderConfig{Concurrency: workers}.NewReader(io.MultiReader(bytes.NewReader(stream[:cut]), iotest.ErrReader(testenv.ErrBroken)))
			testenv.WantRead(t, z, data[:len(before)], testenv.ErrBroken)
			testenv.WantRead(t, z, nil, testenv.ErrBroken)
		}
	})
}

func TestImpossibleCountIsAnError(t *testing.T) {
	_, stream := sample(t, Gamma)
	for _, count := range []int{-1, 1 << 30} {
		for cut := range len(stream) + 1 {
			src := io.MultiReader(bytes.NewReader(stream[:cut]), testenv.ReadFunc(func([]byte) (int, error) { return count, nil }))
			if _, err := io.ReadAll(NewReader(src)); err == nil || isDamage(err) {
				t.Fatalf("count %d at byte %d: got %v", count, cut, err)
			}
		}
	}
}

// wantPanic checks that f passes on the panic of a source or destination.
func wantPanic(t *testing.T, f func()) {
	t.Helper()
	defer func() {
		if got := recover(); got != testenv.ErrBroken {
			t.Errorf("recovered %v", got)
		}
	}()
	f()
}

func TestPanicOfTheSourceSticks(t *testing.T) {
	data, stream := sample(t, Gamma)
	eachConcurrency(t, func(t *testing.T, workers int) {
		z := ReaderConfig{Concurrency: workers}.NewReader(nil)
		for cut := range len(stream) {
			src := io.MultiReader(bytes.NewReader(stream[:cut]), testenv.ReadFunc(func([]byte) (int, error) { panic(testenv.ErrBroken) }))
			wantPanic(t, func() {
				if err := z.Reset(src); err == nil {
					_, _ = io.ReadAll(z)
				}
			})
			testenv.WantRead(t, z, nil, errSourcePanic)
		}
		testenv.NoErr(t, z.Reset(bytes.NewReader(stream)))
		testenv.WantRead(t, z, data, nil)
	})
}

func TestMaxOutput(t *testing.T) {
	data, stream := sample(t, Gamma)
	data, stream = bytes.Repeat(data, 2), bytes.Repeat(stream, 2)
	half := len(data) / 2
	eachConcurrency(t, func(t *testing.T, workers int) {
		for _, c := range []struct {
			limit, returned int
			want            error
		}{
			{0, len(data), nil},
			{len(data), len(data), nil},
			{len(data) - 1, len(data) - half%sampleBlockSize, ErrTooLarge},
			{half, half, ErrTooLarge},
			{sampleBlockSize, sampleBlockSize, ErrTooLarge},
			{sampleBlockSize - 1, 0, ErrTooLarge},
			{-1, 0, errNegativeLimit},
		} {
			z := ReaderConfig{MaxOutput: int64(c.limit), Concurrency: workers}.NewReader(bytes.NewReader(stream))
			testenv.WantRead(t, z, data[:c.returned], c.want)
			_ = z.Reset(bytes.NewReader(stream)) // the Read repeats its error
			testenv.WantRead(t, z, data[:c.returned], c.want)
		}
	})
}

func TestStalledSource(t *testing.T) {
	_, stream := sample(t, Gamma)
	parts := split(stream)
	stalls := 0
	z := NewReader(io.MultiReader(bytes.NewReader(slices.Concat(parts[:2]...)), testenv.ReadFunc(func([]byte) (int, error) {
		stalls++
		return 0, nil
	})))
	if n, err := z.Read(make([]byte, 1000)); n != sampleBlockSize || err != nil || stalls > 0 {
		t.Errorf("Read = %d, %v after %d needless reads", n, err, stalls)
	}
	if _, err := z.Read(make([]byte, 1)); err != io.ErrNoProgress {
		t.Errorf("got %v, want %v", err, io.ErrNoProgress)
	}
}

func TestReaderReset(t *testing.T) {
	data, stream := sample(t, Adaptive)
	var z Reader
	if _, err := z.Read(make([]byte, 1)); err != errNoSource {
		t.Errorf("zero Reader: got %v", err)
	}
	for input, want := range map[string]error{"": io.EOF, "WZI": io.ErrUnexpectedEOF, "text": errNotWzip, string(stream): nil} {
		if err := z.Reset(strings.NewReader(input)); err != want {
			t.Errorf("Reset(%.10q) = %v, want %v", input, err, want)
		}
		if _, err := z.Read(make([]byte, 1)); err != want {
			t.Errorf("Read of %.10q = %v, want %v", input, err, want)
		}
		if err := z.Reset(bytes.NewReader(stream)); err != nil {
			t.Fatal(err)
		}
		if err := iotest.TestReader(&z, data); err != nil {
			t.Error(err)
		}
	}
}

func TestResetLeavesTheOldSourceAlone(t *testing.T) {
	old := bufio.NewReader(strings.NewReader("kept"))
	if err := NewReader(old).Reset(strings.NewReader("")); err != io.EOF {
		t.Fatal(err)
	}
	if got, err := io.ReadAll(old); string(got) != "kept" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestErrTooLargeIsOursAndMatchesBzip2s(t *testing.T) {
	if !errors.Is(ErrTooLarge, bzip2.ErrTooLarge) || !strings.HasPrefix(ErrTooLarge.Error(), "wzip: ") {
		t.Errorf("ErrTooLarge is %q", ErrTooLarge)
	}
}
