package main

import (
	"archive/tar"
	"io"
	"os"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestPausedPipeHoldsNothingBack(t *testing.T) {
	exchange(t, "cat", [][2]string{{"one", "one"}, {"two", "two"}, {"three", "three"}})

	var members [][2]string
	for _, name := range []string{"one", "two", "three"} {
		var header strings.Builder
		testenv.NoErr(t, tar.NewWriter(&header).WriteHeader(&tar.Header{Name: name}))
		members = append(members, [2]string{header.String(), name + "\n"})
	}
	exchange(t, "ls", members)
}

// exchange sends each message to a command only once its reply to the one before has come.
func exchange(t *testing.T, command string, messagesAndReplies [][2]string) {
	stdin, sender := io.Pipe()
	receiver, stdout := io.Pipe()
	defer time.AfterFunc(time.Minute, func() { receiver.Close() }).Stop()
	status := make(chan int, 1)
	go func() { status <- run(console{in: stdin, out: stdout, err: io.Discard}, []string{command, "-T8", "-"}) }()

	z, err := bzip2.NewWriter(sender, bzip2.BestSpeed)
	testenv.NoErr(t, err)
	for _, pair := range messagesAndReplies {
		testenv.WriteAll(t, z, []byte(pair[0]))
		testenv.NoErr(t, z.Flush())
		testenv.WantRead(t, io.LimitReader(receiver, int64(len(pair[1]))), []byte(pair[1]), nil)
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
