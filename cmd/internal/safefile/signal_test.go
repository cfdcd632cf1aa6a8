//go:build unix

package safefile

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// signalledChild runs the test again in a process of its own, where child must
// end by SIGTERM. It returns the path that child was given.
func signalledChild(t *testing.T, child func(path string)) string {
	const variable = "SAFEFILE_TEST_PATH"
	if path := os.Getenv(variable); path != "" {
		sys.OpenUnnamed = noUnnamedFiles
		OnSignal(func(s os.Signal) { fmt.Print("last words: ", s) })
		child(path)
		t.Fatal("the signal did not end the process")
	}
	path := filepath.Join(t.TempDir(), "out")
	cmd := testenv.Child(t, variable+"="+path)
	output, err := cmd.Output()
	if cmd.ProcessState == nil {
		t.Skipf("cannot start programs here: %v", err)
	}
	if want := "last words: terminated"; cmd.ProcessState.ExitCode() != 1 || string(output) != want {
		t.Errorf("got %v and %q, want status 1 and %q", err, output, want)
	}
	return path
}

func TestSignalRemovesNamedFiles(t *testing.T) {
	path := signalledChild(t, func(path string) {
		must(t, start(t, path, Options{}).Commit())
		start(t, path, Options{Replace: true})
		start(t, path+"2", Options{})
		must(t, syscall.Kill(os.Getpid(), syscall.SIGTERM))
		time.Sleep(time.Minute)
	})
	wantOnly(t, path, "new")
}

func TestHeldSignalLetsABatchFinish(t *testing.T) {
	path := signalledChild(t, func(path string) {
		batch := startBatch(t, filepath.Dir(path), 3)
		start(t, path, Options{}) // is not in the batch
		HoldSignals(func() {
			must(t, batch[0].Commit())
			must(t, syscall.Kill(os.Getpid(), syscall.SIGTERM))
			for !unfinished.signalled.Load() {
				time.Sleep(time.Millisecond)
			}
			_, err := CommitAll(batch[1:], 2)
			must(t, err)
		})
	})
	wantFolder(t, filepath.Dir(path), map[string]string{"0": "new", "1": "new", "2": "new"})
}
