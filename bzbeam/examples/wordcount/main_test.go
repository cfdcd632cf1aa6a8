package main

import (
	"bytes"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bzbeam/internal/loopback"
)

func TestWordCount(t *testing.T) {
	loopback.Require(t)
	folder := t.TempDir()
	*input, *output = filepath.Join(folder, "in.bz2"), filepath.Join(folder, "out")

	var file bytes.Buffer
	z, err := bzip2.NewWriter(&file, bzip2.DefaultCompression)
	if err != nil {
		t.Fatal(err)
	}
	_, err = io.WriteString(z, "One fish, two fish.\nTwo\nFISH")
	if err := errors.Join(err, z.Close(), os.WriteFile(*input, file.Bytes(), 0o666)); err != nil {
		t.Fatal(err)
	}

	main()

	shard, err := os.ReadFile(*output + "-00000-of-00001.bz2")
	if err != nil {
		t.Fatal(err)
	}
	counts, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(shard)))
	if err != nil {
		t.Fatal(err)
	}
	want := []string{"fish\t3\n", "one\t1\n", "two\t2\n"}
	if diff := cmp.Diff(want, slices.Sorted(strings.Lines(string(counts)))); diff != "" {
		t.Errorf("counts (-want +got):\n%s", diff)
	}
}

func TestPrismIsRefusedOnTheNetwork(t *testing.T) {
	t.Setenv("LOOPBACK_ONLY", "")
	for _, c := range []struct {
		runner, endpoint string
		refused          bool
	}{{"", "", true}, {"prism", "", true}, {"PrismRunner", "", true}, {"prism", "localhost:1", false}, {"flink", "", false}} {
		if err := checkRunner(c.runner, c.endpoint); (err != nil) != c.refused {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

// The test calls itself to be the program, whose variable then denies the namespace.
func TestMainChecksTheRunner(t *testing.T) {
	if os.Getenv("BE_WORDCOUNT") != "" {
		*input, *output = "missing.bz2", "out"
		main()
	}
	loopback.Require(t)
	cmd := exec.Command(os.Args[0], "-test.run", t.Name())
	cmd.Env = append(os.Environ(), "BE_WORDCOUNT=true", "LOOPBACK_ONLY=")
	if output, err := cmd.CombinedOutput(); err == nil || !bytes.Contains(output, []byte("under scripts/loopback-only")) {
		t.Errorf("got %v and:\n%s", err, output)
	}
}
