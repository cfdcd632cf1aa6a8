package bzip2_test

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"slices"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// twoStreams returns a file with blocks that are larger than a first read, and
// one that is expanded piece by piece.
func twoStreams() bztest.File {
	return bztest.File{
		bztest.Of(bztest.AllTablesBlock(), bztest.FromColumn(bytes.Repeat([]byte{200}, 500), 0, false)),
		bztest.SmallStream(),
	}
}

// stuttering returns a source that yields nothing, and no error, 99 times
// before each read of r.
func stuttering(r io.Reader) io.Reader {
	calls := 0
	return testenv.ReadFunc(func(p []byte) (int, error) {
		calls++
		if calls%100 != 0 {
			return 0, nil
		}
		return r.Read(p)
	})
}

// scribbling returns a source that uses all of p as scratch space, as it may.
func scribbling(r io.Reader) io.Reader {
	return testenv.ReadFunc(func(p []byte) (int, error) {
		for i := range p {
			p[i] = 0xff
		}
		return r.Read(p[:min(len(p), 13)])
	})
}

func TestAwkwardSources(t *testing.T) {
	file := twoStreams()
	for name, wrap := range map[string]func(io.Reader) io.Reader{
		"one byte":         iotest.OneByteReader,
		"half":             iotest.HalfReader,
		"EOF with data":    iotest.DataErrReader,
		"EOF with a byte":  func(r io.Reader) io.Reader { return iotest.DataErrReader(iotest.OneByteReader(r)) },
		"nothing at times": stuttering,
		"scribbling":       scribbling,
	} {
		t.Run(name, func(t *testing.T) {
			libtest.ForWorkers(t, func(t *testing.T, workers int) {
				z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(wrap(bytes.NewReader(file.Bytes())))
				testenv.WantRead(t, z, file.Data(), nil)
			})
		})
	}
}

func TestReaderObeysIOReader(t *testing.T) {
	file := twoStreams()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		testenv.NoErr(t, iotest.TestReader(libtest.ReaderOf(file.Bytes(), workers), file.Data()))
	})
}

func TestSourceFailsAtEveryByte(t *testing.T) {
	s := bztest.SmallStream()
	file := s.Bytes()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		for size := range len(file) + 1 {
			src := io.MultiReader(bytes.NewReader(file[:size]), iotest.ErrReader(testenv.ErrBroken))
			if size%2 == 0 {
				src = iotest.DataErrReader(src)
			}
			z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(src)
			testenv.WantRead(t, z, bztest.WholeBlocks(s, size), testenv.ErrBroken)
			testenv.WantRead(t, z, nil, testenv.ErrBroken)
		}
	})
}

func TestSourceThatBreaksTheRules(t *testing.T) {
	file := bztest.SmallStream().Bytes()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		read := func(then testenv.ReadFunc) error {
			src := io.MultiReader(bytes.NewReader(file[:20]), then)
			_, err := io.ReadAll(bzip2.ReaderConfig{Concurrency: workers}.NewReader(src))
			return err
		}
		testenv.WantErr(t, read(func([]byte) (int, error) { return 0, nil }), io.ErrNoProgress)
		for _, count := range []int{-1, math.MaxInt} {
			if err := read(func([]byte) (int, error) { return count, nil }); err == nil {
				t.Errorf("a count of %d passes", count)
			}
		}
	})
}

func TestSourceIsNotReadAfterItsEnd(t *testing.T) {
	file := twoStreams()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		src, ended := bytes.NewReader(file.Bytes()), false
		z := bzip2.ReaderConfig{Concurrency: workers}.NewReader(testenv.ReadFunc(func(p []byte) (int, error) {
			if ended {
				t.Error("a terminal would wait here for more")
			}
			n, err := src.Read(p)
			ended = err != nil
			return n, err
		}))
		testenv.WantRead(t, z, file.Data(), nil)
		testenv.WantRead(t, z, nil, nil)
	})
}

func TestEmptyReadDoesNothing(t *testing.T) {
	file := twoStreams()
	src := bytes.NewReader(file.Bytes())
	z := bzip2.NewReader(src)
	var got []byte
	for err := error(nil); err != io.EOF; {
		left := src.Len()
		if n, err := z.Read(nil); n != 0 || err != nil || src.Len() != left {
			t.Fatalf("Read(nil) returned %d, %v and took %d bytes", n, err, left-src.Len())
		}
		var p [1000]byte
		var n int
		n, err = z.Read(p[:])
		if n == 0 {
			testenv.WantErr(t, err, io.EOF)
		}
		got = append(got, p[:n]...)
	}
	testenv.SameBytes(t, got, file.Data())
}

