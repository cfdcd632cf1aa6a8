package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Each message is sent only once the one before has come out.
func TestPausedPipeHoldsNothingBack(t *testing.T) {
	for _, workers := range []string{"-T1", "-T2", "-T64"} {
		cmd := gbzip2(t, "", "-dc", workers)
		stdin, err := cmd.StdinPipe()
		testenv.NoErr(t, err)
		stdout, err := cmd.StdoutPipe()
		testenv.NoErr(t, err)
		testenv.NoErr(t, cmd.Start())
		defer time.AfterFunc(time.Minute, func() { _ = cmd.Process.Kill() }).Stop()

		z, err := bzip2.NewWriter(stdin, bzip2.BestSpeed)
		testenv.NoErr(t, err)
		for seed, size := range []int{10, 50_000, 1} {
			message := testenv.Text(uint64(seed), size)
			testenv.WriteAll(t, z, message)
			testenv.NoErr(t, z.Flush())
			testenv.WantRead(t, io.LimitReader(stdout, int64(size)), message, nil)
		}
		testenv.NoErr(t, z.Close())
		testenv.NoErr(t, stdin.Close())
		testenv.NoErr(t, cmd.Wait())
	}
}

func TestDamagedHeaderIsNotTrailingGarbage(t *testing.T) {
	one := compressed(t, bzip2.WriterConfig{}, []byte("some text"))
	for i, flags := range []string{"-d", "-dfT1", "-dcq", "-tT3", "-l", "-lT3"} {
		damaged, dir := slices.Concat(one, one, one), t.TempDir()
		damaged[len(one)+i%4] ^= 0x40
		testenv.NoErr(t, os.WriteFile(filepath.Join(dir, "x.bz2"), damaged, 0o644))
		for _, got := range []outcome{finish(t, gbzip2(t, dir, flags, "x.bz2")), filter(t, damaged, flags)} {
			if got.status != 2 || !strings.Contains(got.stderr, "damaged") || !strings.Contains(got.stderr, "bztool recover") {
				t.Errorf("%s: got %+v", flags, got)
			}
		}
		wantNames(t, dir, "x.bz2")
	}
	// A whole stream deep in other data is how Gentoo's packages end.
	got := filter(t, slices.Concat(one, bytes.Repeat([]byte("XPAK"), 10), one), "-d")
	if got.status != 0 || got.stdout != "some text" || !strings.Contains(got.stderr, "trailing garbage") {
		t.Errorf("got %+v", got)
	}
}
