package peers

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/codec/stream"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/libtest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

var oddFiles = flag.Int("odd", 0, "compare this many odd files, and two mutations of each, with bzip2")

// A trial is a file on disk and what we make of it.
type trial struct {
	name    string
	verdict string // accept, trailing or reject
	got     libtest.Outcome
}

func newTrial(t *testing.T, dir, name string, file []byte) trial {
	testenv.NoErr(t, os.WriteFile(filepath.Join(dir, name), file, 0o600))
	got, err := libtest.ReadEveryWay(t, file)
	switch {
	case err == nil && got.InputOffset == int64(len(file)):
		return trial{name, "accept", got}
	case err == nil || err == bzip2.ErrTrailingData || err == stream.ErrStranded: // bzip2 ignores that damage
		return trial{name, "trailing", got}
	}
	return trial{name, "reject", got}
}

func TestOddStreamsAgainstBzip2(t *testing.T) {
	const batch = 100
	program, count := testenv.Program(t, "bzip2"), testenv.BySize(20, 60, 20_000)
	if *oddFiles > 0 {
		count = *oddFiles
	}
	counts := map[string]int{}
	for first := 0; first < count; first += batch {
		dir := t.TempDir()
		var trials []trial
		for seed := first; seed < min(first+batch, count); seed++ {
			r := testenv.Rand(1<<32 + uint64(seed))
			file := bztest.Odd(r)
			valid := newTrial(t, dir, fmt.Sprint(seed), file.Bytes())
			if valid.verdict != "accept" || valid.got.SHA256 != testenv.Digest(file.Data()) {
				t.Fatalf("seed %d: got %+v", seed, valid)
			}
			trials = append(trials, valid)
			for _, suffix := range []string{"a", "b"} {
				mutant := newTrial(t, dir, fmt.Sprint(seed, suffix), bztest.Mutate(r, file))
				trials = append(trials, mutant)
				counts[mutant.verdict]++
			}
		}
		compareVerdicts(t, program, dir, trials)
		compareData(t, program, dir, trials)
		testenv.NoErr(t, os.RemoveAll(dir))
	}
	t.Logf("%d odd files; their mutations: %v", count, counts)
	if counts["accept"] == 0 || counts["reject"] == 0 {
		t.Error("the mutations do not reach both verdicts")
	}
}

// compareVerdicts tests all files in one run of bzip2, which goes on after a
// bad one and reports each as "  name: result".
func compareVerdicts(t *testing.T, program, dir string, trials []trial) {
	cmd := exec.Command(program, "-tv")
	for _, trial := range trials {
		cmd.Args = append(cmd.Args, trial.name)
	}
	cmd.Dir = dir
	output, err := cmd.CombinedOutput()
	if err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	for _, trial := range trials {
		_, result, found := strings.Cut("\n"+string(output), "\n  "+trial.name+": ")
		if !found {
			t.Fatalf("bzip2 says nothing of %s:\n%s", trial.name, output)
		}
		result, _, _ = strings.Cut(strings.TrimSpace(result), "\n")
		want := "reject"
		if result == "ok" {
			want = "accept"
		} else if strings.HasPrefix(result, "trailing garbage") {
			want = "trailing"
		}
		if trial.verdict != want {
			t.Fatalf("seed %s: we %s it (%s), and bzip2 says %q", trial.name, trial.verdict, trial.got.Err, result)
		}
	}
}

func compareData(t *testing.T, program, dir string, trials []trial) {
	cmd := exec.Command(program, "-dcq")
	for _, trial := range trials {
		if trial.verdict != "reject" {
			cmd.Args = append(cmd.Args, trial.name)
		}
	}
	cmd.Dir = dir
	output, err := cmd.Output()
	testenv.NoErr(t, err)
	rest := bytes.NewReader(output)
	for _, trial := range trials {
		if trial.verdict == "reject" {
			continue
		}
		hash := sha256.New()
		if _, err := io.CopyN(hash, rest, trial.got.Size); err != nil || fmt.Sprintf("%x", hash.Sum(nil)) != trial.got.SHA256 {
			t.Fatalf("seed %s: bzip2 returns other bytes", trial.name)
		}
	}
	if rest.Len() > 0 {
		t.Fatalf("bzip2 returns %d more bytes", rest.Len())
	}
}