func TestWriteToGoesOnFromRead(t *testing.T) {
	file := twoStreams()
	data := file.Data()
	for _, start := range []int{0, 1, 4000, 4001, len(data)} {
		z := libtest.ReaderOf(file.Bytes(), 0)
		_, err := io.ReadFull(z, make([]byte, start))
		testenv.NoErr(t, err)
		var rest bytes.Buffer
		if n, err := z.WriteTo(&rest); n != int64(len(data)-start) || err != nil {
			t.Fatalf("WriteTo from byte %d returned %d, %v", start, n, err)
		}
		testenv.SameBytes(t, rest.Bytes(), data[start:])
	}
}

func TestWriteToFailingDestination(t *testing.T) {
	file := twoStreams().Bytes()
	for name, c := range map[string]struct {
		n       int
		err     error
		written int64
		want    error // nil for any
	}{
		"error":          {3, testenv.ErrBroken, 3, testenv.ErrBroken},
		"io.EOF":         {3, io.EOF, 3, io.EOF},
		"short":          {3, nil, 3, io.ErrShortWrite},
		"negative count": {-1, nil, 0, nil},
		"large count":    {math.MaxInt, nil, 0, nil},
	} {
		t.Run(name, func(t *testing.T) {
			z := libtest.ReaderOf(file, 2)
			written, err := z.WriteTo(testenv.WriteFunc(func([]byte) (int, error) { return c.n, c.err }))
			if written != c.written || err == nil || c.want != nil && err != c.want {
				t.Fatalf("got %d, %v", written, err)
			}
			if _, again := io.ReadAll(z); again == nil || err != io.EOF && again != err {
				t.Errorf("the next read ends in %v", again)
			}
			if _, again := z.WriteTo(io.Discard); again == nil {
				t.Error("the next WriteTo succeeds")
			}
		})
	}
}

func TestMaxOutput(t *testing.T) {
	file := twoStreams()
	stored, data := file.Bytes(), file.Data()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		for _, limit := range []int{1, 3999, 4000, 4001, 10_000, len(data) - 1, len(data), len(data) + 1, math.MaxInt} {
			want, end := data, error(nil)
			if limit < len(data) {
				want, end = data[:limit], bzip2.ErrTooLarge
			}
			z := bzip2.ReaderConfig{MaxOutput: int64(limit), Concurrency: workers}.NewReader(bytes.NewReader(stored))
			testenv.WantRead(t, z, want, end)
			testenv.WantRead(t, z, nil, end)

			testenv.NoErr(t, z.Reset(bytes.NewReader(stored)))
			var got bytes.Buffer
			_, err := z.WriteTo(&got)
			testenv.WantErr(t, err, end)
			testenv.SameBytes(t, got.Bytes(), want)
		}
	})
}

func TestExactFitStillChecksTheEnd(t *testing.T) {
	s, c := bztest.Of(bztest.BlockOf("four")), bzip2.ReaderConfig{MaxOutput: 4}
	testenv.WantRead(t, c.NewReader(bytes.NewReader(append(s.Bytes(), bztest.Of().Bytes()...))), s.Data(), nil)
	testenv.WantRead(t, c.NewReader(bytes.NewReader(append(s.Bytes(), '!'))), s.Data(), bzip2.ErrTrailingData)
	s.CRCError = 1
	testenv.WantRead(t, c.NewReader(bytes.NewReader(s.Bytes())), s.Data(), bzip2.StructuralError("file checksum mismatch"))
}

func TestUnusableReaders(t *testing.T) {
	negative := bzip2.ReaderConfig{MaxOutput: -1}.NewReader(bytes.NewReader(bztest.SmallStream().Bytes()))
	for name, z := range map[string]*bzip2.Reader{"zero": {}, "no source": bzip2.NewReader(nil), "negative limit": negative} {
		if got, err := io.ReadAll(z); len(got) > 0 || err == nil {
			t.Errorf("%s: got %d bytes, %v", name, len(got), err)
		}
	}
	if negative.Reset(bytes.NewReader(bztest.SmallStream().Bytes())) == nil {
		t.Error("Reset passes a negative limit")
	}
}

// byteReaders are the kinds of source that a Reader must leave at a stream's end.
var byteReaders = map[string]func(file []byte) io.Reader{
	"bytes.Reader": func(file []byte) io.Reader { return bytes.NewReader(file) },
	"bytes.Buffer": func(file []byte) io.Reader { return bytes.NewBuffer(file) },
	"bufio.Reader": func(file []byte) io.Reader { return bufio.NewReader(bytes.NewReader(file)) },
	"small bufio": func(file []byte) io.Reader {
		return bufio.NewReaderSize(iotest.DataErrReader(bytes.NewReader(file)), 16)
	},
	"bare":        func(file []byte) io.Reader { return bareByteReader{bytes.NewReader(file)} },
	"cannot seek": func(file []byte) io.Reader { return unseekable{bytes.NewReader(file)} },
}

