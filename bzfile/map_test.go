package bzfile_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"testing/iotest"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

type recordsFunc = func(io.Reader) ([]byte, error)

func readNothing(io.Reader) ([]byte, error) { return nil, nil }

// collect returns the parts before the first error. It checks that they follow each other.
func collect[T any](t *testing.T, resume bzfile.Checkpoint, all iter.Seq2[bzfile.Part[T], error]) (parts []bzfile.Part[T], failure error) {
	t.Helper()
	for part, err := range all {
		if failure != nil || len(parts) > 0 && part.Start != parts[len(parts)-1].End || (part.Checkpoint == resume) != (err != nil) {
			t.Fatalf("got [%d, %d) at %q and %v, after %q and %v", part.Start, part.End, part.Checkpoint, err, resume, failure)
		}
		if err == nil {
			parts = append(parts, part)
		}
		resume, failure = part.Checkpoint, err
	}
	return parts, failure
}

func mapAll(t *testing.T, file []byte, c bzfile.MapConfig, f recordsFunc) ([]bzfile.Part[[]byte], error) {
	t.Helper()
	return collect(t, c.Resume, bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), c, f))
}

// unseekable hides all but Read.
func unseekable(data []byte) io.Reader { return struct{ io.Reader }{bytes.NewReader(data)} }

func joined(parts []bzfile.Part[[]byte]) (data []byte) {
	for _, part := range parts {
		data = append(data, part.Value...)
	}
	return data
}

// Two parts expand the runs of the block at their border, at the same time.
func TestMapSharesBlocksOfLongRuns(t *testing.T) {
	data := longRuns(2_000_000)
	file := randomFile(t, testenv.Rand(1), data, 400_000)
	parts, err := mapAll(t, file, bzfile.MapConfig{Delimiter: []byte{7, 7, 7}, PartSize: 1, Workers: 4}, io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(parts), data)
}

func TestMapReadsEachByteOnceAndMakesTheSameParts(t *testing.T) {
	const copies = 12
	data := testenv.Random(1, 250_000)
	source := &countingFile{data: append(bytes.Repeat(compress(t, data, 1), copies), make([]byte, 100)...)}
	size := int64(len(source.data))
	want, err := collect(t, "", bzfile.Map(context.Background(), source, size, bzfile.MapConfig{Workers: 1}, io.ReadAll))
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(want), bytes.Repeat(data, copies))
	if source.bytes.Load() != size || source.calls.Load() != 3 {
		t.Errorf("read %d of %d bytes, in %d calls", source.bytes.Load(), size, source.calls.Load())
	}
	if len(want) < 5 || want[0].Start != 0 || want[len(want)-1].End != size {
		t.Fatalf("%d parts end at %d of %d", len(want), want[len(want)-1].End, size)
	}

	c := bzfile.MapConfig{Workers: 3, Resume: want[1].Checkpoint}
	got, err := collect(t, c.Resume, bzfile.MapReader(context.Background(), iotest.HalfReader(unseekable(source.data[c.Resume.Offset():])), c, io.ReadAll))
	testenv.NoErr(t, err)
	if !reflect.DeepEqual(got, want[2:]) {
		t.Error("a resumed run with other workers has other parts")
	}
}

func TestMapStreamsALongRecord(t *testing.T) {
	long := bytes.Repeat([]byte("x"), 3_000_000)
	file := streamOf(t, []byte("short\nlong "), long, long, []byte("\nlast"))
	parts, err := mapAll(t, file, bzfile.MapConfig{PartSize: math.MaxInt64}, io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(parts), dataOf(blocksOf(t, file)))

	// Once the long record has ended, a fault no longer takes it along.
	parts, err = mapAll(t, file[:len(file)-5], bzfile.MapConfig{PartSize: math.MaxInt64}, io.ReadAll)
	if got := joined(parts); !bytes.HasSuffix(got, []byte("x\n")) || !isDamage(err) {
		t.Errorf("got %d bytes and %v", len(got), err)
	}

	// Neither a parser's complaint about the record that is cut off, nor its silence, hides the damage.
	for _, complaint := range []error{nil, testenv.ErrBroken} {
		parts, err = mapAll(t, file[:len(file)-15], bzfile.MapConfig{}, func(records io.Reader) ([]byte, error) {
			data, err := io.ReadAll(records)
			if err != nil {
				return data, complaint
			}
			return data, nil
		})
		if string(joined(parts)) != "short\n" || !isDamage(err) || complaint != nil && !errors.Is(err, complaint) {
			t.Errorf("got %d bytes and %v", len(joined(parts)), err)
		}
	}
}

