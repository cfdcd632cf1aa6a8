package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// flushedLog returns a stream with a block for each text, and its length before Close.
func flushedLog(t *testing.T, texts ...string) (file []byte, open int) {
	t.Helper()
	var out bytes.Buffer
	z, err := bzip2.NewWriter(&out, 1)
	for _, text := range texts {
		testenv.WriteAll(t, z, []byte(text))
		err = errors.Join(err, z.Flush())
	}
	open = out.Len()
	if err := errors.Join(err, z.Close()); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), open
}

func lastLines(data []byte, n int) []byte {
	lines := bytes.SplitAfter(data, []byte("\n"))
	if len(lines[len(lines)-1]) == 0 {
		lines = lines[:len(lines)-1]
	}
	return bytes.Join(lines[max(len(lines)-n, 0):], nil)
}

func TestTailOfRandomLogs(t *testing.T) {
	for seed := range uint64(testenv.BySize(10, 60, 1000)) {
		r := testenv.Rand(seed)
		var data, file []byte
		for range 1 + r.IntN(3) {
			texts := make([]string, r.IntN(1<<r.IntN(8)))
			for i := range texts {
				for range r.IntN(4) {
					texts[i] += []string{"\n", "\r\n", "word", fmt.Sprint(i)}[r.IntN(4)]
				}
			}
			stream, _ := flushedLog(t, texts...)
			data, file = append(data, strings.Join(texts, "")...), append(file, stream...)
		}
		for _, n := range []int{0, 1, 2, r.IntN(200)} {
			testenv.SameBytes(t, runOnFile(file, "tail", "-n", fmt.Sprint(n), "-").expect(t, 0, ""), lastLines(data, n))
		}
	}
}

func TestTailDecodesOnlyTheLastBlocks(t *testing.T) {
	data, file := sixBlockFile(t)
	path := storeSourceFile(t, file)
	for _, n := range []int{3000, 1 << 30} {
		testenv.SameBytes(t, runOnFile(nil, "tail", fmt.Sprint("-n-", n), path).expect(t, 0, ""), lastLines(data, n))
	}
	runOnFile(nil, "tail", "-n", "+5", path).expect(t, exitUsage, "tail -n +5")

	lowest := int64(len(file))
	_, err := findLastLines(io.NewSectionReader(readAtFunc(func(p []byte, offset int64) (int, error) {
		lowest = min(lowest, offset)
		return bytes.NewReader(file).ReadAt(p, offset)
	}), 0, int64(len(file))), 10)
	if err != nil || lowest < int64(len(file))*2/3 {
		t.Errorf("read from byte %d of %d; error %v", lowest, len(file), err)
	}
	clear(file[100 : len(file)*3/4])
	testenv.SameBytes(t, runOnFile(file, "tail", "-").expect(t, 0, ""), lastLines(data, 10))
	runOnFile(file, "tail", "-n", "1000000", "-").expect(t, exitFailure, "damaged after byte")
}

type readAtFunc func(p []byte, offset int64) (int, error)

func (f readAtFunc) ReadAt(p []byte, offset int64) (int, error) { return f(p, offset) }

