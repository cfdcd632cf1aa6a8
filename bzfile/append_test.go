package bzfile_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/codec/block"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

const appended = "appended\n"

// A logFile is a file on disk that is given one content after another.
type logFile struct {
	t    testing.TB
	path string
	flag int
}

func newLogFile(t testing.TB) logFile {
	// Each repair waits for the disk, so tests prefer a folder in memory.
	dir, err := os.MkdirTemp("/dev/shm", "bzfile")
	if err != nil {
		dir = t.TempDir()
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return logFile{t, filepath.Join(dir, "log.bz2"), os.O_RDWR}
}

// appendTo returns the file that Append and a write of appended make of content.
func (l logFile) appendTo(content []byte) ([]byte, error) {
	l.t.Helper()
	check(l.t, os.WriteFile(l.path, content, 0o666))
	f, err := os.OpenFile(l.path, l.flag, 0)
	check(l.t, err)
	defer f.Close()
	z, appendErr := bzfile.Append(f, bzip2.WriterConfig{})
	if appendErr == nil {
		testenv.WriteAll(l.t, z, []byte(appended))
		check(l.t, z.Close())
	}
	result, err := os.ReadFile(l.path)
	check(l.t, err)
	if appendErr != nil {
		testenv.SameBytes(l.t, result, content)
	}
	return result, appendErr
}

// repair requires a sound file with all that verified in content, and returns it
// with its data.
func (l logFile) repair(content []byte) (file, data []byte) {
	l.t.Helper()
	file, err := l.appendTo(content)
	if err != nil {
		l.t.Fatalf("%x: %v", content, err)
	}
	blocks, _ := follow(content)
	data = append(dataOf(blocks), appended...)
	testenv.WantRead(l.t, bzip2.NewReader(bytes.NewReader(file)), data, nil)
	return file, data
}

// crashes returns file cut at every byte: bare, with zeros up to its length, and with more.
func crashes(file []byte, from int) (torn [][]byte) {
	for cut := from; cut <= len(file); cut++ {
		for _, zeros := range []int{0, 1, len(file) - cut, 700} {
			torn = append(torn, slices.Concat(file[:cut], make([]byte, zeros)))
		}
	}
	return torn
}

// sampleLog has blocks that end on and off byte borders, and an empty stream.
func sampleLog(t testing.TB) []byte {
	return slices.Concat(exampleFile("one\n", "two\n"), streamOf(t), streamOf(t, []byte("three\n"), []byte("four\n"), []byte("five\n")))
}

func TestAppendAfterACutAtEveryByte(t *testing.T) {
	var files, datas []byte
	l := newLogFile(t)
	for _, l.flag = range []int{os.O_RDWR, os.O_RDWR | os.O_APPEND} {
		for _, torn := range crashes(sampleLog(t), 0) {
			file, data := l.repair(torn)
			files, datas = append(files, file...), append(datas, data...)
		}
	}
	t.Run("bzip2 reads every result", func(t *testing.T) {
		testenv.SameBytes(t, testenv.Run(t, files, "bzip2", "-dc"), datas)
	})
}

func TestAppendAfterACrashDuringTheRepair(t *testing.T) {
	var files, datas []byte
	l, whole := newLogFile(t), sampleLog(t)
	for _, b := range blocksOf(t, whole) {
		torn := whole[:b.End/8+5]
		repaired, _ := l.repair(torn)
		kept, _ := follow(torn)
		// The repair truncates, and then writes from the block's last byte on.
		end := int(b.End+7) / 8
		for _, again := range append(crashes(repaired, end), torn[:end]) {
			file, data := l.repair(again)
			if !bytes.HasPrefix(data, dataOf(kept)) {
				t.Fatalf("only %q is left", data)
			}
			files, datas = append(files, file...), append(datas, data...)
		}
	}
	t.Run("bzip2 reads every result", func(t *testing.T) {
		testenv.SameBytes(t, testenv.Run(t, files, "bzip2", "-dc"), datas)
	})
}

func TestAppendRefusesOtherDamage(t *testing.T) {
	file, b := tenBlocks(t)
	open := file[:b[9].Start/8+30]
	holed := slices.Clone(open)
	clear(holed[b[7].Start/8+100 : b[8].Start/8])
	tooLarge := bztest.Of(bztest.Bomb(2))
	tooLarge.Level = 1
	for name, content := range map[string][]byte{
		"text":                    []byte("plain text\n"),
		"gzip":                    []byte("\x1f\x8b\x08\x00\x00\x00\x00\x00"),
		"text before a stream":    slices.Concat([]byte("#!/bin/sh\n"), file),
		"zeros before a stream":   slices.Concat(make([]byte, 512), file),
		"trailing data":           slices.Concat(file, []byte("signature")),
		"an early block":          flipBit(open, b[2].Start+2000),
		"the last whole block":    flipBit(open, b[8].Start+50),
		"a magic":                 flipBit(open, b[9].Start+5),
		"a hole":                  holed,
		"a block above its level": tooLarge.Bytes()[:len(tooLarge.Bytes())-8],
	} {
		if _, err := newLogFile(t).appendTo(content); !isDamage(err) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

// Final zeros make Append verify the last stream. No reader would get past what it finds.
func TestAppendRefusesDamageBeforeFinalZeros(t *testing.T) {
	sound, b := tenBlocks(t)
	long := compress(t, testenv.Random(1, 100_000), 9)
	checksum := b[9].End + block.MagicBits
	wrongSum, empty := flipBit(sound, checksum), streamOf(t)
	for name, content := range map[string][]byte{
		"a wrong checksum":           wrongSum,
		"the same, with a zero byte": slices.Concat(wrongSum[:len(sound)-1], []byte{0}),
		"the same, cut off":          wrongSum[:len(sound)-2],
		"in a later stream":          slices.Concat(sound, wrongSum),
		"in a long stream":           flipBit(long, int64(len(long)-3)*8),
		"in an empty stream":         slices.Concat(sound, flipBit(empty, int64(len(empty)-4)*8)),
		"a block":                    flipBit(sound, b[2].Start+2000),
		"the first magic":            flipBit(sound, b[0].Start),
	} {
		for _, zeros := range []int{1, 2, 700} {
			if _, err := newLogFile(t).appendTo(slices.Concat(content, make([]byte, zeros))); !isDamage(err) {
				t.Errorf("%s, and %d zeros: got %v", name, zeros, err)
			}
		}
	}
}

// Damage that Append has no need to read shows that it does not.
func TestAppendReadsOnlyWhatItMust(t *testing.T) {
	l := newLogFile(t)
	long := compress(t, testenv.Random(2, 1_100_000), 1)
	damaged := flipBit(long, 1000)
	if long[len(long)-1] == 0 {
		t.Fatal("the sample's end is not clean")
	}
	for name, content := range map[string][]byte{
		"clean end":             damaged,
		"empty stream last":     slices.Concat(damaged, streamOf(t)),
		"earlier stream":        slices.Concat(damaged, exampleFile("one", "two")[:60]),
		"no whole block yet":    slices.Concat(damaged, exampleFile("one")[:20]),
		"only part of a header": slices.Concat(long, []byte("BZ")),
	} {
		if file, err := l.appendTo(content); err != nil || len(file) <= len(long) || !bytes.Equal(file[:len(long)], content[:len(long)]) {
			t.Errorf("%s: got %d bytes and %v", name, len(file), err)
		}
	}
}

// A long stream loses the end of its checksum, at any place in a sector.
func TestAppendAfterALostChecksum(t *testing.T) {
	var long []byte
	for seed := uint64(1); len(long) == 0 || long[len(long)-1] == 0; seed++ {
		long = compress(t, testenv.Random(seed, 100_000), 9)
	}
	empty := streamOf(t)
	for _, c := range []struct{ lost, inLastSector int }{{1, 1}, {1, 100}, {3, 3}, {2, 100}, {3, 100}, {4, 100}} {
		// Empty streams have an even length, so the first stream sets the parity.
		var lead []byte
		for n := 0; (len(lead)+len(long)+c.inLastSector)%2 != 0; n++ {
			lead = compress(t, testenv.Random(1, n), 9)
		}
		for (len(lead)+len(long))%512 != c.inLastSector {
			lead = append(lead, empty...)
		}
		torn := slices.Concat(lead, long[:len(long)-c.lost], make([]byte, c.lost))
		if _, err := follow(torn); err == nil {
			t.Fatalf("%+v: the sample is not damaged", c)
		}
		newLogFile(t).repair(torn)
	}
}

func TestAppendIsNotMisledByAHeaderInsideABlock(t *testing.T) {
	l := newLogFile(t)
	var hidden int
	for shift := range 8 {
		hiding := bztest.Hiding(streamOf(t, []byte("x"))[:14])
		hiding.Selectors = append(hiding.Selectors, make([]int, shift)...) // one bit each
		file := bztest.Of(hiding, bztest.BlockOf("last")).Bytes()
		hidden += bytes.Count(file, []byte("BZh91AY&SY")) - 1
		for cut := len(file) - 90; cut < len(file); cut++ {
			l.repair(file[:cut])
		}
		l.repair(append(file, 0, 0))
	}
	if hidden == 0 {
		t.Error("no sample hides a header on a byte border")
	}
}

func TestFileFollowsALogThroughARepair(t *testing.T) {
	file, b := tenBlocks(t)
	source := &countingFile{data: file[:b[5].Start/8+100]}
	f := bzfile.Config{}.Open(source)
	testenv.WantRead(t, f, dataOf(b[:5]), io.ErrUnexpectedEOF)
	source.data, _ = newLogFile(t).repair(source.data)
	testenv.WantRead(t, f, []byte(appended), nil)
}

func TestAppendLeavesTheFileAfterAMistake(t *testing.T) {
	l, torn := newLogFile(t), sampleLog(t)[:60]
	l.flag = os.O_RDONLY
	if _, err := l.appendTo(torn); err == nil {
		t.Error("a file that is open for reading was repaired")
	}
	l.flag = os.O_WRONLY
	if _, err := l.appendTo(torn); !errors.As(err, new(*os.PathError)) {
		t.Errorf("a file that cannot be read gave %v", err)
	}
	f, err := os.OpenFile(l.path, os.O_RDWR, 0)
	check(t, err)
	defer f.Close()
	_, err = bzfile.Append(f, bzip2.WriterConfig{Level: 10})
	if info, _ := f.Stat(); err == nil || info.Size() != 60 {
		t.Errorf("level 10 gave %v, and left %d bytes", err, info.Size())
	}
}

// FuzzAppend mixes blocks with damage, and cuts the result. Append must refuse it, or
// else keep every block. A cut alone it must repair.
func FuzzAppend(f *testing.F) {
	k, l := newKit(f), newLogFile(f)
	for step := range byte(stepKinds) {
		f.Add([]byte{addBlock, 1, endStream, 0, addBlock, 2, step, 100, addBlock, 3}, uint16(step)*3, step)
	}
	f.Fuzz(func(t *testing.T, recipe []byte, cut uint16, zeros byte) {
		l := logFile{t, l.path, l.flag}
		file, _ := k.build(t, recipe[:min(len(recipe), 200)])
		torn := slices.Concat(file[:len(file)-int(cut)%len(file)], make([]byte, zeros))
		if _, err := follow(file); err == nil {
			l.repair(torn)
		} else if result, err := l.appendTo(torn); err == nil {
			before, _ := scan(t, torn, 0)
			after, _ := scan(t, result, 0)
			if got, want := dataOf(after), fmt.Appendf(dataOf(before), appended); !bytes.Equal(got, want) {
				t.Fatalf("got %q, want %q", got, want)
			}
		}
	})
}