func TestMapHoldsNothingBackWhileItsSourcePauses(t *testing.T) {
	texts := []string{"one\ntw", "o\n", "three\nfo", "ur\n"}
	file := exampleFile(texts...)
	for name, open := range map[string]func(*io.PipeReader, bzfile.MapConfig) iter.Seq2[bzfile.Part[[]byte], error]{
		"MapReader": func(r *io.PipeReader, c bzfile.MapConfig) iter.Seq2[bzfile.Part[[]byte], error] {
			return bzfile.MapReader(context.Background(), r, c, io.ReadAll)
		},
		"Map": func(r *io.PipeReader, c bzfile.MapConfig) iter.Seq2[bzfile.Part[[]byte], error] {
			return bzfile.Map(context.Background(), readAtFunc(func(p []byte, _ int64) (int, error) { return r.Read(p) }), 1<<30, c, io.ReadAll)
		},
	} {
		for _, workers := range []int{1, 16} {
			r, w := io.Pipe()
			next, stop := iter.Pull2(open(r, bzfile.MapConfig{PartSize: 1, Workers: workers}))
			var sent int64
			for i, b := range blocksOf(t, file) {
				go func(data []byte) { _, _ = w.Write(data) }(file[sent : b.End/8])
				sent = b.End / 8
				if part, err, _ := next(); err != nil || string(part.Value) != []string{"one\n", "two\n", "three\n", "four\n"}[i] {
					t.Fatalf("%s: got %q and %v", name, part.Value, err)
				}
			}
			if name == "Map" {
				w.Close() // it waits for its source, and MapReader must not
			}
			stop()
			w.Close()
			libtest.WantNoGoroutines(t)
		}
	}
}

func TestMapWaitsForAReadOfAFile(t *testing.T) {
	file := exampleFile("one\n", "two\n")
	var reading atomic.Bool
	source := readAtFunc(func(p []byte, offset int64) (int, error) {
		if offset > 0 {
			reading.Store(true)
			time.Sleep(100 * time.Millisecond)
			reading.Store(false)
		}
		return copy(p, file[min(offset, 60):60]), nil
	})
	for _, err := range bzfile.Map(context.Background(), source, 1000, bzfile.MapConfig{PartSize: 1, Workers: 2}, io.ReadAll) {
		testenv.NoErr(t, err)
		break
	}
	if reading.Load() {
		t.Error("a read outlives the loop")
	}
}

func TestMapWaitsForItsLimiter(t *testing.T) {
	limiter, release := libtest.BusyLimiter()
	done := make(chan error)
	go func() {
		file := compress(t, testenv.Text(1, 50_000), 1)
		_, err := mapAll(t, file, bzfile.MapConfig{Reader: bzip2.ReaderConfig{Limiter: limiter}}, readNothing)
		done <- err
	}()
	libtest.AwaitWaiters(t, limiter, 1)
	release()
	testenv.NoErr(t, <-done)
}

func TestMapYieldsAllRecordsBeforeTrailingData(t *testing.T) {
	for seed := range uint64(rounds(40)) {
		r := testenv.Rand(seed)
		data := testenv.Text(seed, 1+r.IntN(1500))
		file := slices.Concat(randomFile(t, r, data, 200), bytes.Repeat([]byte("junk"), 1+r.IntN(100)))
		parts, err := mapAll(t, file, bzfile.MapConfig{PartSize: r.Int64N(300)}, io.ReadAll)
		if !errors.Is(err, bzip2.ErrTrailingData) {
			t.Errorf("seed %d: got %v", seed, err)
		}
		testenv.SameBytes(t, joined(parts), data)
	}
}

func TestMapPassesOverAHiddenBlock(t *testing.T) {
	hidden := streamOf(t, []byte("not\ndata\n"), []byte("either\n"), []byte("nor\n"))
	outer := bztest.Of(bztest.Hiding(hidden[4:]), bztest.BlockOf("last\n"))
	parts, err := mapAll(t, outer.Bytes(), bzfile.MapConfig{PartSize: 16, Workers: 2}, io.ReadAll)
	testenv.NoErr(t, err)
	testenv.SameBytes(t, joined(parts), outer.Data())
}

func TestMapYieldsTheFirstErrorInOrder(t *testing.T) {
	file := slices.Concat(streamOf(t, []byte("a\nb")), streamOf(t, []byte("\nc\n")))
	first, second, secondFailed := errors.New("first"), errors.New("second"), make(chan struct{})
	_, err := mapAll(t, file, bzfile.MapConfig{PartSize: 1, Workers: 2}, func(records io.Reader) ([]byte, error) {
		if data, _ := io.ReadAll(records); string(data) == "b\nc\n" {
			close(secondFailed)
			return nil, second
		}
		<-secondFailed
		return nil, first
	})
	testenv.WantErr(t, err, first)
}

