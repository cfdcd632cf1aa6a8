package compat

import (
	"bytes"
	"compress/bzip2"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// newFixture returns the folder in a copy of which each command line starts.
func newFixture(t *testing.T, release version) string {
	folder := folderWith(t, testenv.Text(1, 350_000))
	release.run(t, folder, `
		head -c 500 data >short
		gbzip2 -1 <data >sound.bz2
		cp sound.bz2 indexed.bz2; bztool index indexed.bz2
		head -c 50000 sound.bz2 >cut.bz2
		(cat cut.bz2; head -c 100 /dev/zero; tail -c +50101 sound.bz2) >damaged.bz2
		(cat sound.bz2; echo garbage) >trailing.bz2
		(cat sound.bz2 sound.bz2; head -c 100 /dev/zero) >padded.bz2
		bztool wzip -o packed.wz data`)
	return folder
}

// Both versions must print the same for each line, and leave the same files. So a
// line discards reports, whose wording may change, and prints the status of a
// command that is meant to fail.
var commandLines = []string{
	"gbzip2 data",
	"gbzip2 -z -k -v data short",
	"gbzip2 --compress --keep --verbose --best data",
	"gbzip2 --fast --stdout data >out.bz2",
	"for level in 1 2 3 4 5 6 7 8 9; do gbzip2 -$level <short >$level.bz2; head -c 4 $level.bz2; done",
	"gbzip2 -s data; gbzip2 --small short; head -c 4 data.bz2",
	"BZIP2=-3 gbzip2 data; BZIP=-4 gbzip2 short; head -c 4 data.bz2; head -c 4 short.bz2",
	"gbzip2 -n 2 data; gbzip2 -p2 short",
	"for effort in default better best; do gbzip2 --effort $effort -c short | gbzip2 -d; done",
	"gbzip2 --exponential --repetitive-fast --repetitive-best short",
	"cp short ./-k; gbzip2 data -q -- -k",
	"gbzip2 -k data; gbzip2 data || echo $?; gbzip2 -kf data; gbzip2 --force data",
	"gbzip2 -d sound.bz2; gbzip2 --decompress --quiet padded.bz2",
	"for name in a.bz b.tbz2 c.tbz d.other; do cp sound.bz2 $name; gbzip2 -d $name; done",
	"bzcat sound.bz2; bunzip2 sound.bz2",
	"gbzip2 -dcf short",
	"gbzip2 -t sound.bz2; gbzip2 --test damaged.bz2 || echo $?",
	"for name in cut.bz2 trailing.bz2 short missing; do gbzip2 -d $name || echo $name $?; done",
	"gbzip2 --nonsense || echo $?",
	"for flag in -h --help -V --version -L --license; do gbzip2 $flag >/dev/null; done",

	"bztool --help >/dev/null; bztool help cat >/dev/null; bztool cat -h >/dev/null",
	"bztool nonsense || echo $?; bztool inspect || echo $?; bztool inspect missing || echo $?",
	"bztool inspect --lengths sound.bz2 >/dev/null; bztool inspect - <damaged.bz2 >/dev/null || echo $?",
	"(bztool explain banana; bztool explain -f short; bztool explain --file - <short) >/dev/null",
	"(bztool study --html a.html short; bztool study -f --html a.html short; bztool study --force --html a.html - <short) >/dev/null",
	"bztool study --html data short >/dev/null || echo $?",

	"bztool index sound.bz2; bztool index sound.bz2 || echo $?; bztool index -f -T 2 sound.bz2",
	"bztool index --force --threads 1 --output a.bzi sound.bz2; bztool cat --index a.bzi --offset -10 sound.bz2",
	"bztool index -o - sound.bz2 >a.bzi; bztool cat -i a.bzi --offset -1K sound.bz2",
	"bztool index damaged.bz2 || echo $?",
	"bztool cat indexed.bz2; bztool cat sound.bz2",
	"bztool cat --offset 200K --length 4K indexed.bz2; bztool cat --offset 99990 --length 20 sound.bz2",
	"bztool cat --length 1M indexed.bz2; bztool cat --offset 1G indexed.bz2 || echo $?",

	"bztool recover sound.bz2; bztool recover damaged.bz2 || echo $?",
	"bztool recover -o saved.bz2 damaged.bz2 || echo $?; bztool recover --output saved cut.bz2 || echo $?",
	"bztool recover --format bz2 sound.bz2 >out.bz2; bztool recover --format data -o plain.bz2 sound.bz2",
	"bztool recover -o short sound.bz2 || echo $?; bztool recover -f -o short sound.bz2; bztool recover --force -o short sound.bz2",

	"bztool wzip data short; bztool wzip data || echo $?; bztool wzip -f -q data; bztool wzip --force --quiet data; bztool wzip -dc data.wz short.wz",
	"bztool wzip --coder range -b 64K -o a.wz data; bztool wzip --decompress --output back a.wz",
	"bztool wzip --coder adaptive --block-size 16M --stdout data | bztool wzip -d",
	"bztool wzip <short | bztool wzip -d -; bztool wzip -d packed.wz",
	"bztool wzip -t packed.wz; bztool wzip --test short || echo $?",

	"gbzip2 -T 2 data; gbzip2 --threads 0 --rsyncable short",
	"mkdir -p a/b; mv data a; mv short a/b; gbzip2 -r a; ls -R a; gbzip2 -d --recursive a; mv a/data a/b/short .; rm -r a",
	"gbzip2 -l sound.bz2 >/dev/null; gbzip2 --list damaged.bz2 >/dev/null || echo $?",
	"for what in man bash zsh fish; do gbzip2 --generate $what >/dev/null; bztool --generate $what >/dev/null; done",

	"bztool tail sound.bz2; bztool tail -n 3 padded.bz2; bztool tail --lines 1 --follow - <sound.bz2",
	"bztool cat -T 2 --offset 1.5K --length 1KB indexed.bz2; bztool cat --threads 1 --length 1KiB sound.bz2",

	"tar -c data short | gbzip2 >a.tbz; bztool ls a.tbz; bztool cat --member short a.tbz; bztool cat -m none a.tbz || echo $?; rm a.tbz",
	"tar -c data short | gbzip2 >a.tbz; bztool index --tar a.tbz; bztool cat -m data --offset -10 a.tbz; rm a.tbz",

	"bztool search the packed.wz; bztool search -c the packed.wz; bztool search -b the packed.wz",
	"bztool wzip --index packed.wz; bztool search --count --index packed.wz.wzi e packed.wz; bztool search -- -absent- packed.wz || echo $?",
	"bztool wzip --index -T 2 data; bztool search --byte-offset ' a' data.wz; bztool search a missing.wz || echo $?",
}

func testCommandLines(t *testing.T, fixture string, release, current version) {
	for _, line := range commandLines {
		t.Run(line, func(t *testing.T) {
			want, got := copyOf(t, fixture), copyOf(t, fixture)
			wantOutput := release.run(t, want, line)
			testenv.SameBytes(t, current.run(t, got, line), wantOutput)
			if diff := cmp.Diff(contents(t, want), contents(t, got)); diff != "" {
				t.Errorf("files (-release +now):\n%s", diff)
			}
		})
	}
}

func copyOf(t *testing.T, fixture string) string {
	folder := t.TempDir()
	testenv.NoErr(t, os.CopyFS(folder, os.DirFS(fixture)))
	return folder
}

// contents describes each file of a folder, as far as releases must agree on it.
func contents(t *testing.T, folder string) map[string]string {
	entries, err := os.ReadDir(folder)
	testenv.NoErr(t, err)
	files := make(map[string]string)
	for _, entry := range entries {
		name := entry.Name()
		data, err := os.ReadFile(filepath.Join(folder, name))
		testenv.NoErr(t, err)
		if slices.Contains([]string{".bzi", ".bzt", ".wz", ".wzi", ".html"}, filepath.Ext(name)) {
			files[name] = "exists"
		} else if plain, err := io.ReadAll(bzip2.NewReader(bytes.NewReader(data))); err == nil {
			files[name] = "bzip2 of " + testenv.Digest(plain)
		} else {
			files[name] = testenv.Digest(data)
		}
	}
	return files
}

var (
	commandInHelp = regexp.MustCompile(`(?m)^  ([a-z]+)  `)
	flagInHelp    = regexp.MustCompile(`\s(--?[a-zA-Z][a-z-]*)`)
)

func matches(pattern *regexp.Regexp, text []byte) (words []string) {
	for _, match := range pattern.FindAllSubmatch(text, -1) {
		words = append(words, string(match[1]))
	}
	return words
}

// testFlags needs no table, so it also covers what a later release adds.
func testFlags(t *testing.T, release, current version) {
	helps := []string{"gbzip2 --help"}
	for _, command := range matches(commandInHelp, release.run(t, "", "bztool --help")) {
		helps = append(helps, "bztool help "+command)
	}
	if len(helps) == 1 {
		t.Fatal("found no command in the release's help")
	}
	for _, help := range helps {
		text := current.run(t, "", help+" 2>&1")
		words := strings.FieldsFunc(string(text), func(r rune) bool { return strings.ContainsRune(" \n,;()=[]", r) })
		flags := matches(flagInHelp, release.run(t, "", help+" 2>&1 | grep '^ *-'"))
		for _, flag := range flags {
			shown := slices.ContainsFunc(words, func(word string) bool { return strings.TrimSuffix(word, "N") == flag })
			if !shown && !inChangelog(t, flag) {
				t.Errorf("%s no longer shows %s", help, flag)
			}
		}
	}
}
