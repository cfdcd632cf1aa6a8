package main

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2/bzfile"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestCatRanges(t *testing.T) {
	data, file := sixBlockFile(t)
	plain, indexed := storeSourceFile(t, file), storeSourceFile(t, file)
	runOnFile(nil, "index", indexed).expect(t, 0, "")

	for _, path := range []string{plain, indexed, "-"} {
		for options, want := range map[string][]byte{
			"":                              data,
			"--offset 99000 --length 2k":    data[99_000:101_048],
			"--offset 500KiB --length 100T": data[512_000:],
			"--offset 550000":               nil,
			"--length 0":                    nil,
		} {
			args := slices.Concat([]string{"cat", path}, strings.Fields(options))
			testenv.SameBytes(t, runOnFile(file, args...).expect(t, 0, ""), want)
		}
		runOnFile(file, "cat", "--offset", "550001", path).expect(t, exitFailure, "which has 550000 bytes")
	}
	testenv.SameBytes(t, runOnFile(nil, "cat", "--offset", "-10", "--length", "4", indexed).expect(t, 0, ""), data[549_990:549_994])
	testenv.SameBytes(t, runOnFile(nil, "cat", "--offset", "-1G", "-i", indexed+".bzi", plain).expect(t, 0, ""), data)
	runOnFile(nil, "cat", "--offset", "-10", plain).expect(t, exitFailure, "needs an index")
	testenv.SameBytes(t, runOnFile(slices.Concat(file, []byte("junk")), "cat", "-").expect(t, 0, "ignoring other data"), data)
}

func TestCatWarnsOfTrailingDataWithAndWithoutAnIndex(t *testing.T) {
	data, file := sixBlockFile(t)
	path := storeSourceFile(t, slices.Concat(file, []byte("more than sixteen bytes"), file))
	testenv.SameBytes(t, runOnFile(nil, "cat", path).expect(t, 0, "ignoring other data"), data)
	runOnFile(nil, "index", path).expect(t, 0, "ignoring other data")
	testenv.SameBytes(t, runOnFile(nil, "cat", path).expect(t, 0, "ignoring other data"), data)
	testenv.SameBytes(t, runOnFile(nil, "cat", "--offset=-5", path).expect(t, 0, "ignoring other data"), data[len(data)-5:])
	testenv.SameBytes(t, runOnFile(nil, "cat", "--length=5", path).expect(t, 0, ""), data[:5])
}

func TestCommandsTellDamageFromTrailingData(t *testing.T) {
	first, later := closedLog(t, "one\n", "two\n", "three\n"), closedLog(t, "later\n")
	index := storeSourceFile(t, runOnFile(first, "index", "-o-", "-").expect(t, 0, ""))
	embedded := slices.Concat([]byte("more than sixteen bytes"), later)
	for _, c := range []struct {
		tail    []byte
		status  int
		message string
	}{
		{embedded, 0, "ignoring other data"},
		{slices.Concat(embedded, bytes.Repeat(junk, 3000)), 0, "ignoring other data"},
		{slices.Concat(junk, later), exitFailure, "bztool recover"},
		{slices.Concat([]byte("BZx"), later[3:]), exitFailure, "bztool recover"},
	} {
		path := storeSourceFile(t, slices.Concat(first, c.tail))
		for _, args := range [][]string{{"cat"}, {"cat", "-i", index}, {"tail", "-n3"}, {"tail", "-f", "-n3"}} {
			got := runOnFile(nil, append(args, path)...).expect(t, c.status, c.message)
			if !bytes.HasSuffix(got, []byte("two\nthree\n")) || c.status == 0 && string(got) != "one\ntwo\nthree\n" {
				t.Errorf("%q: got %q", args, got)
			}
		}
		runOnFile(nil, "index", "-o-", path).expect(t, c.status, c.message)
		runOnFile(nil, "cat", "-i", index, "--offset=-2", path).expect(t, c.status, c.message)
	}

	// The embedded stream alone has as many lines as are asked for, wherever its footer lies.
	long := closedLog(t, string(testenv.Random(1, 20_000)), "\nlater\n")
	for _, size := range []int{1, 4080, 4085, 4090, 4095, 4100} {
		file := slices.Concat(first, embedded, long, bytes.Repeat([]byte("x"), size))
		testenv.SameBytes(t, runOnFile(file, "tail", "-n0", "-").expect(t, 0, "ignoring other data"), nil)
		testenv.SameBytes(t, runOnFile(file, "tail", "-n1", "-").expect(t, 0, "ignoring other data"), []byte("three\n"))
	}
}

