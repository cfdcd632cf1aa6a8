package main

import (
	"archive/tar"
	"bytes"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/bztar"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// sampleArchive has the text as its member "./dir/a.txt", after another of that name.
func sampleArchive(t *testing.T, text string) []byte {
	t.Helper()
	var file bytes.Buffer
	w, err := bztar.NewWriter(&file, bzip2.WriterConfig{})
	if err != nil {
		t.Fatal(err)
	}
	err = w.WriteHeader(&tar.Header{Typeflag: tar.TypeXGlobalHeader, PAXRecords: map[string]string{"comment": "c"}})
	for _, m := range []struct {
		tar.Header
		content string
	}{
		{tar.Header{Name: "./dir/", Typeflag: tar.TypeDir, Mode: 0o3754}, ""},
		{tar.Header{Name: "./dir/a.txt", Mode: 0o644}, "replaced"},
		{tar.Header{Name: "./dir/a.txt", Mode: 0o4755, Uname: "me", Gid: 7}, text},
		{tar.Header{Name: "soft", Typeflag: tar.TypeSymlink, Linkname: "dir/a.txt"}, ""},
		{tar.Header{Name: "hard", Typeflag: tar.TypeLink, Linkname: "./dir/a.txt"}, ""},
		{tar.Header{Name: "caf\xe9\x1b[2J\n"}, "latin"},
		{tar.Header{Name: "../up"}, "outside"},
	} {
		m.Size, m.ModTime = int64(len(m.content)), time.Date(2020, 1, 2, 3, 4, 0, 0, time.Local)
		err = errors.Join(err, w.WriteHeader(&m.Header))
		testenv.WriteAll(t, w, []byte(m.content))
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// archivePaths returns the ways to name an archive: with an index, without, and "-".
func archivePaths(t *testing.T, file []byte) []string {
	indexed := storeSourceFile(t, file)
	runOnFile(nil, "index", "--tar", indexed).expect(t, 0, "")
	storedBytes(t, indexed+".bzt")
	return []string{indexed, storeSourceFile(t, file), "-"}
}

func TestLs(t *testing.T) {
	file := sampleArchive(t, "text")
	for _, path := range archivePaths(t, file) {
		want := "./dir/\n./dir/a.txt\n./dir/a.txt\nsoft\nhard\ncaf\\xe9\\x1b[2J\\n\n../up\n"
		if got := runOnFile(file, "ls", path).expect(t, 0, ""); string(got) != want {
			t.Errorf("got %q, want %q", got, want)
		}
		mustMention(t, string(runOnFile(file, "ls", "-l", path).expect(t, 0, "")),
			"drwxr-sr-T 0/0          0 2020-01-02 03:04 ./dir/\n", "-rwsr-xr-x me/7          4 2020-01-02 03:04 ./dir/a.txt\n",
			" soft -> dir/a.txt\nh", " hard link to ./dir/a.txt\n")
	}
	runOnFile(slices.Concat(file, []byte("junk")), "ls", "-").expect(t, 0, "ignoring other data")
}

func TestCatMember(t *testing.T) {
	file := sampleArchive(t, "text")
	for _, path := range archivePaths(t, file) {
		for options, want := range map[string]string{
			"dir/a.txt": "text", "./dir/a.txt": "text", "/dir//a.txt": "text", "soft": "text", "hard": "text",
			"dir/a.txt|--offset=1|--length=2": "ex", "dir/a.txt|--offset=-1": "t",
			"caf\xe9\x1b[2J\n": "latin", "../up|--offset=3": "side",
		} {
			args := slices.Concat([]string{"cat", path, "--member"}, strings.Split(options, "|"))
			if got := runOnFile(file, args...).expect(t, 0, ""); string(got) != want {
				t.Errorf("%q: got %q, want %q", args, got, want)
			}
		}
		for name, want := range map[string]string{"none": "none is not a file in", "up": "is not a file in", "../none": "is not a file in", "dir": "dir is a directory"} {
			runOnFile(file, "cat", "-m", name, path).expect(t, exitFailure, want)
		}
		runOnFile(file, "cat", "-m", "soft", "--offset=5", path).expect(t, exitFailure, "which has 4 bytes")
	}
}

func TestTarIndexSavesDecoding(t *testing.T) {
	file := sampleArchive(t, "text")
	path := archivePaths(t, file)[0]
	clear(file[20:60])
	if err := os.WriteFile(path, file, 0o666); err != nil {
		t.Fatal(err)
	}
	mustMention(t, string(runOnFile(nil, "ls", path).expect(t, 0, "")), "../up")
	runOnFile(nil, "cat", "-m", "soft", path).expect(t, exitFailure, "damaged after byte 4")
}

func TestStaleTarIndexIsRefused(t *testing.T) {
	index, other := archivePaths(t, sampleArchive(t, "text"))[0]+".bzt", storeSourceFile(t, sampleArchive(t, "TEXT"))
	runOnFile(nil, "ls", "-i", index, other).expect(t, exitFailure, "does not match")
	runOnFile(nil, "cat", "-i", index, "-m", "none", other).expect(t, exitFailure, "does not match")
	runOnFile(nil, "ls", "-i", other, other).expect(t, exitFailure, "not a tar index")
}

func TestTarIndexOfAFileWithOneOtherStream(t *testing.T) {
	archive, _ := manyFiles(t, 20)
	var streams [][]byte
	for piece := range slices.Chunk(archive, len(archive)/20) {
		streams = append(streams, compressArchive(t, piece))
	}
	path := archivePaths(t, slices.Concat(streams...))[0]
	for i := range streams {
		changed := slices.Clone(streams)
		changed[i] = slices.Clone(streams[i])
		changed[i][len(changed[i])-2] ^= 1 // in its checksum, as for other data of that length
		later := time.Now().Add(time.Minute)
		testenv.NoErr(t, errors.Join(os.WriteFile(path, slices.Concat(changed...), 0o666), os.Chtimes(path, later, later)))
		runOnFile(nil, "ls", path).expect(t, exitFailure, "does not match")
		runOnFile(nil, "cat", "-m", "file0", path).expect(t, exitFailure, "does not match")
	}
}

func TestMembersAfterTheEndMarker(t *testing.T) {
	file := slices.Concat(sampleArchive(t, "text"), sampleArchive(t, "more"))
	path := storeSourceFile(t, file)
	const advice = "or a header was wiped; 'bztool recover --tar'"
	mustMention(t, string(runOnFile(nil, "ls", path).expect(t, exitFailure, advice)), "../up")
	testenv.SameBytes(t, runOnFile(nil, "cat", "-m", "soft", path).expect(t, exitFailure, advice), []byte("text"))
	runOnFile(nil, "index", "--tar", path).expect(t, exitFailure, "more members follow")
	runOnFile(nil, "recover", "--tar", path).expect(t, exitFailure, "members saved: 14;")

	file[len(sampleArchive(t, "text"))] ^= 1 // the second stream's header
	mustMention(t, string(runOnFile(file, "ls", "-").expect(t, exitFailure, "damaged after byte")), "../up")
}

func TestDataThatIsNotTar(t *testing.T) {
	_, file := sixBlockFile(t)
	path := storeSourceFile(t, file)
	for _, args := range [][]string{{"ls"}, {"cat", "-m", "a"}, {"index", "--tar"}} {
		runOnFile(nil, append(args, path)...).expect(t, exitFailure, "not a tar archive")
	}
}

func TestOddArchives(t *testing.T) {
	for name, c := range map[string]struct{ listed, member, want string }{
		"below-link":       {"current/conf\n", "v1/conf", "new\n"},
		"end-short":        {" a\n", "a", "data\n"},
		"end-stray-byte":   {" a\n", "a", "data\n"},
		"link-to-latin1":   {" plain link to caf\\xe9\n", "plain", "data\n"},
		"nul-in-pax-value": {" l -> a\n", "l", "data"},
		"solaris-header":   {" real-name\n", "real-name", "data"},
		"unknown-type":     {"?rw-r--r--", "a", "data"},
	} {
		file := storedBytes(t, "../../bztar/testdata/odd/"+name+".tbz")
		for _, path := range archivePaths(t, file) {
			mustMention(t, string(runOnFile(file, "ls", "-l", path).expect(t, 0, "")), c.listed)
			testenv.SameBytes(t, runOnFile(file, "cat", "-T2", "-m", c.member, path).expect(t, 0, ""), []byte(c.want))
		}
	}
}

func TestLsShowsTheTypesThatTarDoes(t *testing.T) {
	if !bytes.Contains(testenv.Run(t, nil, "tar", "--version"), []byte("GNU tar")) {
		testenv.Missing(t, "GNU tar")
	}
	folder := filepath.Dir(storeSourceFile(t, nil))
	modesAndNames := func(listing []byte) (all []string) {
		for _, line := range strings.Split(strings.TrimSpace(string(listing)), "\n") {
			fields := strings.Fields(line)
			all = append(all, fields[0], strings.TrimSuffix(fields[5], "--Volume"))
		}
		return all
	}
	for _, format := range []string{"gnu", "pax"} {
		file := testenv.Run(t, nil, "tar", "-cjf", "-", "-H", format, "-G", "-V", "label", "-C", folder, ".")
		want := modesAndNames(testenv.Run(t, file, "tar", "-tvjf", "-"))
		if got := modesAndNames(runOnFile(file, "ls", "-l", "-").expect(t, 0, "")); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
}

func TestCatMemberOfCutOffArchive(t *testing.T) {
	archive, contents := manyFiles(t, 12)
	file := compressArchive(t, archive)
	for cause, file := range map[string][]byte{
		"cut off":        file[:len(file)*3/4],
		"unexpected EOF": compressArchive(t, archive[:len(archive)*3/4]),
	} {
		path, whole := storeSourceFile(t, file), 0
		for i := range len(contents) {
			name := fmt.Sprint("file", i)
			if got := runOnFile(nil, "cat", "-m", name, path).expect(t, exitFailure, cause); len(got) > 0 {
				testenv.SameBytes(t, got, contents[name])
				whole++
			}
		}
		if whole < 5 || whole > 9 {
			t.Errorf("%s: %d members were written", cause, whole)
		}
	}
}
