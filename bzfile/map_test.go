package bzfile_test

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/stream"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

type recordsFunc = func(io.Reader) ([]byte, error)

func readNothing(io.Reader) ([]byte, error) { return nil, nil }

// mapAll returns the parts before the first error. It checks that they tile the file.
func mapAll(t *testing.T, file []byte, c bzfile.MapConfig, f recordsFunc) (parts []bzfile.Part[[]byte], failure error) {
	t.Helper()
	end := c.Start
	for part, err := range bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), c, f) {
		if failure != nil || part.Start != end || (part.End == end) != (err != nil) {
			t.Fatalf("got [%d, %d) and %v, after %d and %v", part.Start, part.End, err, end, failure)
		}
		if err == nil {
			parts = append(parts, part)
		}
		end, failure = part.End, err
	}
	if failure == nil && end != int64(len(file)) {
		t.Fatalf("the parts end at %d of %d", end, len(file))
	}
	return parts, failure
}

func joined(parts []bzfile.Part[[]byte]) (data []byte) {
	for _, part := range parts {
		data = append(data, part.Value...)
	}
	return data
}

func TestMapYieldsEachRangesRecordsAndResumes(t *testing.T) {
	for seed := range uint64(rounds(40)) {
		r := testenv.Rand(seed)
		data := testenv.Text(seed, r.IntN(1500))
		file := randomFile(t, r, data, 20<<r.IntN(5))
		c := bzfile.MapConfig{Delimiter: [][]byte{nil, []byte(" "), []byte("e ")}[seed%3], PartSize: 1 + r.Int64N(8<<r.IntN(7)), Workers: r.IntN(5)}
		parts, err := mapAll(t, file, c, io.ReadAll)
		check(t, err)
		testenv.SameBytes(t, joined(parts), data)

		delim := c.Delimiter
		if delim == nil {
			delim = []byte("\n")
		}
		stop := r.IntN(len(parts))
		testenv.WantRead(t, bzfile.NewRecordReader(bytes.NewReader(file), parts[stop].Start, parts[stop].End, delim), parts[stop].Value, nil)

		c.Start, c.PartSize = parts[stop].End, []int64{0, 77, math.MaxInt64}[r.IntN(3)]
		rest, err := mapAll(t, file, c, io.ReadAll)
		check(t, err)
		testenv.SameBytes(t, joined(slices.Concat(parts[:stop+1], rest)), data)
	}
}

// Both of a border block's parts expand its runs, at the same time.
func TestMapSharesBlocksOfLongRuns(t *testing.T) {
	data := longRuns(2_000_000)
	file := randomFile(t, testenv.Rand(1), data, 400_000)
	parts, err := mapAll(t, file, bzfile.MapConfig{Delimiter: []byte{7, 8}, PartSize: 2000, Workers: 4}, io.ReadAll)
	check(t, err)
	testenv.SameBytes(t, joined(parts), data)
}

func TestMapGivesEachDefaultPartABlock(t *testing.T) {
	data := testenv.Random(1, 500_000)
	parts, err := mapAll(t, compress(t, data, 1), bzfile.MapConfig{}, io.ReadAll)
	check(t, err)
	testenv.SameBytes(t, joined(parts), data)
	if len(parts) < 5 || slices.ContainsFunc(parts[:5], func(p bzfile.Part[[]byte]) bool { return len(p.Value) == 0 }) {
		t.Errorf("got %d parts, or an empty one", len(parts))
	}
}

// The block at the border is destroyed once it is decoded, so a second decoding would fail.
func TestMapDecodesABorderBlockOnce(t *testing.T) {
	file, b := tenBlocks(t)
	config := bzfile.MapConfig{PartSize: b[5].Start / 8, Workers: 1}
	parts, err := mapAll(t, file, config, func(records io.Reader) ([]byte, error) {
		clear(file[b[5].Start/8+20 : b[5].End/8])
		return io.ReadAll(records)
	})
	check(t, err)
	testenv.SameBytes(t, joined(parts), dataOf(b))
}