type byteReader interface {
	io.Reader
	io.ByteReader
}

type bareByteReader struct{ byteReader }

type unseekable struct{ byteReader }

func (unseekable) Seek(int64, int) (int64, error) { return 0, testenv.ErrBroken }

func TestSingleStreamsInsideAnotherFormat(t *testing.T) {
	streams := append(twoStreams(), bztest.Of())
	for seed := range uint64(40) {
		streams = append(streams, bztest.Odd(testenv.Rand(seed))[0])
	}
	gap := func(i int) []byte { return []byte("\x00BZh9 gap")[:i%3*4] }
	var file []byte
	for i, s := range streams {
		file = append(append(file, s.Bytes()...), gap(i)...)
	}
	for name, open := range byteReaders {
		t.Run(name, func(t *testing.T) {
			src := open(file)
			z := bzip2.ReaderConfig{Concurrency: 2}.NewReader(src)
			for i, s := range streams {
				if i > 0 {
					testenv.NoErr(t, z.Reset(src))
				}
				z.Multistream(false)
				testenv.WantRead(t, z, s.Data(), nil)
				testenv.WantRead(t, z, nil, nil)
				if want := int64(len(s.Bytes())); z.InputOffset() != want {
					t.Fatalf("stream %d: InputOffset is %d, want %d", i, z.InputOffset(), want)
				}
				testenv.WantRead(t, io.LimitReader(src, int64(len(gap(i)))), gap(i), nil)
			}
			testenv.WantErr(t, z.Reset(src), io.EOF)
		})
	}
}

func TestSingleStreamThatIsCutOff(t *testing.T) {
	s := bztest.SmallStream()
	file := s.Bytes()
	for name, open := range byteReaders {
		t.Run(name, func(t *testing.T) {
			for size := range len(file) {
				z := bzip2.NewReader(open(file[:size]))
				z.Multistream(false)
				testenv.WantRead(t, z, bztest.WholeBlocks(s, size), io.ErrUnexpectedEOF)
			}
		})
	}
}

func TestSingleStreamDoesNotWaitForMore(t *testing.T) {
	s := bztest.SmallStream()
	for name, wrap := range map[string]func(io.Reader) io.Reader{
		"plain": func(r io.Reader) io.Reader { return r },
		"bufio": func(r io.Reader) io.Reader { return bufio.NewReader(r) },
	} {
		z := bzip2.ReaderConfig{Concurrency: 2}.NewReader(wrap(io.MultiReader(bytes.NewReader(s.Bytes()),
			testenv.ReadFunc(func([]byte) (int, error) {
				t.Errorf("%s: read past the stream", name)
				return 0, io.EOF
			}))))
		z.Multistream(false)
		testenv.WantRead(t, z, s.Data(), nil)
	}
}

func TestStreamEndsWhereAReadEnds(t *testing.T) {
	second := bztest.Of(bztest.BlockOf("second"))
	// Reads of 1 KiB and 4 KiB follow the header. Detours stretch the stream.
	for _, border := range []int{1 << 10, 4 << 10, 5 << 10} {
		for size := border - 2; size < border+12; size++ {
			first := bztest.Banana(func(b *bztest.Block) {
				b.Tables[0].Detours = map[int][]int{1: slices.Repeat([]int{3, 2}, 2*(size-len(bztest.Of(*b).Bytes())))}
			})
			file := bztest.File{first, second}
			if len(first.Bytes()) != size {
				t.Fatalf("the first stream has %d bytes, want %d", len(first.Bytes()), size)
			}
			libtest.WantEveryWay(t, file.Bytes(), file.Data(), nil)
			apart := io.MultiReader(bytes.NewReader(first.Bytes()), bytes.NewReader(second.Bytes()))
			testenv.WantRead(t, bzip2.NewReader(apart), file.Data(), nil)
		}
	}
}

func TestInputOffsetFollowsBlocks(t *testing.T) {
	s := bztest.SmallStream()
	file, ends := s.Layout()
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		z := libtest.ReaderOf(file, workers)
		for i, b := range s.Blocks {
			testenv.WantRead(t, io.LimitReader(z, int64(len(b.Data))), b.Data, nil)
			if want := int64(ends[i]+7) / 8; z.InputOffset() != want {
				t.Errorf("after block %d, InputOffset is %d, want %d", i, z.InputOffset(), want)
			}
		}
	})
}