func TestMapPassesOnTheSourcesError(t *testing.T) {
	file, b := tenBlocks(t)
	whole := dataOf(b[:6])
	whole = whole[:bytes.LastIndexByte(whole, '\n')+1]
	for _, want := range []error{testenv.ErrBroken, io.ErrUnexpectedEOF} {
		source := &failingFile{file, b[6].Start/8 + 50, b[6].Start/8 + 51, want}
		parts, err := collect(t, "", bzfile.Map(context.Background(), source, int64(len(file)), bzfile.MapConfig{Workers: 2}, io.ReadAll))
		testenv.WantErr(t, err, want)
		testenv.SameBytes(t, joined(parts), whole)

		// In the checkpoint's own block, it is no reason to give up the checkpoint.
		source.from = b[5].Start/8 + 50
		c := bzfile.MapConfig{Resume: parts[0].Checkpoint}
		_, err = collect(t, c.Resume, bzfile.Map(context.Background(), source, int64(len(file)), c, io.ReadAll))
		testenv.WantErr(t, err, want)
	}
}

func TestMapRefusesBadSettings(t *testing.T) {
	file, _ := tenBlocks(t)
	for _, c := range []bzfile.MapConfig{
		{Delimiter: []byte{}}, {Delimiter: make([]byte, 257)}, {Quote: '\n'}, {Header: -1}, {PartSize: -1}, {Workers: -1},
		{Reader: bzip2.ReaderConfig{MaxOutput: -1}},
	} {
		_, err := mapAll(t, file, c, func(io.Reader) ([]byte, error) { panic("called") })
		if err == nil {
			t.Errorf("%+v was accepted", c)
		}
	}
	if _, err := collect(t, "", bzfile.Map(context.Background(), bytes.NewReader(file), -1, bzfile.MapConfig{}, io.ReadAll)); err == nil {
		t.Error("a negative size was accepted")
	}
}

func TestMapBoundsItsParts(t *testing.T) {
	const workers = 3
	file, _ := tenBlocks(t)
	var started, running, yielded atomic.Int32
	count := func(io.Reader) (int, error) {
		if started.Add(1)-yielded.Load() > 2*workers || running.Add(1) > workers {
			t.Errorf("%d parts are started, %d running and %d yielded", started.Load(), running.Load(), yielded.Load())
		}
		runtime.Gosched()
		running.Add(-1)
		return 0, nil
	}
	for _, err := range bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), bzfile.MapConfig{PartSize: 500, Workers: workers}, count) {
		check(t, err)
		time.Sleep(2 * time.Millisecond) // so that all parts that may start have
		yielded.Add(1)
	}
}

// endlessFile is a terabyte: head, and then unit over and over.
func endlessFile(head, unit []byte) (io.ReaderAt, int64) {
	return readAtFunc(func(p []byte, offset int64) (n int, _ error) {
		n = copy(p, head[min(offset, int64(len(head))):])
		for n < len(p) {
			n += copy(p[n:], unit[(offset+int64(n-len(head)))%int64(len(unit)):])
		}
		return n, nil
	}), 1 << 40
}

// Each of these files would keep a part busy for hours.
func TestMapStopsWithItsContext(t *testing.T) {
	empty := streamOf(t)
	for name, unit := range map[string][]byte{"no delimiter": bztest.Of(bztest.Bomb(1)).Bytes(), "empty streams": empty, "zeros": {0}} {
		file, size := endlessFile(empty, unit)
		ctx, cancel := context.WithCancelCause(context.Background())
		var reads atomic.Int32
		counted := readAtFunc(func(p []byte, offset int64) (int, error) {
			if reads.Add(1) == 1 {
				time.AfterFunc(20*time.Millisecond, func() { cancel(testenv.ErrBroken) })
			}
			return file.ReadAt(p, offset)
		})
		var errs []error
		for _, err := range bzfile.Map(ctx, counted, size, bzfile.MapConfig{PartSize: size / 2, Workers: 2}, readNothing) {
			errs = append(errs, err)
		}
		if len(errs) != 1 || errs[0] != testenv.ErrBroken {
			t.Errorf("%s: got %v", name, errs)
		}
	}
}

func TestMapGivesNoDataAfterItsContextEnds(t *testing.T) {
	file, _ := tenBlocks(t)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	_, err := collect(t, "", bzfile.Map(ctx, bytes.NewReader(file), int64(len(file)), bzfile.MapConfig{}, func(records io.Reader) (int, error) {
		_, _ = records.Read(make([]byte, 1))
		cancel()
		if n, err := records.Read(make([]byte, 1)); err == nil {
			t.Errorf("read %d bytes after the context's end", n)
		}
		return 0, nil
	}))
	testenv.WantErr(t, err, context.Canceled)
}

