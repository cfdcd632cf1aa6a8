package main

import (
	"archive/tar"
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/seek"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// manyFiles returns a pax archive of about 400 kB.
func manyFiles(t testing.TB, count int) (archive []byte, contents map[string][]byte) {
	t.Helper()
	var out bytes.Buffer
	w, contents := tar.NewWriter(&out), map[string][]byte{}
	for i := range count {
		name, data := fmt.Sprint("file", i), testenv.Text(uint64(i), 400_000/count+i)
		contents[name] = data
		if err := w.WriteHeader(&tar.Header{Name: name, Size: int64(len(data)), ModTime: time.Unix(1e9, 1), Format: tar.FormatPAX}); err != nil {
			t.Fatal(err)
		}
		testenv.WriteAll(t, w, data)
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	return out.Bytes(), contents
}

func compressArchive(t testing.TB, archive []byte) []byte {
	t.Helper()
	file, err := bzip2.WriterConfig{Level: 1}.AppendCompressed(nil, archive)
	if err != nil {
		t.Fatal(err)
	}
	return file
}

// checkSalvaged requires a sound archive of some of contents, and counts its members.
func checkSalvaged(t *testing.T, archive io.Reader, contents map[string][]byte) (count int) {
	t.Helper()
	for r := tar.NewReader(archive); ; count++ {
		h, err := r.Next()
		if err == io.EOF {
			return count
		}
		testenv.NoErr(t, err)
		testenv.WantRead(t, r, contents[h.Name], nil)
	}
}

func TestRecoverTarNoticesAFileThatChanges(t *testing.T) {
	file := closedLog(t, strings.Repeat("a", 10))
	for _, other := range [][]byte{closedLog(t, strings.Repeat("a", 11)), make([]byte, len(file)), nil} {
		b, err := bzfile.NewScanner(bytes.NewReader(file), 0).Next()
		testenv.NoErr(t, err)
		job := &recoverJob{file: bytes.NewReader(other)}
		job.sound.Add(seek.Entry{Start: b.Start, End: b.End, Size: b.Size, CRC: b.CRC}, 1)
		testenv.WantErr(t, job.writeMembers(io.Discard, io.Discard), errFileChanged)
	}
}

func TestRecoverTarSavesEveryWholeMember(t *testing.T) {
	archive, contents := manyFiles(t, 40)
	for name, c := range recoverCases(compressArchive(t, archive)) {
		t.Run(name, func(t *testing.T) {
			path := storeSourceFile(t, c.file)
			data := runOnFile(nil, "recover", path).expect(t, exitFailure, "--tar saves the members")
			var whole int
			for i := range len(contents) {
				size := len(contents[fmt.Sprint("file", i)])
				start := bytes.Index(archive, fmt.Appendf(nil, "PaxHeaders.0/file%d\x00", i))
				if bytes.Contains(data, archive[start:][:3*512+size]) {
					whole++
				}
			}
			run := runOnFile(nil, "recover", "--tar", path)
			saved := run.expect(t, exitFailure, fmt.Sprintf("members saved: %d;", whole))
			if got := checkSalvaged(t, bytes.NewReader(saved), contents); got != whole || whole < 25 {
				t.Errorf("got %d members, want %d", got, whole)
			}
			if name == "zeroed sectors" && !strings.Contains(run.err, "lost member file") {
				t.Errorf("the member that was cut is not in %q", run.err)
			}
		})
	}
}

func TestRecoverTarOfSoundArchive(t *testing.T) {
	archive, _ := manyFiles(t, 3)
	path := storeSourceFile(t, compressArchive(t, archive))
	runOnFile(nil, "recover", "--tar", "-o", path+".tbz", path).expect(t, 0, "no damage; members saved: 3")
	testenv.WantRead(t, bzip2.NewReader(bytes.NewReader(storedBytes(t, path+".tbz"))), archive, nil)
}

func TestRecoverTarOfEmptyArchive(t *testing.T) {
	path := storeSourceFile(t, compressArchive(t, make([]byte, 10_240)))
	saved := runOnFile(nil, "recover", "--tar", path).expect(t, 0, "no damage; members saved: 0")
	testenv.SameBytes(t, saved, make([]byte, 1024))
}

func TestRecoverRefusesAPipeByName(t *testing.T) {
	r, w, err := os.Pipe()
	testenv.NoErr(t, err)
	defer r.Close()
	defer w.Close()
	path := fmt.Sprint("/dev/fd/", r.Fd())
	if _, err := os.Stat(path); err != nil {
		t.Skip("a pipe has no name here")
	}
	runOnFile(nil, "recover", "--tar", path).expect(t, exitFailure, "a pipe cannot be recovered")
}

func TestRecoverTarTakesAWrongFooterForNoGap(t *testing.T) {
	archive, _ := manyFiles(t, 3)
	first := compressArchive(t, archive[:200_000])
	first[len(first)-2] ^= 1 // in the stream's checksum
	path := storeSourceFile(t, slices.Concat(first, compressArchive(t, archive[200_000:])))
	testenv.SameBytes(t, runOnFile(nil, "recover", "--tar", path).expect(t, exitFailure, "members saved: 3"), archive)
}

func TestRecoverTarFindsTheGapsInWhatRecoverSaved(t *testing.T) {
	archive, contents := manyFiles(t, 40)
	path := storeSourceFile(t, recoverCases(compressArchive(t, archive))["zeroed sectors"].file)
	runOnFile(nil, "recover", "-o", path+".tbz", path).expect(t, exitFailure, "--tar")
	want := runOnFile(nil, "recover", "--tar", path).expect(t, exitFailure, "members saved")
	got := runOnFile(nil, "recover", "--tar", path+".tbz").expect(t, exitFailure, "has a gap after file")
	testenv.SameBytes(t, got, want)
	checkSalvaged(t, bytes.NewReader(got), contents)
}

func TestRecoverTarOfOtherData(t *testing.T) {
	_, file := sixBlockFile(t)
	for _, file := range [][]byte{file, file[512:]} {
		path := storeSourceFile(t, file)
		if run := runOnFile(nil, "recover", path); strings.Contains(run.err, "--tar") {
			t.Errorf("got %q", run.err)
		}
		runOnFile(nil, "recover", "--tar", "-o", path+".tbz", path).expect(t, exitFailure, "nothing was written")
		if _, err := os.Stat(path + ".tbz"); err == nil {
			t.Error("an output file was made")
		}
	}
}

// FuzzRecoverTar replaces a range of a file of many small blocks.
func FuzzRecoverTar(f *testing.F) {
	archive, contents := manyFiles(f, 400)
	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, 1)
	testenv.NoErr(f, err)
	for piece := range slices.Chunk(archive[:30_000], 2345) {
		testenv.WriteAll(f, z, piece)
		testenv.NoErr(f, z.Flush())
	}
	testenv.NoErr(f, z.Close())
	f.Add(uint16(0), uint16(100), []byte{})
	f.Add(uint16(3000), uint16(512), make([]byte, 512))
	f.Fuzz(func(t *testing.T, at, length uint16, replacement []byte) {
		start := int(at) % file.Len()
		damaged := slices.Concat(file.Bytes()[:start], replacement, file.Bytes()[min(start+int(length), file.Len()):])
		run := runOnFile(nil, "recover", "--tar", storeSourceFile(t, damaged))
		if count := checkSalvaged(t, bytes.NewReader(run.out), contents); count > 0 {
			mustMention(t, run.err, fmt.Sprintf("members saved: %d;", count))
		}
	})
}
