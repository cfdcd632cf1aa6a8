package bzfile_test

import (
	"bytes"
	"errors"
	"io"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func withWorkers(x *bzfile.Index, workers int) bzfile.Config {
	return bzfile.Config{Index: x, Reader: bzip2.ReaderConfig{Concurrency: workers}}
}

func reloaded(t testing.TB, x *bzfile.Index) *bzfile.Index {
	t.Helper()
	loaded := new(bzfile.Index)
	check(t, loaded.UnmarshalBinary(saved(t, x)))
	return loaded
}

// checkFileAgainstReader requires the Reader's data and error, twice over, and then
// from the index that the File has made.
func checkFileAgainstReader(t *testing.T, file []byte) {
	blocks, want := follow(file)
	data := dataOf(blocks)
	for _, workers := range []int{0, 3} {
		f := withWorkers(nil, workers).Open(bytes.NewReader(file))
		testenv.WantRead(t, f, data, want)
		testenv.WantRead(t, f, nil, want)
		testenv.WantRead(t, withWorkers(reloaded(t, f.Index()), workers).Open(bytes.NewReader(file)), data, want)
		if built, _ := bzfile.BuildIndex(bytes.NewReader(file), bzip2.ReaderConfig{}); built != nil {
			testenv.SameBytes(t, saved(t, f.Index()), saved(t, built))
		}
	}
}

func TestFileAgreesWithReader(t *testing.T) { outsideFiles(t, checkFileAgainstReader) }

func TestFileReadsAndSeeks(t *testing.T) {
	for seed := range uint64(rounds(12)) {
		data := testenv.Mixed(seed, int(seed)*200)
		file := randomFile(t, testenv.Rand(seed), data, 300)
		config := withWorkers(nil, int(seed%3))
		config.CacheSize = int64(seed%2) * 1000
		check(t, iotest.TestReader(config.Open(bytes.NewReader(file)), data))
	}
}

func TestFileReadsNoMoreThanItNeeds(t *testing.T) {
	data := testenv.Random(1, 1_500_000)
	source := &countingFile{data: compress(t, data, 1)}
	f := bzfile.Config{}.Open(source)
	if _, err := f.Seek(150_000, io.SeekStart); err != nil || source.calls.Load() > 0 {
		t.Fatalf("Open and Seek made %d calls; error %v", source.calls.Load(), err)
	}
	testenv.WantRead(t, io.LimitReader(f, 10), data[150_000:150_010], nil)
	if size := f.Index().Size(); size > 200_000 || source.bytes.Load() > 400_000 {
		t.Errorf("indexed %d bytes, and read %d", size, source.bytes.Load())
	}
	testenv.WantRead(t, f, data[150_010:], nil)
	if source.calls.Load() > 6 {
		t.Errorf("the whole file took %d calls", source.calls.Load())
	}
}

func TestFileResumesFromAnyCheckpoint(t *testing.T) {
	data := testenv.Text(1, 3000)
	file := randomFile(t, testenv.Rand(5), data, 200)
	for offset := 1; offset <= len(data); offset += 67 {
		first := bzfile.Config{}.Open(bytes.NewReader(file))
		testenv.WantRead(t, io.LimitReader(first, int64(offset)), data[:offset], nil)
		x := reloaded(t, first.Index())
		before := saved(t, x)
		testenv.WantRead(t, covered(x, bytes.NewReader(file)), data[:x.Size()], nil)

		// What is done with is destroyed, except for the headers that are checked.
		spoiled := slices.Clone(file)
		for at, b := range x.Blocks() {
			if at+b.Size <= int64(offset) {
				clear(spoiled[b.Start/8+11 : b.End/8])
			}
		}
		second := withWorkers(x, offset%3).Open(bytes.NewReader(spoiled))
		_, err := second.Seek(int64(offset), io.SeekStart)
		check(t, err)
		testenv.WantRead(t, second, data[offset:], nil)
		testenv.SameBytes(t, saved(t, second.Index()), saved(t, indexOf(t, file)))
		testenv.SameBytes(t, saved(t, x), before)
	}
}

func TestResumedFileChecksTheStream(t *testing.T) {
	s := bztest.Of(bztest.BlockOf("one"), bztest.BlockOf("two"))
	s.CRCError = 1
	first := bzfile.Config{}.Open(bytes.NewReader(s.Bytes()))
	testenv.WantRead(t, io.LimitReader(first, 3), []byte("one"), nil)
	_, want := follow(s.Bytes())
	testenv.WantRead(t, bzfile.Config{Index: reloaded(t, first.Index())}.Open(bytes.NewReader(s.Bytes())), s.Data(), want)
}

func TestFileFollowsGrowthAtEveryByte(t *testing.T) {
	whole := slices.Concat(streamOf(t), randomFile(t, testenv.Rand(3), testenv.Text(1, 300), 60))
	for _, workers := range []int{0, 2} {
		source := &countingFile{}
		f := withWorkers(nil, workers).Open(source)
		var read int
		for size := range len(whole) + 1 {
			source.data = whole[:size]
			blocks, want := follow(source.data)
			testenv.WantRead(t, f, dataOf(blocks)[read:], want)
			read = len(dataOf(blocks))
		}
		testenv.SameBytes(t, saved(t, f.Index()), saved(t, indexOf(t, whole)))
	}
}

// The first read meets the file's end without reporting it, which must not be
// held against the second.
func TestFileForgetsAnEndThatItReadAhead(t *testing.T) {
	whole := exampleFile("one", "two")
	for _, workers := range []int{0, 2} {
		source := &countingFile{data: whole[:blocksOf(t, whole)[0].End/8+5]}
		f := withWorkers(nil, workers).Open(source)
		testenv.WantRead(t, io.LimitReader(f, 3), []byte("one"), nil)
		source.data = whole
		testenv.WantRead(t, f, []byte("two"), nil)
	}
}

// The first read meets trouble beyond its own block, which is over by the second.
func TestFileForgetsTroubleThatItReadAhead(t *testing.T) {
	file, b := tenBlocks(t)
	at := b[3].Start/8 + 100
	for name, unwell := range map[string]io.ReaderAt{
		"an error":    &failingFile{file, at, at + 1, testenv.ErrBroken},
		"wrong bytes": bytes.NewReader(flipBit(file, at*8)),
	} {
		for round, x := range []*bzfile.Index{nil, nil, indexOf(t, file), indexOf(t, file)} {
			t.Run(name, func(t *testing.T) {
				source := &struct{ io.ReaderAt }{unwell}
				f := withWorkers(x, round%2*2).Open(source)
				testenv.WantRead(t, io.LimitReader(f, 6000), dataOf(b[:3]), nil)
				source.ReaderAt = bytes.NewReader(file)
				testenv.WantRead(t, f, dataOf(b[3:]), nil)
			})
		}
	}
}

func TestFileTakesAGrownFile(t *testing.T) {
	old := streamOf(t, []byte("old"))
	grown := slices.Concat(old, streamOf(t, []byte("new")))
	testenv.WantRead(t, bzfile.Config{Index: indexOf(t, old)}.Open(bytes.NewReader(grown)), []byte("oldnew"), nil)
	if err := indexOf(t, old).Check(bytes.NewReader(grown)); !errors.Is(err, bzfile.ErrIndexMismatch) {
		t.Errorf("Check gave %v", err)
	}
}

func TestPartialIndexOfAnotherFile(t *testing.T) {
	short, long, rest := bytes.Repeat([]byte("a"), 10), bytes.Repeat([]byte("a"), 11), []byte("rest")
	file := streamOf(t, short, rest, rest)
	f := bzfile.Config{}.Open(bytes.NewReader(file))
	testenv.WantRead(t, io.LimitReader(f, 14), slices.Concat(short, rest), nil)
	for name, other := range map[string][]byte{
		"earlier block differs": streamOf(t, long, rest, rest),
		"last block differs":    streamOf(t, short, long, rest),
		"cut off":               file[:blocksOf(t, file)[1].End/8-1],
		"empty":                 nil,
	} {
		_, err := bzfile.Config{Index: f.Index()}.Open(bytes.NewReader(other)).ReadAt(make([]byte, 1), 15)
		if !errors.Is(err, bzfile.ErrIndexMismatch) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestSeekFromTheEnd(t *testing.T) {
	file, b := tenBlocks(t)
	_, damage := follow(flipBit(file, b[9].Start))
	for _, c := range []struct {
		file []byte
		want int64
		err  error
	}{
		{file, 19_990, nil},
		{file[:b[9].Start/8+20], 17_990, io.ErrUnexpectedEOF},
		{slices.Concat(file, []byte("a signature")), 19_990, bzip2.ErrTrailingData},
		{flipBit(file, b[9].Start), 0, damage},
	} {
		f := bzfile.Config{}.Open(bytes.NewReader(c.file))
		got, err := f.Seek(-10, io.SeekEnd)
		if now, _ := f.Seek(0, io.SeekCurrent); got != c.want || now != c.want || err != c.err {
			t.Errorf("got %d, then %d, and %v; want %d and %v", got, now, err, c.want, c.err)
		}
	}
}

func TestFileRefusesBadArguments(t *testing.T) {
	file, _ := tenBlocks(t)
	open := func(c bzfile.Config) *bzfile.File { return c.Open(bytes.NewReader(file)) }
	p := make([]byte, 1)
	errorOf := func(_ int, err error) error { return err }
	seek := func(offset int64, whence int) error { _, err := open(bzfile.Config{}).Seek(offset, whence); return err }
	for name, err := range map[string]error{
		"cache size": errorOf(open(bzfile.Config{CacheSize: -1}).Read(p)),
		"limit":      errorOf(open(bzfile.Config{Reader: bzip2.ReaderConfig{MaxOutput: -1}}).Read(p)),
		"offset":     errorOf(open(bzfile.Config{}).ReadAt(p, -1)),
		"seek":       seek(-20_001, io.SeekEnd),
		"overflow":   seek(math.MaxInt64, io.SeekEnd),
		"whence":     seek(0, 3),
	} {
		if err == nil || err == io.EOF {
			t.Errorf("%s: got %v", name, err)
		}
	}
	testenv.WantErr(t, errorOf(open(bzfile.Config{}).ReadAt(p, math.MaxInt64)), io.EOF)
}

func TestFileObeysMaxOutput(t *testing.T) {
	file, b := tenBlocks(t)
	for _, x := range []*bzfile.Index{nil, indexOf(t, file)} {
		for limit, want := range map[int64]error{4000: bzip2.ErrTooLarge, 19_999: bzip2.ErrTooLarge, 20_000: nil} {
			f := bzfile.Config{Index: x, Reader: bzip2.ReaderConfig{MaxOutput: limit}}.Open(bytes.NewReader(file))
			testenv.WantRead(t, f, dataOf(b)[:limit], want)
			_, err := f.Seek(0, io.SeekEnd)
			testenv.WantErr(t, err, want)
			if _, err := f.ReadAt(make([]byte, 1), 1<<40); want != nil && (err != want || x == nil && f.Index().Size() > limit+2000) {
				t.Errorf("limit %d: got %v after indexing %d bytes", limit, err, f.Index().Size())
			}
		}
	}
}

func TestFileUnderConcurrentReads(t *testing.T) {
	data := slices.Concat(testenv.Text(1, 100_000), longRuns(1_600_000))
	file := slices.Concat(randomFile(t, testenv.Rand(1), data[:100_000], 9000), compress(t, data[100_000:], 9))
	for _, cacheSize := range []int64{0, 40_000} {
		config := withWorkers(nil, 2)
		config.CacheSize = cacheSize
		f := config.Open(bytes.NewReader(file))
		var group sync.WaitGroup
		for seed := range uint64(8) {
			group.Add(1)
			go func() {
				defer group.Done()
				r := testenv.Rand(seed)
				for range rounds(64) {
					offset := r.IntN(len(data) >> (4 * r.IntN(2)))
					got := make([]byte, min(r.IntN(1<<r.IntN(16)), len(data)-offset))
					if _, err := f.ReadAt(got, int64(offset)); err != nil || !bytes.Equal(got, data[offset:][:len(got)]) {
						t.Errorf("%d bytes at %d are wrong; error %v", len(got), offset, err)
					}
					if size := f.Index().Size(); len(got) > 0 && size < int64(offset+len(got)) {
						t.Errorf("the index covers only %d bytes", size)
					}
				}
			}()
		}
		testenv.WantRead(t, f, data, nil)
		group.Wait()
	}
}

// A readAtFunc makes an io.ReaderAt of a function.
type readAtFunc func(p []byte, offset int64) (int, error)

func (f readAtFunc) ReadAt(p []byte, offset int64) (int, error) { return f(p, offset) }

func panicOf(work func()) (value any) {
	defer func() { value = recover() }()
	work()
	return nil
}

func TestFileGoesOnAfterTheSourceFailsOrPanics(t *testing.T) {
	data := testenv.Random(1, 450_000)
	file := compress(t, data, 1)
	for _, x := range []*bzfile.Index{nil, indexOf(t, file)} {
		for round := range 16 {
			workers, panics, calls := round%2*2, round/2%2 == 1, round/4
			f := withWorkers(x, workers).Open(readAtFunc(func(p []byte, offset int64) (int, error) {
				calls--
				if calls == -1 && panics {
					panic(testenv.ErrBroken)
				} else if calls == -1 {
					return 0, testenv.ErrBroken
				}
				return bytes.NewReader(file).ReadAt(p, offset)
			}))
			var got bytes.Buffer
			var err error
			if value := panicOf(func() { _, err = f.WriteTo(&got) }); panics && value != testenv.ErrBroken || err != nil && err != testenv.ErrBroken {
				t.Fatalf("round %d: got the panic %v and the error %v", round, value, err)
			}
			_, err = f.WriteTo(&got)
			check(t, err)
			testenv.SameBytes(t, got.Bytes(), data)
		}
	}
}

func TestWriteToLosesNothingToABadDestination(t *testing.T) {
	file, b := tenBlocks(t)
	f := bzfile.Config{}.Open(bytes.NewReader(file))
	if value := panicOf(func() { _, _ = f.WriteTo(testenv.WriteFunc(func([]byte) (int, error) { panic("full") })) }); value != "full" {
		t.Fatalf("got the panic %v", value)
	}
	for _, c := range []struct {
		n   int
		err error
	}{{7, testenv.ErrBroken}, {3, nil}, {-1, nil}, {1 << 30, nil}} {
		if _, err := f.WriteTo(testenv.FailingAt(t, 0, c.n, c.err)); err == nil || c.err != nil && err != c.err {
			t.Errorf("%v: got %v", c, err)
		}
	}
	testenv.WantRead(t, f, dataOf(b)[10:], nil)
}

// While one read waits for the source, others are served, and it holds no scratch
// memory, though the pools have some of a full block's size.
func TestStalledReadHoldsLittleAndBlocksNobody(t *testing.T) {
	file, b := tenBlocks(t)
	large := compress(t, testenv.Text(1, 900_000), 9)
	head := bzfile.Config{}.Open(bytes.NewReader(file))
	testenv.WantRead(t, io.LimitReader(head, 10_000), dataOf(b[:5]), nil)

	for name, i := range map[string]int64{"within the index": 3, "past the index": 5} {
		var stall sync.Mutex
		stalled, done := make(chan bool), make(chan error)
		armed := false
		f := bzfile.Config{Index: head.Index()}.Open(readAtFunc(func(p []byte, offset int64) (int, error) {
			if armed && offset == b[i].Start/8 {
				stalled <- true
				stall.Lock()
				defer stall.Unlock()
			}
			return bytes.NewReader(file).ReadAt(p, offset)
		}))
		_, err := f.ReadAt(nil, 0)
		check(t, err)
		armed = true
		stall.Lock()
		before := testenv.LiveHeap()
		indexOf(t, large)
		go func() {
			_, err := f.ReadAt(make([]byte, 1), i*2000)
			done <- err
		}()
		<-stalled
		if held := testenv.LiveHeap() - before; held > 256*testenv.KB {
			t.Errorf("%s: the read holds %d bytes", name, held)
		}
		testenv.WantRead(t, io.NewSectionReader(f, 0, 2000), []byte(b[0].Data), nil)
		stall.Unlock()
		check(t, <-done)
	}
	runtime.KeepAlive(large)
}

func TestShortBlockDoesNotWaitBehindLongOnes(t *testing.T) {
	cores := runtime.GOMAXPROCS(0)
	const long = 30_000
	file := append(bytes.Repeat(compress(t, testenv.Text(1, long), 1), cores), compress(t, []byte("short"), 1)...)
	l, release := libtest.BusyLimiter()
	f := bzfile.Config{Index: indexOf(t, file), Reader: bzip2.ReaderConfig{Limiter: l}}.Open(bytes.NewReader(file))
	done := make(chan error)
	for i := range int64(cores) {
		go func() {
			_, err := f.ReadAt(make([]byte, 1), i*long)
			done <- err
		}()
	}
	libtest.AwaitWaiters(t, l, cores)
	testenv.WantRead(t, io.NewSectionReader(f, int64(cores)*long, 5), []byte("short"), nil)
	release()
	for range cores {
		check(t, <-done)
	}
}

// A caller cancels between reads, so none in sequence may do more than a block's work.
func TestReadDecodesOneBlockAtMost(t *testing.T) {
	bomb := bztest.Of(bztest.Bomb(1))
	f := bzfile.Config{}.Open(bytes.NewReader(bytes.Repeat(bomb.Bytes(), 10_000)))
	n, err := f.Read(make([]byte, 3*len(bomb.Data())))
	if n != len(bomb.Data()) || err != nil || f.Index().Size() != int64(n) {
		t.Errorf("got %d bytes and %v, and indexed %d", n, err, f.Index().Size())
	}
}

func TestIndexListsBlocks(t *testing.T) {
	file := randomFile(t, testenv.Rand(1), testenv.Text(1, 2000), 200)
	x, want := indexOf(t, file), blocksOf(t, file)
	var size int64
	for offset, b := range x.Blocks() {
		if got := (seenBlock{b.Start, b.End, b.Size, b.CRC, want[0].Data}); got != want[0] || offset != size {
			t.Fatalf("got %+v at %d, want %+v at %d", got, offset, want[0], size)
		}
		want, size = want[1:], size+b.Size
	}
	if len(want) > 0 || x.Size() != 2000 {
		t.Errorf("%d blocks are missing, and the size is %d", len(want), x.Size())
	}
}

// FuzzFile reads any file with a File, which has seen a part of it before.
func FuzzFile(f *testing.F) {
	addSeedFiles(f)
	f.Fuzz(func(t *testing.T, file []byte, cut uint16) {
		checkFileAgainstReader(t, file)
		source := &countingFile{data: file[:int(cut)%(len(file)+1)]}
		early := bzfile.Config{}.Open(source)
		first, _ := io.ReadAll(early)
		source.data = file
		blocks, want := follow(file)
		testenv.WantRead(t, bzfile.Config{Index: reloaded(t, early.Index())}.Open(source), dataOf(blocks), want)
		testenv.WantRead(t, early, dataOf(blocks)[len(first):], want)
	})
}
