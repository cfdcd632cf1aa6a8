//go:build (unix && !aix) || windows

package bzfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func openAgain(t *testing.T, path string) *os.File {
	t.Helper()
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_APPEND, 0o666)
	testenv.NoErr(t, err)
	t.Cleanup(func() { f.Close() })
	return f
}

func wantLocked(t *testing.T, f *os.File) {
	t.Helper()
	before := contentOf(t, f) // which the lock must allow
	if _, err := Append(f, bzip2.WriterConfig{}); !errors.Is(err, ErrLocked) {
		t.Fatalf("got %v", err)
	}
	testenv.SameBytes(t, contentOf(t, f), before)
}

func TestLockLastsUntilTheWriterEnds(t *testing.T) {
	for name, end := range map[string]func(*testing.T, *os.File, *bzip2.Writer){
		"Writer closed": func(t *testing.T, _ *os.File, z *bzip2.Writer) { testenv.NoErr(t, z.Close()) },
		"Writer reset":  func(_ *testing.T, _ *os.File, z *bzip2.Writer) { z.Reset(io.Discard) },
		"file closed":   func(t *testing.T, f *os.File, _ *bzip2.Writer) { testenv.NoErr(t, f.Close()) },
		"Writer failed": func(t *testing.T, f *os.File, z *bzip2.Writer) {
			testenv.NoErr(t, os.Truncate(f.Name(), int64(len(contentOf(t, f))+1)))
			if flushLine(t, z, "refused\n") == nil {
				t.Fatal("the Writer went on")
			}
		},
	} {
		t.Run(name, func(t *testing.T) {
			forEachMode(t, func(t *testing.T, f *os.File) {
				first, other := startStream(t, f), openAgain(t, f.Name())
				defer other.Close()
				for _, line := range []string{"", "first\n"} {
					testenv.NoErr(t, flushLine(t, first, line))
					wantLocked(t, f)
					wantLocked(t, other)
				}
				end(t, f, first)

				second := startStream(t, other)
				_ = first.Close() // which must not end the second's lock
				wantLocked(t, other)
				wantLocked(t, openAgain(t, f.Name()))
				testenv.NoErr(t, errors.Join(flushLine(t, second, "second\n"), second.Close()))
				wantLog(t, f, "first\nsecond\n")
			})
		})
	}
}

func TestRefusedFileIsNotLeftLocked(t *testing.T) {
	forEachMode(t, func(t *testing.T, f *os.File) {
		testenv.WriteAll(t, f, []byte("plain text"))
		if _, err := Append(f, bzip2.WriterConfig{}); !errors.As(err, new(*DamageError)) {
			t.Fatalf("got %v", err)
		}
		testenv.NoErr(t, os.Truncate(f.Name(), 0))
		testenv.NoErr(t, startStream(t, openAgain(t, f.Name())).Close())
		testenv.NoErr(t, startStream(t, f).Close())
	})
}

func TestDroppedLogIsUnlocked(t *testing.T) {
	path := filepath.Join(t.TempDir(), "log.bz2")
	dropped, err := os.Create(path)
	testenv.NoErr(t, err)
	startStream(t, dropped)
	f := openAgain(t, path)
	for range 5000 {
		runtime.GC()
		if _, err := Append(f, bzip2.WriterConfig{}); err == nil {
			return
		}
		time.Sleep(time.Millisecond)
	}
	t.Error("the file is kept open")
}

const racingRounds = 20

// appendInRace is one process of the race. It starts when its input ends.
func appendInRace(t *testing.T, path, name string) {
	fmt.Println("ready")
	_, err := io.ReadAll(os.Stdin)
	testenv.NoErr(t, err)
	for round := 0; round < racingRounds; {
		f := openAgain(t, path)
		z, err := Append(f, bzip2.WriterConfig{})
		if !errors.Is(err, ErrLocked) {
			testenv.NoErr(t, err)
			testenv.NoErr(t, flushLine(t, z, fmt.Sprint(name, round, "a\n")))
			time.Sleep(time.Millisecond) // lets the others find the stream open
			testenv.NoErr(t, flushLine(t, z, fmt.Sprint(name, round, "b\n")))
			if round%4 > 0 { // or else it is left to be repaired
				testenv.NoErr(t, z.Close())
			}
			round++
		}
		f.Close()
		time.Sleep(time.Millisecond)
	}
}

func TestRacingProcessesLoseNothing(t *testing.T) {
	if path := os.Getenv("RACE_TO"); path != "" {
		appendInRace(t, path, os.Getenv("RACE_AS"))
		return
	}
	f := openAgain(t, filepath.Join(t.TempDir(), "log.bz2"))
	var want []string
	var racers []*exec.Cmd
	var starts []io.Closer
	for _, name := range []string{"x", "y", "z"} {
		cmd := testenv.Child(t, "RACE_TO="+f.Name(), "RACE_AS="+name)
		start, err := cmd.StdinPipe()
		testenv.NoErr(t, err)
		out, err := cmd.StdoutPipe()
		testenv.NoErr(t, err)
		if err := cmd.Start(); err != nil {
			t.Skip("the test cannot start itself, as under an emulator:", err)
		}
		bufio.NewScanner(out).Scan()
		racers, starts = append(racers, cmd), append(starts, start)
		for round := range racingRounds {
			want = append(want, fmt.Sprint(name, round, "a"), fmt.Sprint(name, round, "b"))
		}
	}
	for _, start := range starts {
		start.Close()
	}
	var failures error
	for _, cmd := range racers {
		failures = errors.Join(failures, cmd.Wait())
	}
	testenv.NoErr(t, failures)
	data, err := bzip2.ReaderConfig{}.AppendDecompressed(nil, contentOf(t, f))
	testenv.NoErr(t, err)
	got := strings.Fields(string(data))
	slices.Sort(got)
	slices.Sort(want)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
