//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A scenario is a shell line, run among the fixtures that it names. Its result is
// the exit status and then the files that are new (+), gone (-) or changed (~).
type scenario struct{ line, result string }

// In these, gbzip2 and bzip2 also agree on every file's contents, mode, owner and
// times, on standard output, and on whether they complain.
var sameAsBzip2 = []scenario{
	// Modes and flags
	{"bzip2 a", "0 -a +a.bz2"},
	{"bzip2 a b empty", "0 -a +a.bz2 -b +b.bz2 -empty +empty.bz2"},
	{"bzip2 -k a", "0 +a.bz2"},
	{"bzip2 a --keep", "0 +a.bz2"},
	{"bzip2 < a", "0"},
	{"bzip2 < empty", "0"},
	{"bzip2 -c a b", "0"},
	{"bzip2 --stdout --compress a", "0"},
	{"bzip2 -d z.bz2", "0 +z -z.bz2"},
	{"bzip2 --decompress -k z.bz2", "0 +z"},
	{"bzip2 -d twice.bz2", "0 +twice -twice.bz2"},
	{"cat z.bz2 | bzip2 -d", "0"},
	{"bzip2 -dc z.bz2 twice.bz2", "0"},
	{"bzip2 -ds z.bz2", "0 +z -z.bz2"},
	{"bzip2 -t z.bz2", "0"},
	{"bzip2 --test < z.bz2", "0"},
	{"bzip2 -tc z.bz2", "1"},
	{"bzip2 -tc < z.bz2", "1"},
	{"bzip2 -dz a", "0 -a +a.bz2"},
	{"bzip2 -zt -d z.bz2", "0 +z -z.bz2"},
	{"bzip2 --decompress -z z.bz2", "0 +z -z.bz2"},
	{"bunzip2 z.bz2", "0 +z -z.bz2"},
	{"bunzip2 -z a", "0 -a +a.bz2"},
	{"bzcat z.bz2 z.bz2", "0"},
	{"bzcat < z.bz2", "0"},
	{"bzcat -z a", "0"},
	{"bzcat -t z.bz2", "1"},
	{"bzcat -t < z.bz2", "0"},
	{"for n in 1 2 3 4 5 6 7 8 9; do bzip2 -c$n a | head -c4; done", "0"},
	{"bzip2 -c19 a", "0"},
	{"bzip2 -c --fast -9 a", "0"},
	{"bzip2 -c -1 --fast --best a", "0"},
	{"bzip2 -cs a", "0"},
	{"bzip2 -c --small -1 a", "0"},
	{"bzip2 -cq --exponential --repetitive-fast --repetitive-best a 2>/dev/null", "0"},
	{"bzip2 -h a", "0"},
	{"bzip2 --help", "0"},
	{"bzip2 -V >/dev/null </dev/null", "0"},
	{"bzip2 --license >/dev/null </dev/null", "0"},
	{"bzip2 -x a", "1"},
	{"bzip2 -0 a", "1"},
	{"bzip2 --decomp z.bz2", "1"},
	{"bzip2 --keep=yes a", "1"},
	{"bzip2 -- -k", "0 --k +-k.bz2"},
	{"bzip2 - < a", "0"},
	{"cp a ./-; bzip2 -- - < b", "0 +-.bz2"},
	{"BZIP2='-1  -k' bzip2 a", "0 +a.bz2"},
	{"BZIP2=-1 BZIP=-3 bzip2 -c a", "0"},
	{"BZIP=-3 bzip2 -c5 a", "0"},
	{"BZIP2=' b ' bzip2 a", "0 -a +a.bz2 -b +b.bz2"},

	// The lines of -v, without figures that depend on the encoder
	{"bzip2 -v empty 2>&1", "0 -empty +empty.bz2"},
	{"bzip2 -tv z.bz2 twice.bz2 2>&1", "0"},
	{"bzip2 -dv z.bz2 2>&1", "0 +z -z.bz2"},
	{"bzip2 -t --verbose < z.bz2 2>&1", "0"},
	{"bzip2 -v a 2>&1 | tr 0-9 0", "0 -a +a.bz2"},
	{"printf x | bzip2 -v 2>&1 >/dev/null", "0"},

	// Names
	{"bzip2 -d s.bz", "0 +s -s.bz"},
	{"bzip2 -d t.tbz2", "0 +t.tar -t.tbz2"},
	{"bzip2 -d u.tbz", "0 +u.tar -u.tbz"},
	{"bzip2 -d v.BZ2", "0 -v.BZ2 +v.BZ2.out"},
	{"bzip2 -d --quiet v.BZ2", "0 -v.BZ2 +v.BZ2.out"},
	{"bzip2 -d .bz2", "1"},
	{"bzip2 z.bz2 s.bz t.tbz2 u.tbz", "1"},
	{"bzip2 -f z.bz2", "1"},
	{"bzip2 -qc z.bz2", "1"},
	{"bzip2 v.BZ2", "0 -v.BZ2 +v.BZ2.bz2"},
	{"bzip2 dir/c", "0 -dir/c +dir/c.bz2"},
	{"bzip2 ''", "1"},

	// Files
	{"bzip2 missing a", "1 -a +a.bz2"},
	{"bzip2 -t missing z.bz2", "1"},
	{"bzip2 dir a", "1 -a +a.bz2"},
	{"bzip2 -cf dir", "1"},
	{"bzip2 -t dir", "1"},
	{"bzip2 old a # beside old.bz2", "1 -a +a.bz2"},
	{"bzip2 -f old # beside old.bz2", "0 -old ~old.bz2"},
	{"bzip2 -d old.bz2 # beside old", "1"},
	{"bzip2 -d --force old.bz2 # beside old", "0 ~old -old.bz2"},
	{"ln -s b a.bz2; bzip2 -f a", "0 -a +a.bz2"},
	{"ln -s nowhere a.bz2; bzip2 a", "1 +a.bz2"},
	{"ln -s a link; bzip2 link", "1 +link"},
	{"ln -s a link; bzip2 -q link", "1 +link"},
	{"ln -s a link; bzip2 -c link", "0 +link"},
	{"ln -s a link; bzip2 -f link", "0 +link.bz2"},
	{"ln -s z.bz2 link; bzip2 -t link", "0 +link"},
	{"ln -s nowhere link; bzip2 -f link", "1 +link"},
	{"ln a hard; bzip2 -k hard", "1 +hard"},
	{"ln a hard; bzip2 -c hard", "0 +hard"},
	{"ln a hard; bzip2 -f hard", "0 +hard.bz2"},
	{"ln z.bz2 hard.bz2; bzip2 -d hard.bz2", "1 +hard.bz2"},
	{"cat a | bzip2 -c /dev/stdin", "0"},
	{"umask 077; bzip2 script readonly", "0 -readonly +readonly.bz2 -script +script.bz2"},

	// Files that depend on one another, and so cannot be in one batch
	{"bzip2 a a", "1 -a +a.bz2"},
	{"bzip2 -k a ./a", "1 +a.bz2"},
	{"ln -s . here; bzip2 -f a here/a b", "1 -a +a.bz2 -b +b.bz2 +here"},
	{"cp -p z.bz2 z.bz; bzip2 -d z.bz2 z.bz s.bz", "1 +s -s.bz +z +z.bz -z.bz2"},
	{"bzip2 < z.bz2 > n.bz2.bz2; bzip2 -d n.bz2.bz2 n.bz2", "0 +n"},
	{"bzip2 < twice.bz2 > z.bz2.bz2; bzip2 -df z.bz2.bz2 z.bz2", "0 +z -z.bz2"},
	{"bzip2 < twice.bz2 > z.bz2.bz2; bzip2 -df z.bz2 z.bz2.bz2", "0 +z ~z.bz2"},

	// Many files
	{"split -b 30 a x; bzip2 x??; bzip2 -dv x* 2>&1; cat x?? | cmp - a && rm x??", "0"},
	{"split -b 300 a x; ulimit -n 24; bzip2 x?? && bzip2 -d x* && cat x?? | cmp - a && rm x??", "0"},
	{"split -b 300 a x; bzip2 x??; cp cut.bz2 xam.bz2; bzip2 -d x*; s=$?; ls; rm x*; exit $s", "2"},
	{"split -b 300 a x; bzip2 x??; cp a xam.bz2; bzip2 -d x*; s=$?; ls; rm x*; exit $s", "2"},

	// Bad data
	{"bzip2 -d plain.bz2 z.bz2", "2 +z -z.bz2"},
	{"bzip2 -dq plain.bz2", "2"},
	{"bzip2 -d missing plain.bz2 missing", "2"},
	{"bzip2 -d z.bz2 bad.bz2 twice.bz2", "2 +z -z.bz2"},
	{"bzip2 -d cut.bz2 z.bz2", "2"},
	{"bzip2 -df cut.bz2", "2"},
	{"bzip2 -d empty z.bz2", "2"},
	{"bzip2 -df empty", "2"},
	{"printf BZh | bzip2 -df", "2"},
	{"bzip2 -tv bad.bz2 cut.bz2 z.bz2 2>&1 | grep ' ok$'", "0"},
	{"bzip2 -t bad.bz2 z.bz2", "2"},
	{"bzip2 -tf plain.bz2", "2"},
	{"bzip2 -df plain.bz2", "0 +plain -plain.bz2"},
	{"bzip2 -dcf a z.bz2 b", "0"},
	{"bzip2 -t garbage.bz2 2>&1", "0"},
	{"bzip2 -dc garbage.bz2", "0"},
	{"bzip2 -dcq garbage.bz2", "0"},
}