func TestTailSaysHowTheFileEnds(t *testing.T) {
	file, open := flushedLog(t, "one\n", "two\n", "three\n")
	for _, c := range []struct {
		file          []byte
		status        int
		message, want string
	}{
		{file[:open], 0, "still open", "three\n"},
		{file[:open-3], exitFailure, "cut off", "two\n"},
		{slices.Concat(file, []byte("junk")), 0, "ignoring other data", "three\n"},
		{slices.Concat(file, make([]byte, 20_000)), 0, "", "three\n"},
	} {
		if got := runOnFile(c.file, "tail", "-n1", "-").expect(t, c.status, c.message); string(got) != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestTailFollowsThroughACrash(t *testing.T) {
	path := storeSourceFile(t, nil)
	log, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	first, open := flushedLog(t, "one\n", "two\n", "torn\n")
	steps := []func() error{
		func() error { _, err := log.Write(first[:open/2]); return err },
		func() error { return nil },
		func() error { _, err := log.Write(first[open/2 : open-3]); return err },
		appendLine(path, "restarted\n"),
		func() error { return log.Truncate(0) },
	}
	betweenPolls(t, steps...)
	if got := runOnFile(nil, "tail", "-f", "-n0", path).expect(t, exitFailure, "truncated to 0 bytes"); string(got) != "one\ntwo\nrestarted\n" {
		t.Errorf("got %q", got)
	}
}

// appendLine returns a step in which the log's writer starts again.
func appendLine(path, line string) func() error {
	return func() error {
		log, err := os.OpenFile(path, os.O_RDWR|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		defer log.Close()
		z, err := bzfile.Append(log, bzip2.WriterConfig{})
		if err != nil {
			return err
		}
		_, err = io.WriteString(z, line)
		return errors.Join(err, z.Close())
	}
}

func TestTailWaitsAtTheZerosOfACrash(t *testing.T) {
	second, _ := flushedLog(t, "two\n")
	file := slices.Concat(closedLog(t, "one\n"), second)
	for cut := range len(file) {
		torn := slices.Concat(file[:cut], make([]byte, 600))
		kept, _ := io.ReadAll(bzip2.NewReader(bytes.NewReader(torn))) // up to the fault
		path := storeSourceFile(t, torn)
		betweenPolls(t, idle, appendLine(path, "restarted\n"), extend(path, junk))
		got := runOnFile(nil, "tail", "-F", path).expect(t, 0, "ignoring other data")
		testenv.SameBytes(t, got, append(kept, "restarted\n"...))
	}

	betweenPolls(t)
	damaged := slices.Concat(file[:len(file)-20], []byte("not what was written"), make([]byte, 600))
	runOnFile(nil, "tail", "-F", storeSourceFile(t, damaged)).expect(t, exitFailure, "damaged")
	runOnFile(nil, "tail", "-F", storeSourceFile(t, append(make([]byte, 600), file...))).expect(t, exitFailure, "not a bzip2 file")
}

// betweenPolls has tail take the next step in place of each wait.
func betweenPolls(t *testing.T, steps ...func() error) {
	wait := waitForGrowth
	t.Cleanup(func() { waitForGrowth = wait })
	waitForGrowth = func() {
		if len(steps) == 0 {
			t.Fatal("tail still waits after the last step")
		}
		testenv.NoErr(t, steps[0]())
		steps = steps[1:]
	}
}

func closedLog(t *testing.T, texts ...string) []byte {
	file, _ := flushedLog(t, texts...)
	return file
}

// overwrite returns a step that truncates or creates a file, and fills it.
func overwrite(path string, parts ...[]byte) func() error {
	return func() error { return os.WriteFile(path, slices.Concat(parts...), 0o666) }
}

func extend(path string, data []byte) func() error {
	return func() error {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		_, err = f.Write(data)
		return errors.Join(err, f.Close())
	}
}

func idle() error { return nil }

// junk after the last stream ends a tail that follows.
var junk = []byte("junk")

func TestTailNoticesTruncationAfterRegrowth(t *testing.T) {
	aaa, bbb, ccc, empty := closedLog(t, "aaa\n"), closedLog(t, "bbb\n"), closedLog(t, "ccc\n"), closedLog(t)
	if len(aaa) != len(bbb) || len(aaa) != len(ccc) {
		t.Fatal("the streams differ in length")
	}
	open, size := flushedLog(t, "aaa\n")
	for name, c := range map[string]struct {
		before, after    [][]byte
		first, following string
	}{
		"to the middle of a block": {[][]byte{aaa}, [][]byte{closedLog(t, "a line that is longer\n")}, "aaa\n", "a line that is longer\n"},
		"to a stream's start":      {[][]byte{aaa}, [][]byte{bbb, ccc}, "aaa\n", "bbb\nccc\n"},
		"to the same size":         {[][]byte{aaa}, [][]byte{bbb}, "aaa\n", "bbb\n"},
		"with the same start":      {[][]byte{aaa, bbb, empty}, [][]byte{aaa, ccc, empty, bbb}, "aaa\nbbb\n", "aaa\nccc\nbbb\n"},
		"with the same end":        {[][]byte{aaa, bbb}, [][]byte{ccc, bbb, aaa}, "aaa\nbbb\n", "ccc\nbbb\naaa\n"},
		"in an open stream":        {[][]byte{open[:size]}, [][]byte{closedLog(t, "bbb\n", "ccc\n")}, "aaa\n", "bbb\nccc\n"},
		"after an empty stream":    {[][]byte{empty}, [][]byte{bbb}, "", "bbb\n"},
	} {
		t.Run(name, func(t *testing.T) {
			path := storeSourceFile(t, slices.Concat(c.before...))
			betweenPolls(t, overwrite(path, c.after...))
			testenv.SameBytes(t, runOnFile(nil, "tail", "-f", path).expect(t, exitFailure, "truncated"), []byte(c.first))

			path = storeSourceFile(t, slices.Concat(c.before...))
			betweenPolls(t, overwrite(path, c.after...), extend(path, junk))
			testenv.SameBytes(t, runOnFile(nil, "tail", "-F", path).expect(t, 0, "starting over"), []byte(c.first+c.following))
		})
	}
}

// While tail waits for its output, it does not poll.
func TestTailNoticesTruncationBetweenReads(t *testing.T) {
	path := storeSourceFile(t, closedLog(t, "aaa\n"))
	in, err := files.Open(path)
	testenv.NoErr(t, err)
	defer in.Close()
	file := followedFile{in: in}
	file.startAt(tailStart{})
	_, err = file.next()
	testenv.NoErr(t, err)
	testenv.NoErr(t, overwrite(path, closedLog(t, "bbb\n"), closedLog(t, "ccc\n"))())
	if _, err := file.ReadAt(make([]byte, 10), 50); !errors.Is(err, errTruncated) {
		t.Errorf("got %v", err)
	}
}

func TestTailFinishesARenamedFileFirst(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("an open file cannot be renamed")
	}
	old, open := flushedLog(t, "one\n", "two\n", "three\n")
	for name, c := range map[string]struct {
		last          []byte
		message, want string
	}{
		"closed":    {old[open-5:], "starting over", "one\ntwo\nthree\n"},
		"left open": {old[open-5 : open], "starting over", "one\ntwo\nthree\n"},
		"torn":      {old[open-5 : open-4], "cut off", "one\ntwo\n"},
	} {
		t.Run(name, func(t *testing.T) {
			path := storeSourceFile(t, old[:open/2])
			many := strings.Repeat("new\n", 20) // more than tail's ten lines
			betweenPolls(t,
				func() error { return os.Rename(path, path+".1") },
				overwrite(path),
				idle, // the writer has yet to be told
				extend(path+".1", old[open/2:open-5]),
				func() error { return errors.Join(extend(path+".1", c.last)(), extend(path, closedLog(t, many))()) },
				idle,
				extend(path, junk),
			)
			testenv.SameBytes(t, runOnFile(nil, "tail", "-F", path).expect(t, 0, c.message), []byte(c.want+many))
		})
	}
}

func TestTailFinishesTheCopyOfATruncatedFile(t *testing.T) {
	one, unseen := closedLog(t, "one\n"), closedLog(t, "unseen\n")
	path := storeSourceFile(t, one)
	betweenPolls(t,
		func() error {
			return errors.Join(
				overwrite(path+".0", closedLog(t, "two\n"), closedLog(t, "older\n"))(),
				overwrite(path+".1", one, unseen)(),
				overwrite(path, closedLog(t, "new\n"))())
		},
		extend(path, junk),
	)
	testenv.SameBytes(t, runOnFile(nil, "tail", "-F", path).expect(t, 0, "truncated"), []byte("one\nunseen\nnew\n"))
}

func TestTailFollowsALogThatAlwaysStartsAlike(t *testing.T) {
	start, old, unseen, fresh := closedLog(t, "start\n"), closedLog(t, "old\n"), closedLog(t, "unseen\n"), closedLog(t, "new\n")
	for name, c := range map[string]struct {
		copied, regrown [][]byte
		want            string
	}{
		"emptied, with no copy": {nil, nil, "start\n"},
		"emptied":               {[][]byte{start, unseen}, nil, "start\nunseen\n"},
		"regrown":               {[][]byte{start, unseen}, [][]byte{start, fresh}, "start\nunseen\nstart\nnew\n"},
		"regrown to its size":   {[][]byte{start, unseen}, [][]byte{start}, "start\nunseen\nstart\n"},
		"alike for longer":      {[][]byte{start, old, unseen}, [][]byte{start, old, fresh}, "start\nold\nunseen\nstart\nold\nnew\n"},
		"only grown":            {nil, [][]byte{start, fresh}, "start\nnew\n"},
		"grown and backed up":   {[][]byte{start, unseen, old[:20]}, [][]byte{start, unseen, fresh}, "start\nunseen\nnew\n"},
	} {
		t.Run(name, func(t *testing.T) {
			path := storeSourceFile(t, start)
			testenv.NoErr(t, overwrite(path+".1", start, old)())
			rotate := func() error {
				otherLog := filepath.Join(filepath.Dir(path), "in-2.bz2")
				err := errors.Join(os.Rename(path+".1", path+".0"), overwrite(otherLog, start, old)())
				if c.copied != nil {
					err = errors.Join(err, overwrite(path+".1", c.copied...)())
				}
				later := time.Now().Add(time.Minute) // even by a coarse clock
				return errors.Join(err, overwrite(path, c.regrown...)(), os.Chtimes(path, later, later))
			}
			betweenPolls(t, rotate, extend(path, slices.Concat(closedLog(t, "end\n"), junk)))
			testenv.SameBytes(t, runOnFile(nil, "tail", "-F", path).expect(t, 0, "ignoring other data"), []byte(c.want+"end\n"))
		})
	}
}

func TestNamesOfRotations(t *testing.T) {
	for name, want := range map[string]bool{
		"app.bz2.1": true, "app.bz2.old": true, "app.1.bz2": true, "app-20240101.bz2": true, "app_2024-01-01.bz2": true,
		"app.bz2": false, "app-2.bz2": false, "app2.bz2": false, "app.err.bz2": false, ".1": false,
	} {
		if got := isRotationOf("app.bz2", name); got != want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestTailWaitsForAFileByName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "app.log.bz2")
	runOnFile(nil, "tail", "-f", path).expect(t, exitFailure, "app.log.bz2")
	betweenPolls(t, idle, overwrite(path, closedLog(t, "one\n", "two\n"), junk))
	testenv.SameBytes(t, runOnFile(nil, "tail", "-F", "-n1", path).expect(t, 0, "waiting"), []byte("one\ntwo\n"))
}