func TestMapFailsWhereAReaderDoes(t *testing.T) {
	r := testenv.Rand(3)
	file := randomFile(t, r, testenv.Text(3, 1500), 200)
	for round := range rounds(300) {
		bit := r.Int64N(int64(len(file)) * 8)
		damaged := flipBit(file, bit)
		if r.IntN(4) == 0 {
			damaged = file[:bit/8]
		}
		reached, want := follow(damaged)
		parts, err := mapAll(t, damaged, bzfile.MapConfig{PartSize: 20 + r.Int64N(500)}, []recordsFunc{io.ReadAll, readNothing}[round%2])
		if (err == nil) != (want == nil) || err != nil && !isDamage(err) || !bytes.HasPrefix(dataOf(reached), joined(parts)) {
			t.Fatalf("bit %d: got %v after %d bytes, and the Reader %v", bit, err, len(joined(parts)), want)
		}
	}
	_, err := mapAll(t, nil, bzfile.MapConfig{}, io.ReadAll)
	if !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("an empty file gave %v", err)
	}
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

func TestMapChecksStreamsAcrossParts(t *testing.T) {
	sound, b := tenBlocks(t)
	wrong := flipBit(sound, b[9].End+60)
	for _, partSize := range []int64{300, 2500, int64(len(sound))} {
		for _, c := range []bzfile.MapConfig{{PartSize: partSize}, {PartSize: partSize, Start: 3000}} {
			if _, err := mapAll(t, slices.Concat(sound, wrong, sound), c, readNothing); !errors.Is(err, stream.ErrChecksum) {
				t.Errorf("%+v: got %v", c, err)
			}
		}
	}
}

func TestMapRefusesAHiddenBlock(t *testing.T) {
	hidden := streamOf(t, []byte("not\ndata\n"), []byte("either\n"), []byte("nor\n"))
	outer := bztest.Of(bztest.Hiding(hidden[4:]), bztest.BlockOf("last\n"))
	parts, err := mapAll(t, outer.Bytes(), bzfile.MapConfig{PartSize: 16}, io.ReadAll)
	if !isDamage(err) || !bytes.HasPrefix(outer.Data(), joined(parts)) {
		t.Errorf("got %q and %v", joined(parts), err)
	}
}

func TestMapYieldsTheFirstErrorInOrder(t *testing.T) {
	file := slices.Concat(streamOf(t, []byte("a\nb")), streamOf(t, []byte("\nc\n")))
	first, second, secondFailed := errors.New("first"), errors.New("second"), make(chan struct{})
	_, err := mapAll(t, file, bzfile.MapConfig{PartSize: int64(len(file)+1) / 2, Workers: 2}, func(records io.Reader) ([]byte, error) {
		if data, _ := io.ReadAll(records); string(data) == "c\n" {
			close(secondFailed)
			return nil, second
		}
		<-secondFailed
		return nil, first
	})
	testenv.WantErr(t, err, first)

	// A parser's complaint about a record that was cut off must not hide the damage.
	_, err = mapAll(t, file[:len(file)-15], bzfile.MapConfig{}, func(records io.Reader) ([]byte, error) {
		_, _ = io.ReadAll(records)
		return nil, first
	})
	if !isDamage(err) || !errors.Is(err, first) {
		t.Errorf("got %v", err)
	}
}

func TestMapPassesOnTheSourcesError(t *testing.T) {
	file, b := tenBlocks(t)
	source := &failingFile{file, b[6].Start/8 + 50, b[6].Start/8 + 51, testenv.ErrBroken}
	for _, partSize := range []int64{0, 1000} {
		var last error
		for _, err := range bzfile.Map(context.Background(), source, int64(len(file)), bzfile.MapConfig{PartSize: partSize}, readNothing) {
			last = err
		}
		testenv.WantErr(t, last, testenv.ErrBroken)
	}
}

