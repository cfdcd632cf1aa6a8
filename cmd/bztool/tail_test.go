package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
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
		func() error {
			z, err := bzfile.Append(log, bzip2.WriterConfig{})
			if err != nil {
				return err
			}
			testenv.WriteAll(t, z, []byte("restarted\n"))
			return z.Close()
		},
		func() error { return log.Truncate(0) },
	}
	defer func(wait func()) { waitForGrowth = wait }(waitForGrowth)
	waitForGrowth = func() {
		if err := steps[0](); err != nil {
			t.Fatal(err)
		}
		steps = steps[1:]
	}
	if got := runOnFile(nil, "tail", "-f", "-n0", path).expect(t, exitFailure, "truncated to 0 bytes"); string(got) != "one\ntwo\nrestarted\n" {
		t.Errorf("got %q", got)
	}
}