func TestSameAsBzip2(t *testing.T) {
	ours := installAs(t, self(t))
	for _, s := range sameAsBzip2 {
		t.Run(s.line, func(t *testing.T) {
			t.Parallel()
			got := play(t, ours, s.line)
			if got.Result != s.result {
				t.Errorf("got %q, want %q\n%s", got.Result, s.result, got.stderr)
			}
			want := play(t, installAs(t, testenv.Program(t, "bzip2")), s.line)
			var tolerance cmp.Options
			if strings.Contains(got.stderr, "were left as they are") { // but may have been read
				tolerance = cmp.Options{cmpopts.IgnoreFields(fileState{}, "Accessed")}
			}
			if diff := cmp.Diff(want.observed, got.observed, tolerance); diff != "" {
				t.Errorf("(-bzip2 +gbzip2):\n%s\n%s\n%s", diff, want.stderr, got.stderr)
			}
		})
	}
}

// Each of these is listed in docs/gbzip2.md.
var intendedDifferences = []struct{ line, gbzip2, bzip2 string }{
	{"bzip2 -d garbage.bz2", "0 +garbage", "0 +garbage -garbage.bz2"},
	{"bzip2 -dk garbage.bz2; ls -l garbage | grep -q ^-rw-r", "0 +garbage", "1 +garbage"},
	{"bzcat z.bz2 > want; bzcat -f garbage.bz2 | cmp -s - want", "0 +want", "1 +want"},
	{"cat a | bzip2 -df | cmp -s - a", "0", "1"},
	{"bzip2 -t padded.bz2 2>&1 | grep -q garbage", "1", "0"},
	{"cp bad.bz2 b.bz2; bzip2 -df b.bz2 # beside b", "2 +b.bz2", "2 -b +b.bz2"},
	{"mkdir a.bz2; bzip2 -f a", "1 +a.bz2", "0 -a +a.bz2"},
	{"bzip2 -c a >> a", "1", "0 ~a"},
	{"bzip2 -c b a >> a", "1", "0 ~a"},
	{"cat b a > want; bzip2 -qc b - < a | bzcat | cmp -s - want", "0 +want", "1 +want"},
	{"bzip2 -n 2 -p2 -T0 --effort best a", "0 -a +a.bz2", "1"},
}

