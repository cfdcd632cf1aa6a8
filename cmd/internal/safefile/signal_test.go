//go:build unix

package safefile

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"
)

func TestSignalRemovesNamedFiles(t *testing.T) {
	const variable = "SAFEFILE_TEST_PATH"
	if path := os.Getenv(variable); path != "" {
		sys.OpenUnnamed = noUnnamedFiles
		OnSignal(func(s os.Signal) { fmt.Print("last words: ", s) })
		must(t, start(t, path, Options{}).Commit())
		start(t, path, Options{Replace: true})
		start(t, path+"2", Options{})
		must(t, syscall.Kill(os.Getpid(), syscall.SIGTERM))
		time.Sleep(time.Minute)
	}
	path := filepath.Join(t.TempDir(), "out")
	cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), variable+"="+path)
	output, err := cmd.Output()
	if cmd.ProcessState == nil {
		t.Skipf("cannot start programs here: %v", err)
	}
	if want := "last words: terminated"; cmd.ProcessState.ExitCode() != 1 || string(output) != want {
		t.Errorf("got %v and %q, want status 1 and %q", err, output, want)
	}
	wantOnly(t, path, "new")
}
