// Package compat compares this tree with a release. What any release wrote must open.
// The last one's examples and command lines must work, but for the breaks that the
// changelog lists. .ci/compat runs it, with -release.
package compat

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

var releaseTree = flag.String("release", "", "the `folder` with the sources of the release to compare with")

// A version is the folder of one tree's programs.
type version string

// isFirstRelease reports whether a tree is from before the tar index, the wzip index,
// block index 2, and the flags that came with them.
func isFirstRelease(tree string) bool {
	_, err := os.Stat(filepath.Join(tree, "bztar"))
	return err != nil
}

func TestStoredByRelease(t *testing.T) {
	release, current := buildBoth(t)
	t.Run("Files", func(t *testing.T) { testStoredFiles(t, release, current) })
	t.Run("JSON", func(t *testing.T) { testJSON(t, newFixture(t, release), release, current) })
	if !isFirstRelease(*releaseTree) {
		t.Run("Indexes", func(t *testing.T) { testStoredIndexes(t, release, current) })
	}
}

func TestCommandsOfRelease(t *testing.T) {
	release, current := buildBoth(t)
	t.Run("Lines", func(t *testing.T) { testCommandLines(t, newFixture(t, release), release, current) })
	t.Run("Flags", func(t *testing.T) { testFlags(t, release, current) })
}

func needRelease(t *testing.T) {
	if *releaseTree == "" {
		t.Skip("needs -release; .ci/compat passes it")
	}
}

func buildBoth(t *testing.T) (release, current version) {
	needRelease(t)
	return build(t, *releaseTree), build(t, testenv.Root())
}

func build(t *testing.T, tree string) version {
	folder := t.TempDir()
	testenv.Run(t, nil, "go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", folder, "./cmd/gbzip2", "./cmd/bztool")
	if !isFirstRelease(tree) {
		// Named as a file, it is built with the packages of the tree.
		source := filepath.Join(testenv.Root(), "internal", "test", "compat", "testdata", "checkpoint.go")
		testenv.Run(t, nil, "go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", folder, source)
	}
	for _, alias := range []string{"bunzip2", "bzcat"} {
		testenv.NoErr(t, os.Symlink("gbzip2", filepath.Join(folder, alias)))
	}
	return version(folder)
}

// run returns the output of a shell line in which every command must succeed.
func (v version) run(t *testing.T, folder, line string) []byte {
	t.Helper()
	var messages bytes.Buffer
	cmd := exec.Command(testenv.Program(t, "bash"), "-e", "-o", "pipefail", "-c", line)
	cmd.Dir, cmd.Stderr = folder, &messages
	cmd.Env = append(os.Environ(), "PATH="+string(v)+":"+os.Getenv("PATH"), "BZIP2=", "BZIP=")
	output, err := cmd.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s", line, err, &messages)
	}
	return output
}

// folderWith returns a new folder that holds data as the file "data".
func folderWith(t *testing.T, data []byte) string {
	folder := t.TempDir()
	testenv.NoErr(t, os.WriteFile(filepath.Join(folder, "data"), data, 0o644))
	return folder
}

func testStoredFiles(t *testing.T, release, current version) {
	type trip struct{ write, read string }
	var trips []trip
	for _, flags := range []string{"-1", "-5", "-9", "-1 --effort better", "-9 --effort best"} {
		trips = append(trips, trip{"gbzip2 -k " + flags + " data", "gbzip2 -dc data.bz2"})
	}
	trips = append(trips,
		trip{"(head -c 1000 data | gbzip2; tail -c +1001 data | gbzip2 -1) >data.bz2", "gbzip2 -dc -n1 data.bz2"},
		trip{"gbzip2 -k1 data; bztool recover -o saved.bz2 data.bz2", "gbzip2 -dc saved.bz2"},
		// An offset from the end cannot be found without the index.
		trip{"gbzip2 -k1 data; bztool index data.bz2", "bztool cat --offset -$(($(wc -c <data))) data.bz2"},
		trip{"gbzip2 -k9 data; bztool index -o other data.bz2", "bztool cat -i other data.bz2"},
	)
	if !isFirstRelease(*releaseTree) {
		trips = append(trips, trip{"gbzip2 -k1 --rsyncable data", "gbzip2 -dc data.bz2"})
	}
	for _, coder := range []string{"gamma", "range", "adaptive"} {
		for _, size := range []string{"100K", "4M"} {
			trips = append(trips, trip{fmt.Sprintf("bztool wzip --coder %s -b %s data", coder, size), "bztool wzip -dc data.wz"})
		}
	}
	for name, data := range map[string][]byte{
		"empty":    nil,
		"one byte": {'a'},
		"blocks":   slices.Concat(testenv.Text(1, 500_000), testenv.Mixed(2, 400_000), testenv.Random(3, 100_000), make([]byte, 300_000)),
	} {
		for _, trip := range trips {
			t.Run(name+"/"+trip.write, func(t *testing.T) {
				folder := folderWith(t, data)
				release.run(t, folder, trip.write)
				testenv.SameBytes(t, current.run(t, folder, trip.read), data)
			})
		}
	}
}