func TestIntendedDifferences(t *testing.T) {
	for _, s := range intendedDifferences {
		t.Run(s.line, func(t *testing.T) {
			t.Parallel()
			if got := play(t, installAs(t, self(t)), s.line); got.Result != s.gbzip2 {
				t.Errorf("gbzip2 gives %q, want %q\n%s", got.Result, s.gbzip2, got.stderr)
			}
			if got := play(t, installAs(t, testenv.Program(t, "bzip2")), s.line); got.Result != s.bzip2 {
				t.Errorf("bzip2 gives %q, want %q\n%s", got.Result, s.bzip2, got.stderr)
			}
		})
	}
}

// These use what bzip2 lacks. Each has its standard output and error after the result.
var additions = []struct{ line, result, output string }{
	{"bzip2 -l twice.bz2 | tr -s ' '", "0", "streams blocks compressed uncompressed ratio name\n 2 2 2Z 1000 R twice.bz2\n"},
	{"bzip2 --list < z.bz2 | tail -n1 | tr -s ' '", "0", " 1 1 Z 500 R (stdin)\n"},
	{"bzip2 -l z.bz2 padded.bz2 | tail -n1 | tr -s ' '", "0", " 2 2 2Z 1000 R (totals)\n"},
	{"bzip2 < empty | bzcat -l | tail -n1 | tr -s ' '", "0", " 1 0 14 0 0.000 (stdin)\n"},
	{"yes abc | head -c 250000 | bzip2 -1 | bzip2 -lT2 | awk 'NR > 1 { print $1, $2, $4 }'", "0", "1 3 250000\n"},
	{"bzip2 -l garbage.bz2 2>&1 >/dev/null", "0", "bzip2: garbage.bz2: trailing garbage after EOF ignored\n"},
	{"bzip2 -lf bad.bz2 plain.bz2 z.bz2 >out 2>/dev/null; echo $?; grep -c bz2 out", "0 +out", "2\n1\n"},

	{"cat a b a > want; cat b | bzip2 -c a - a | bzcat | cmp - want", "0 +want", ""},
	{"cat b b > want; cat z.bz2 | bzcat - s.bz | cmp - want", "0 +want", ""},
	{"bzip2 a - script < b | bzcat | cmp - b", "0 -a +a.bz2 -script +script.bz2", ""},
	{"mkdir ./-; bzip2 -r - < b | bzcat | cmp - b", "0 +-", ""},
	{"bzip2 -tv z.bz2 - < s.bz", "0", "  z.bz2:   ok\n  (stdin): ok\n"},
	{"bzip2 -t z.bz2 - < cut.bz2 2>/dev/null", "2", ""},
	{"bzip2 -c a - < b >> b", "1", "bzip2: standard input: is also the output; write to another file\n"},

	{"mkdir dir/e; cp a z.bz2 dir/e; bzip2 -r dir", "0 -dir/c +dir/c.bz2 +dir/e +dir/e/a.bz2 +dir/e/z.bz2", ""},
	{"cp z.bz2 t.tbz2 dir; bzip2 -dr dir/", "0 +dir/t.tar +dir/z", ""},
	{"cp z.bz2 s.bz dir; bzip2 -tvr dir z.bz2", "0 +dir/s.bz +dir/z.bz2", "  dir/s.bz:  ok\n  dir/z.bz2: ok\n  z.bz2:     ok\n"},
	{"cp a dir; cat a b > want; bzip2 -rc dir | bzcat | cmp - want", "0 +dir/a +want", ""},
	{"ln -s ../a dir/file; ln -s .. dir/up; mkfifo dir/pipe; bzip2 -rf dir", "0 -dir/c +dir/c.bz2 +dir/file +dir/pipe +dir/up", ""},
	{"ln -s dir link; bzip2 -rf link", "1 +link", "bzip2: link: is a directory\n"},
	{"mkdir none; bzip2 --recursive none < a", "0 +none", ""},
	{"cp b dir/d; cp b dir/.e; bzip2 -r dir && bzip2 -dr dir", "0 +dir/.e +dir/d", ""},
	{"cp bad.bz2 cut.bz2 z.bz2 dir; bzip2 -drT2 dir s.bz 2>&1 | cut -d: -f2", "0 +dir/bad.bz2 +dir/cut.bz2 +dir/z +s -s.bz", " dir/bad.bz2\n dir/cut.bz2\n"},
	{"cp cut.bz2 z.bz2 dir; bzip2 -dr dir 2>/dev/null", "2 +dir/cut.bz2 +dir/z", ""},
	{"cp cut.bz2 z.bz2 dir; bzip2 -drc dir 2>/dev/null | cmp - b", "0 +dir/cut.bz2 +dir/z.bz2", ""},
	{"cp a b dir; ulimit -f 2; bzip2 -r dir 2>/dev/null", "1 +dir/a +dir/b", ""}, // a full disk still ends the run

	{"bzip2 -T8 -d z.bz2 missing plain.bz2 v.BZ2 empty s.bz t.tbz2", "2 -v.BZ2 +v.BZ2.out +z -z.bz2", `bzip2: missing: no such file or directory
bzip2: plain.bz2: not a bzip2 file
bzip2: v.BZ2: unknown suffix; wrote v.BZ2.out
bzip2: empty: empty, like a download that failed; download it again
bzip2: 2 of 7 files were left as they are, from s.bz on
`},
	{"ulimit -f 2; bzip2 -T4 b script a readonly", "1 -b +b.bz2 -script +script.bz2", `bzip2: a: write a.bz2: file too large
bzip2: 1 of 4 files were left as they are, from readonly on
`},

	{"for d in man bash zsh fish; do bzip2 --generate $d a | grep -c repetitive; done", "0", "1\n1\n2\n1\n"},
}

