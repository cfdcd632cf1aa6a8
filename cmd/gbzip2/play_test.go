//go:build unix

package main

import (
	"bytes"
	stdbzip2 "compress/bzip2"
	"crypto/sha256"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// installAs returns a folder in which program has all of bzip2's names.
func installAs(t *testing.T, program string) string {
	dir := t.TempDir()
	for _, name := range []string{"gbzip2", "bzip2", "bunzip2", "bzcat"} {
		must(t, os.Symlink(program, filepath.Join(dir, name)))
	}
	return dir
}

func fixtures(t *testing.T) map[string][]byte {
	a, b := testenv.Text(1, 9000), testenv.Text(2, 500)
	z := compressed(t, bzip2.WriterConfig{}, b)
	bad := slices.Concat(z, z)
	bad[len(z)+11] ^= 1 // in the second block's checksum
	return map[string][]byte{
		"a": a, "b": b, "empty": nil, "-k": b, "dir/c": b, "script": b, "readonly": b,
		"z.bz2": z, "s.bz": z, "t.tbz2": z, "u.tbz": z, "v.BZ2": z, ".bz2": z,
		"old": a, "old.bz2": z,
		"twice.bz2":   slices.Concat(z, z),
		"garbage.bz2": slices.Concat(z, []byte("garbage")),
		"padded.bz2":  slices.Concat(z, make([]byte, 100)),
		"bad.bz2":     bad,
		"cut.bz2":     z[:len(z)-20],
		"plain.bz2":   a,
	}
}

// writeFixtures makes those that line names, each with times of its own.
func writeFixtures(t *testing.T, dir, line string) {
	words := strings.Fields(strings.ReplaceAll(line, ";", " "))
	for name, data := range fixtures(t) {
		if folder, _, _ := strings.Cut(name, "/"); !slices.Contains(words, name) && !slices.Contains(words, folder) {
			continue
		}
		mode, special := map[string]fs.FileMode{"script": 0o755, "readonly": 0o444}[name]
		if !special {
			mode = 0o640
		}
		path, modified := filepath.Join(dir, name), time.Unix(1e9+int64(len(name)), 0)
		must(t, os.MkdirAll(filepath.Dir(path), 0o755))
		must(t, os.WriteFile(path, data, 0o600))
		if os.Getuid() == 0 {
			_ = os.Chown(path, 1234, 5678) // refused in some containers
		}
		must(t, os.Chmod(path, mode))
		must(t, os.Chtimes(path, modified.Add(time.Hour), modified))
	}
}

type fileState struct {
	Mode               fs.FileMode
	Owner, Group       uint32
	Accessed, Modified string
	Contents           string
}

func snapshot(t *testing.T, dir string) map[string]fileState {
	files := map[string]fileState{}
	must(t, filepath.Walk(dir, func(path string, info fs.FileInfo, err error) error {
		if err != nil || path == dir {
			return err
		}
		var stat unix.Stat_t
		must(t, unix.Lstat(path, &stat))
		state := fileState{Mode: info.Mode(), Owner: stat.Uid, Group: stat.Gid}
		if info.Mode().IsRegular() {
			data, err := os.ReadFile(path)
			must(t, err)
			accessed := time.Unix(stat.Atim.Unix())
			must(t, os.Chtimes(path, accessed, time.Time{}))
			state.Accessed, state.Modified, state.Contents = describeTime(accessed), describeTime(info.ModTime()), describe(data)
		}
		files[path[len(dir)+1:]] = state
		return nil
	}))
	return files
}

func describeTime(when time.Time) string {
	if time.Since(when) < 24*time.Hour {
		return "today"
	}
	return when.String()
}

// describe is the same for two encoders' results at one level.
func describe(data []byte) string {
	if plain, err := io.ReadAll(stdbzip2.NewReader(bytes.NewReader(data))); err == nil && len(data) > 0 {
		return fmt.Sprintf("%s of %s", data[:4], describe(plain))
	}
	if len(data) < 200 {
		return string(data)
	}
	return fmt.Sprintf("%d bytes, SHA-256 %.8x", len(data), sha256.Sum256(data))
}

type observed struct {
	Result     string
	Files      map[string]fileState
	Stdout     string
	Complained bool
}

type played struct {
	observed
	stderr string
}

// play runs a scenario with the programs in the folder bin.
func play(t *testing.T, bin, line string) played {
	dir := t.TempDir()
	writeFixtures(t, dir, line)
	before := snapshot(t, dir)
	cmd := exec.Command(testenv.Program(t, "sh"), "-c", line)
	cmd.Dir, cmd.Env = dir, append(environment(), "PATH="+bin+":"+os.Getenv("PATH"))
	got := finish(t, cmd)
	after := snapshot(t, dir)

	all := maps.Clone(before)
	maps.Copy(all, after)
	result := fmt.Sprint(got.status)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		old, was := before[name]
		state, is := after[name]
		switch {
		case !is:
			result += " -" + name
		case !was:
			result += " +" + name
		case old.Contents != state.Contents || old.Mode != state.Mode || old.Modified != state.Modified:
			result += " ~" + name
		}
	}
	return played{observed{result, after, describe([]byte(got.stdout)), got.stderr != ""}, got.stderr}
}