func TestMapRefusesBadSettings(t *testing.T) {
	file, _ := tenBlocks(t)
	for _, c := range []bzfile.MapConfig{
		{Delimiter: []byte{}}, {Delimiter: make([]byte, 257)}, {Start: -1}, {Start: int64(len(file)) + 1}, {PartSize: -1}, {Workers: -1},
	} {
		_, err := mapAll(t, file, c, func(io.Reader) ([]byte, error) { panic("called") })
		if err == nil {
			t.Errorf("%+v was accepted", c)
		}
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
		libtest.WantNoGoroutines(t) // so that all parts that may start have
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
			if reads.Add(1) == 6 {
				cancel(testenv.ErrBroken)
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

// One read of the source can deliver thousands of costly blocks.
func TestMapDecodesNoBlockThatWasReadBeforeTheEnd(t *testing.T) {
	file, _ := tenBlocks(t)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	var reading bool
	source := readAtFunc(func(p []byte, offset int64) (int, error) {
		if reading {
			cancel()
		}
		return bytes.NewReader(file).ReadAt(p, offset)
	})
	for _, err := range bzfile.Map(ctx, source, int64(len(file)), bzfile.MapConfig{}, func(records io.Reader) (int, error) {
		reading = true
		if n, err := records.Read(make([]byte, 1)); err == nil {
			t.Errorf("read %d bytes after the context's end", n)
		}
		return 0, nil
	}) {
		testenv.WantErr(t, err, context.Canceled)
	}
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
	calls, reached := 0, make(chan struct{})
	value = panicOf(func() {
		for range bzfile.Map(context.Background(), bytes.NewReader(file), int64(len(file)), c, func(io.Reader) (int, error) { //nolint:errcheck // only the panic matters
			calls++
			if calls == 2 {
				close(reached)
				panic("later")
			}
			return 0, nil
		}) {
			<-reached
			break
		}
	})
	if value != "later" {
		t.Errorf("got the panic %v", value)
	}

	if _, err := mapAll(t, file, c, func(io.Reader) ([]byte, error) { runtime.Goexit(); return nil, nil }); err == nil {
		t.Error("Goexit passed for success")
	}
}

func TestMapHoldsNoPartWhole(t *testing.T) {
	const blocks = 60
	file := bytes.Repeat(compress(t, libtest.CheapBlocks(1), 1), blocks)
	before := testenv.LiveHeap()
	for _, partSize := range []int64{int64(len(file)), int64(len(file) / blocks)} {
		var read int64
		_, err := mapAll(t, file, bzfile.MapConfig{Delimiter: []byte{0}, PartSize: partSize, Workers: 1}, func(records io.Reader) ([]byte, error) {
			n, _ := io.CopyN(io.Discard, records, (blocks-5)*libtest.Level1Fill-read)
			read += n
			if n > 0 && read == (blocks-5)*libtest.Level1Fill {
				if held := testenv.LiveHeap() - before; held > 2*testenv.MB {
					t.Errorf("parts of %d bytes hold %d", partSize, held)
				}
			}
			return nil, nil
		})
		check(t, err)
	}
}

func TestFilterResumesAfterAKill(t *testing.T) {
	var lines []byte
	for i, noise := range slices.Collect(slices.Chunk(testenv.Random(1, 400_000), 400)) {
		lines = fmt.Appendf(lines, `{"level": %q, "text": "%x"}`+"\n", []string{"info", "error"}[i%2], noise)
	}
	if out := os.Getenv("FILTER_TO"); out != "" {
		in := bytes.NewReader(compress(t, lines, 1))
		check(t, filter(context.Background(), in, in.Size(), out))
		return
	}
	// run kills the filter after so many lines of progress, and returns its output.
	run := func(out string, progress int) []byte {
		cmd := exec.Command(testenv.Program(t, os.Args[0]), "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "FILTER_TO="+out)
		pipe, err := cmd.StdoutPipe()
		check(t, err)
		if err := cmd.Start(); err != nil {
			t.Skip("the test cannot start itself, as under an emulator:", err)
		}
		for lines := bufio.NewScanner(pipe); progress > 0 && lines.Scan(); {
			progress--
		}
		_, _ = cmd.Process.Kill(), cmd.Wait()
		result, err := os.ReadFile(out)
		check(t, err)
		return result
	}
	dir := t.TempDir()
	want := run(filepath.Join(dir, "whole"), math.MaxInt)
	if got := bytes.Count(dataOf(blocksOf(t, want)), []byte("\n")); got != 500 {
		t.Errorf("%d lines were kept", got)
	}
	out := filepath.Join(dir, "killed")
	check(t, os.WriteFile(out, append(run(out, 1), "half a stream"...), 0o666))
	testenv.SameBytes(t, run(out, math.MaxInt), want)
}