func TestAdditions(t *testing.T) {
	bin, size := installAs(t, self(t)), len(fixtures(t)["z.bz2"])
	figures := strings.NewReplacer(" 2Z ", fmt.Sprintf(" %d ", 2*size), " Z ", fmt.Sprintf(" %d ", size), " R ", fmt.Sprintf(" %.3f ", 500/float64(size)))
	for _, s := range additions {
		t.Run(s.line, func(t *testing.T) {
			t.Parallel()
			got := play(t, bin, s.line)
			if want := figures.Replace(s.output); got.Result != s.result || got.Stdout+got.stderr != want {
				t.Errorf("got %q and %q, want %q and %q", got.Result, got.Stdout+got.stderr, s.result, want)
			}
		})
	}
}

func TestRsyncable(t *testing.T) {
	testenv.Program(t, "rsync")
	bin, text := installAs(t, self(t)), filepath.Join(t.TempDir(), "text")
	must(t, os.WriteFile(text, testenv.Text(1, 1_500_000), 0o644))
	matched := func(flags string) (percent int) {
		got := play(t, bin, fmt.Sprintf(`bzip2 %[1]s < %[2]q > before && (echo one more line; cat %[2]q) | bzip2 %[1]s > after &&
			rsync -I --no-whole-file --stats after before | tr -d , |
			awk '/^Total file size/ { size = $4 } /^Matched data/ { print int(100 * $3 / size) }' && bzip2 -t < before`, flags, text))
		if _, err := fmt.Sscan(got.Stdout, &percent); err != nil || got.Complained {
			t.Fatalf("got %q and %q", got.Stdout, got.stderr)
		}
		return percent
	}
	if with, without := matched("-1 --rsyncable"), matched("-1"); with < 75 || without > 25 {
		t.Errorf("rsync matches %d%% with the flag, and %d%% without", with, without)
	}
}

func TestTar(t *testing.T) {
	testenv.Program(t, "tar")
	const line = `tar --version | grep -q GNU || exit 77
		tar -I gbzip2 -cf x.tbz a b && gbzip2 -t x.tbz && mkdir out &&
		tar -I 'gbzip2 -n 2' -xf x.tbz -C out && cmp a out/a && cmp b out/b`
	got := play(t, installAs(t, self(t)), line)
	if got.Result == "77" {
		testenv.Missing(t, "GNU tar")
	}
	if want := "0 +out +out/a +out/b +x.tbz"; got.Result != want || got.Complained {
		t.Errorf("got %q, want %q\n%s", got.Result, want, got.stderr)
	}
}