func TestReaderResetReadsTheHeader(t *testing.T) {
	for header, want := range map[string]error{
		"":     io.EOF,
		"B":    io.ErrUnexpectedEOF,
		"BZh":  io.ErrUnexpectedEOF,
		"BZh1": nil,
		"\x1f": bzip2.StructuralError("bad magic value"),
	} {
		var z bzip2.Reader
		if err := z.Reset(bytes.NewReader([]byte(header))); err != want {
			t.Errorf("%q: got %v, want %v", header, err, want)
		}
		if _, err := z.Read(make([]byte, 1)); want != nil && err != want {
			t.Errorf("%q: Read then returns %v", header, err)
		}
	}
	testenv.WantErr(t, new(bzip2.Reader).Reset(iotest.ErrReader(testenv.ErrBroken)), testenv.ErrBroken)
}

func TestReaderResetCarriesNothingOver(t *testing.T) {
	old := twoStreams().Bytes()
	damaged := slices.Clone(old)
	damaged[2000] ^= 1
	file := bztest.File{bztest.Of(bztest.BlockOf("new")), bztest.Of(bztest.AllTablesBlock())}
	skip := func(z *bzip2.Reader, n int64) { _, _ = io.CopyN(io.Discard, z, n) }

	for name, c := range map[string]struct {
		old []byte
		use func(z *bzip2.Reader)
	}{
		"unused":         {old, func(*bzip2.Reader) {}},
		"partial read":   {old, func(z *bzip2.Reader) { skip(z, 10) }},
		"inside a run":   {old, func(z *bzip2.Reader) { skip(z, 4100) }},
		"past the limit": {old, func(z *bzip2.Reader) { skip(z, 1e6) }},
		"damaged":        {damaged, func(z *bzip2.Reader) { skip(z, 1e6) }},
		"cut off":        {old[:2000], func(z *bzip2.Reader) { skip(z, 1e6) }},
		"at its end":     {file.Bytes(), func(z *bzip2.Reader) { skip(z, 1e6) }},
		"single stream":  {old, func(z *bzip2.Reader) { z.Multistream(false); skip(z, 10) }},
		"closed":         {old, func(z *bzip2.Reader) { skip(z, 10); z.Close() }},
	} {
		t.Run(name, func(t *testing.T) {
			libtest.ForWorkers(t, func(t *testing.T, workers int) {
				config := bzip2.ReaderConfig{MaxOutput: 5000, Concurrency: workers}
				z := config.NewReader(bufio.NewReader(bytes.NewReader(c.old)))
				c.use(z)
				testenv.NoErr(t, z.Reset(bytes.NewReader(file.Bytes())))
				want := libtest.Outcome{Size: int64(len(file.Data())), SHA256: testenv.Digest(file.Data()), Err: fmt.Sprint(nil), InputOffset: int64(len(file.Bytes()))}
				if got, _ := libtest.OutcomeOf(z); got != want {
					t.Errorf("got %+v, want %+v", got, want)
				}
			})
		})
	}
}

func TestReaderAfterClose(t *testing.T) {
	libtest.ForWorkers(t, func(t *testing.T, workers int) {
		z := libtest.ReaderOf(twoStreams().Bytes(), workers)
		_, err := z.Read(make([]byte, 1))
		testenv.NoErr(t, err)
		testenv.NoErr(t, z.Close())
		testenv.NoErr(t, z.Close())
		if n, err := z.Read(make([]byte, 1)); n > 0 || !errors.Is(err, fs.ErrClosed) {
			t.Errorf("Read returned %d, %v", n, err)
		}
		if n, err := z.WriteTo(io.Discard); n > 0 || !errors.Is(err, fs.ErrClosed) {
			t.Errorf("WriteTo returned %d, %v", n, err)
		}
	})
}

func BenchmarkSingleStream(b *testing.B) {
	data := testenv.Text(1, 900_000)
	file := libtest.Encoded(b, bzip2.WriterConfig{}, data)
	for name, open := range byteReaders {
		b.Run(name, func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for range b.N {
				z := bzip2.NewReader(open(file))
				z.Multistream(false)
				libtest.DiscardAll(b, z)
			}
		})
	}
}

// This is the way to cancel that the manual shows.
func TestCancellingEndsInputThatYieldsNothing(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	emptyStreams, reads := testenv.Repeating(bztest.Of().Bytes(), 1<<20), 0
	_, err := decompress(ctx, io.Discard, testenv.ReadFunc(func(p []byte) (int, error) {
		reads++
		if reads == 10 {
			cancel()
		}
		return emptyStreams.Read(p)
	}))
	if reads != 10 || err != context.Canceled {
		t.Errorf("got %v after %d reads", err, reads)
	}
}
