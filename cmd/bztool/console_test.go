package main

import (
	"io"
	"os"
	"runtime"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// Each message is sent only once the one before has come out.
func TestPausedPipeHoldsNothingBack(t *testing.T) {
	stdin, sender := io.Pipe()
	receiver, stdout := io.Pipe()
	defer time.AfterFunc(time.Minute, func() { receiver.Close() }).Stop()
	status := make(chan int, 1)
	go func() { status <- run(console{stdin, stdout, io.Discard}, []string{"cat", "-T8", "-"}) }()

	z, err := bzip2.NewWriter(sender, bzip2.BestSpeed)
	testenv.NoErr(t, err)
	for _, message := range []string{"one", "two", "three"} {
		testenv.WriteAll(t, z, []byte(message))
		testenv.NoErr(t, z.Flush())
		testenv.WantRead(t, io.LimitReader(receiver, int64(len(message))), []byte(message), nil)
	}
	testenv.NoErr(t, z.Close())
	testenv.NoErr(t, sender.Close())
	if got := <-status; got != 0 {
		t.Errorf("got status %d", got)
	}
}

func TestWildcardsOnlyNameFilesOnWindows(t *testing.T) {
	t.Chdir(t.TempDir())
	testenv.NoErr(t, os.WriteFile("a.txt", []byte("see *.txt\n"), 0o666))
	if runtime.GOOS != "windows" {
		bztool(t, "", exitFailure, "wzip", "*.txt")
		return
	}
	bztool(t, "", 0, "wzip", "*.txt")
	found, _ := bztool(t, "", 0, "search", "*.txt", "*.wz")
	mustMention(t, found, "see *.txt")
}