func TestMapWaitsForItsCallsHoweverItEnds(t *testing.T) {
	file, size := endlessFile(streamOf(t, []byte("first"), []byte("\n"), []byte("\n")), bztest.Of(bztest.BlockOf("\n"), bztest.Bomb(1)).Bytes())
	for name, body := range map[string]func(cancel func()) (more bool){
		"break":  func(func()) bool { return false },
		"cancel": func(cancel func()) bool { cancel(); return true },
		"panic":  func(func()) bool { panic("body") },
	} {
		var running atomic.Int32
		laterStarted := make(chan struct{}, 8)
		f := func(records io.Reader) (int, error) {
			running.Add(1)
			defer running.Add(-1)
			start := make([]byte, 1)
			_, _ = records.Read(start)
			if start[0] == 'f' {
				<-laterStarted
				return 0, nil
			}
			laterStarted <- struct{}{}
			for { // only an error ends this, and io.EOF does not count
				if _, err := records.Read(start); err != nil && err != io.EOF {
					return 0, err
				}
				runtime.Gosched()
			}
		}
		ctx, cancel := context.WithCancel(context.Background())
		value := panicOf(func() {
			for _, err := range bzfile.Map(ctx, file, size, bzfile.MapConfig{PartSize: 200, Workers: 2}, f) {
				if err != nil || !body(cancel) {
					break
				}
			}
		})
		if running.Load() != 0 || (value != nil) != (name == "panic") {
			t.Errorf("%s: %d calls outlive the loop; the panic is %v", name, running.Load(), value)
		}
		cancel()
		libtest.WantNoGoroutines(t)
	}
}

func TestMapRaisesAPanicAgain(t *testing.T) {
	file, _ := tenBlocks(t)
	c := bzfile.MapConfig{PartSize: 1000, Workers: 1}
	value := panicOf(func() { _, _ = mapAll(t, file, c, func(io.Reader) ([]byte, error) { panic(testenv.ErrBroken) }) })
	if value != testenv.ErrBroken {
		t.Errorf("got the panic %v", value)
	}

	// Not even a break hides one in a later part.
	twoParts, reached := slices.Concat(streamOf(t, []byte("a\n")), streamOf(t, []byte("b\n"))), make(chan struct{})
	panicLater := func(records io.Reader) (int, error) {
		if data, _ := io.ReadAll(records); string(data) == "b\n" {
			close(reached)
			panic("later")
		}
		<-reached
		return 0, nil
	}
	value = panicOf(func() {
		c := bzfile.MapConfig{PartSize: 1, Workers: 2}
		for _, err := range bzfile.Map(context.Background(), bytes.NewReader(twoParts), int64(len(twoParts)), c, panicLater) {
			testenv.NoErr(t, err)
			break
		}
	})
	if value != "later" {
		t.Errorf("got the panic %v", value)
	}

	value = panicOf(func() {
		_, _ = collect(t, "", bzfile.MapReader(context.Background(), testenv.ReadFunc(func([]byte) (int, error) { panic("source") }), c, io.ReadAll))
	})
	if value != "source" {
		t.Errorf("got the panic %v", value)
	}

	if _, err := mapAll(t, file, c, func(io.Reader) ([]byte, error) { runtime.Goexit(); return nil, nil }); err == nil {
		t.Error("Goexit passed for success")
	}
}

// f reads nothing until the feeder has taken all that it may.
func TestMapHoldsLittleOfAnEndlessPart(t *testing.T) {
	cheap := compress(t, libtest.CheapBlocks(1), 1)
	for name, c := range map[string]struct {
		unit    []byte
		delim   string
		workers int
		most    int64
	}{
		"short records": {cheap, "a", 1, 8 * testenv.MB},
		"one record":    {cheap, "never", 1, 8 * testenv.MB},
		"two workers":   {cheap, "never", 2, 40 * testenv.MB},
		"bombs":         {bztest.Of(bztest.Bomb(1)).Bytes(), "never", 1, 8 * testenv.MB},
		"tiny blocks":   {streamOf(t, []byte("x")), "never", 1, 8 * testenv.MB},
	} {
		before := testenv.LiveHeap()
		source := testenv.Repeating(c.unit, 1<<30)
		config := bzfile.MapConfig{Delimiter: []byte(c.delim), PartSize: math.MaxInt64, Workers: c.workers}
		_, err := collect(t, "", bzfile.MapReader(context.Background(), source, config, func(io.Reader) (int, error) {
			// A count made during work includes garbage, so it is repeated until it stands still.
			var held int64
			for change := int64(testenv.MB); max(change, -change) > 10*testenv.KB && held < 4*c.most; {
				time.Sleep(20 * time.Millisecond)
				change = testenv.LiveHeap() - before - held
				held += change
			}
			if held > c.most {
				return 0, fmt.Errorf("%s: %d bytes are held", name, held)
			}
			return 0, testenv.ErrBroken
		}))
		testenv.WantErr(t, err, testenv.ErrBroken)
	}
}
