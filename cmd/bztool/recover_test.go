package main

import (
	"bytes"
	"compress/bzip2"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

type recoverCase struct {
	file       []byte
	blocksLost int
}

// recoverCases damages a file of six blocks in the ways that disks and transfers do.
func recoverCases(file []byte) map[string]recoverCase {
	at := len(file) / 4 // in the second block
	zeroed := slices.Clone(file)
	clear(zeroed[at : at+4096])
	return map[string]recoverCase{
		"lost header":    {file[4:], 0},
		"lost start":     {file[512:], 1},
		"cut-off footer": {file[:len(file)-6], 0},
		"cut-off end":    {file[:len(file)-1000], 1},
		"zeroed sectors": {zeroed, 1},
		"inserted bytes": {slices.Concat(file[:at], []byte("\r"), file[at:]), 1},
		"deleted bytes":  {slices.Concat(file[:at], file[at+7:]), 1},
		"false magics":   {slices.Concat(file[:at], bytes.Repeat([]byte("1AY&SY and more than a block's least size"), 20), file[at:]), 1},
	}
}

func readRecoveredStream(file []byte) ([]byte, error) {
	return io.ReadAll(bzip2.NewReader(bytes.NewReader(file)))
}

func TestRecoverSavesIntactBlocks(t *testing.T) {
	data, file := sixBlockFile(t)
	for name, c := range recoverCases(file) {
		t.Run(name, func(t *testing.T) {
			path := storeSourceFile(t, c.file)
			summary := "damaged parts: 1; blocks saved: " + string(rune('6'-c.blocksLost))
			got := runOnFile(nil, "recover", path).expect(t, exitFailure, summary)

			// It is the data, with at most one gap.
			gap := 0
			for gap < len(got) && got[gap] == data[gap] {
				gap++
			}
			testenv.SameBytes(t, got[gap:], data[len(data)-len(got)+gap:])
			if lost := len(data) - len(got); lost > 101_000*c.blocksLost {
				t.Errorf("lost %d bytes", lost)
			}

			runOnFile(nil, "recover", "-o", path+".bz2", path).expect(t, exitFailure, summary)
			again, err := readRecoveredStream(storedBytes(t, path+".bz2"))
			if err != nil {
				t.Fatal(err)
			}
			testenv.SameBytes(t, again, got)
		})
	}
}

func TestRecoverSavesAllThatBzip2recoverDoes(t *testing.T) {
	program := testenv.Program(t, "bzip2recover")
	_, file := sixBlockFile(t)
	for name, c := range recoverCases(file) {
		path := storeSourceFile(t, c.file)
		if output, err := exec.Command(program, path).CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", name, err, output)
		}
		pieces, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "rec*"))
		ours := testenv.Run(t, runOnFile(nil, "recover", "--format=bz2", path).out, "bzip2", "-d")
		theirs := 0
		for _, piece := range pieces {
			if data, err := readRecoveredStream(storedBytes(t, piece)); err == nil {
				theirs++
				if !bytes.Contains(ours, data) {
					t.Errorf("%s: %s was not saved", name, filepath.Base(piece))
				}
			}
		}
		if theirs < 4 {
			t.Errorf("%s: bzip2recover saved only %d blocks", name, theirs)
		}
	}
}

func TestRecoverListsWhatIsLost(t *testing.T) {
	_, file := sixBlockFile(t)
	path := storeSourceFile(t, slices.Concat([]byte("junk"), file[4:]))
	runOnFile(nil, "recover", path).expect(t, exitFailure, "lost bytes 0 to 3 of the file, after 0 bytes of saved data: bzip2 data invalid: bad magic value\n")
}

func TestRecoverOfSoundFile(t *testing.T) {
	data, file := sixBlockFile(t)
	path := storeSourceFile(t, slices.Concat(file, file))
	runOnFile(nil, "recover", "--format=data", "-o", path+".bz2", path).expect(t, 0, "no damage; blocks saved: 12")
	testenv.SameBytes(t, storedBytes(t, path+".bz2"), slices.Concat(data, data))
}

func TestRecoverWritesNothingWithoutABlock(t *testing.T) {
	path := storeSourceFile(t, []byte("plain text"))
	runOnFile(nil, "recover", "-o", path+".bz2", path).expect(t, exitFailure, "nothing was written")
	if _, err := os.Stat(path + ".bz2"); err == nil {
		t.Error("an output file was made")
	}
}

func TestRecoverNeverOverwritesItsInput(t *testing.T) {
	_, file := sixBlockFile(t)
	path := storeSourceFile(t, file[4:])
	names := []string{path}
	for suffix, link := range map[string]func(string, string) error{".hard": os.Link, ".soft": os.Symlink} {
		_ = link(path, path+suffix) // not every system makes both, and Wine says that it does
		if _, err := os.Lstat(path + suffix); err == nil {
			names = append(names, path+suffix)
		}
	}
	for _, name := range names {
		runOnFile(nil, "recover", "-f", "-o", name, path).expect(t, exitFailure, "is also the output")
		runOnFile(nil, "recover", "-f", "-o", path, name).expect(t, exitFailure, "is also the output")
	}
	appended, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		t.Fatal(err)
	}
	defer appended.Close()
	if run(console{out: appended, err: io.Discard}, []string{"recover", path}) != exitFailure {
		t.Error("standard output was allowed to be the input")
	}
	testenv.SameBytes(t, storedBytes(t, path), file[4:])

	runOnFile(nil, "recover", "-o", storeSourceFile(t, nil), path).expect(t, exitFailure, "--force replaces it")
	runOnFile(nil, "recover", "--format=zip", path).expect(t, exitUsage, "data or bz2")
}