func TestCatGoesOnPastAPartialIndex(t *testing.T) {
	data, file := sixBlockFile(t)
	f := bzfile.Config{}.Open(bytes.NewReader(file))
	testenv.WantRead(t, io.LimitReader(f, 1), data[:1], nil)
	saved, err := f.Index().MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	path, index := storeSourceFile(t, file), storeSourceFile(t, saved)
	for offset, want := range map[string][]byte{"0": data, "300000": data[300_000:], "-5": data[len(data)-5:]} {
		testenv.SameBytes(t, runOnFile(nil, "cat", "-i", index, "--offset", offset, path).expect(t, 0, ""), want)
	}
}

func TestCatWithIndexPassesOverDamage(t *testing.T) {
	data, file := sixBlockFile(t)
	index := storeSourceFile(t, runOnFile(file, "index", "-o-", "-").expect(t, 0, ""))
	clear(file[1000:2000])
	path := storeSourceFile(t, file)
	testenv.SameBytes(t, runOnFile(nil, "cat", "-i", index, "--offset=200000", path).expect(t, 0, ""), data[200_000:])
	runOnFile(nil, "cat", "-i", index, path).expect(t, exitFailure, "damaged after byte 4: ")
	runOnFile(nil, "cat", "--offset=200000", path).expect(t, exitFailure, "damaged after byte 4: ")
}

func TestCatComparesEveryStreamOfAFileThatIsNewerThanItsIndex(t *testing.T) {
	ten, eleven := closedLog(t, strings.Repeat("a", 10)), closedLog(t, strings.Repeat("a", 11))
	path := storeSourceFile(t, bytes.Repeat(ten, 20))
	runOnFile(nil, "index", path).expect(t, 0, "")
	saved := time.Now().Add(-time.Hour).Truncate(time.Minute)
	testenv.NoErr(t, os.Chtimes(path+".bzi", saved, saved))
	for i := range 20 {
		testenv.NoErr(t, overwrite(path, bytes.Repeat(ten, i), eleven, bytes.Repeat(ten, 19-i))())
		changed := saved.Add(time.Duration(i%3-1) * time.Minute) // "cp -p" sets an old time, and a coarse clock the same
		testenv.NoErr(t, os.Chtimes(path, changed, changed))
		runOnFile(nil, "cat", "--offset=195", path).expect(t, exitFailure, "does not match")
	}

	// An older file is still compared at its ends.
	testenv.NoErr(t, overwrite(path, bytes.Repeat(ten, 21))())
	testenv.NoErr(t, os.Chtimes(path+".bzi", saved, saved.Add(2*time.Hour)))
	runOnFile(nil, "cat", "--offset=195", path).expect(t, exitFailure, "more streams")
}

func TestCatRefusals(t *testing.T) {
	_, file := sixBlockFile(t)
	index := storeSourceFile(t, runOnFile(file, "index", "-o-", "-").expect(t, 0, ""))
	grown := storeSourceFile(t, slices.Concat(file, file))
	for _, offset := range []string{"0", "550000", "600000"} {
		runOnFile(nil, "cat", "-i", index, "--offset", offset, grown).expect(t, exitFailure, "does not match")
	}
	runOnFile(nil, "cat", "-i", grown, grown).expect(t, exitFailure, "not a bzip2 index")
	runOnFile(nil, "cat", "-i", index+"-missing", grown).expect(t, exitFailure, "-missing")
	for option, message := range map[string]string{
		"--length=-1": "negative", "--offset=1.5": "number of bytes", "--offset=K": "number of bytes", "--offset=8388608T": "too large",
	} {
		runOnFile(nil, "cat", option, grown).expect(t, exitUsage, message)
	}
}
