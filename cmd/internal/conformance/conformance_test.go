//go:build unix

package conformance

import (
	"bytes"
	"cmp"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bzip2/bzip2/internal/test/testenv"
)

func TestEverySubcommandIsInTheTable(t *testing.T) {
	help := newFolder(t, use{}).succeed("bztool --help")
	names := regexp.MustCompile(`(?m)^  ([a-z]+) `).FindAllStringSubmatch(help, -1)
	if len(names) == 0 {
		t.Fatalf("no subcommand in:\n%s", help)
	}
	for _, name := range names {
		if !slices.ContainsFunc(uses, func(u use) bool { return strings.HasPrefix(u.line, "bztool "+name[1]+" ") }) {
			t.Errorf("the table has no use of bztool %s", name[1])
		}
	}
}

func TestConformance(t *testing.T) {
	for _, u := range uses {
		for name, check := range map[string]func(folder){
			"spares its input":  sparesItsInput,
			"keeps privacy":     keepsPrivacy,
			"names the file":    namesTheFile,
			"explains bad data": explainsBadData,
			"reads numbers":     readsNumbers,
			"takes a long name": takesALongName,
		} {
			t.Run(u.line+"/"+name, func(t *testing.T) {
				t.Parallel()
				check(newFolder(t, u))
			})
		}
	}
}

func sparesItsInput(f folder) {
	const refusal = "is also the output|has 2 hard links"
	if !f.noOutput {
		f.fail(f.line+" >> IN", refusal)
		// Whether or not the command takes several inputs, the later one must stay as it is.
		f.fail("cp IN first"+f.reads.suffix+"; "+strings.Replace(f.line, "IN", "first"+f.reads.suffix+" IN", 1)+" >> IN", ".")
		if f.stdin {
			f.fail(f.onStdin()+" >> IN", refusal)
		}
	}
	if f.makes != "" {
		for _, link := range []string{"ln", "ln -s"} {
			f.succeed(link + " -f IN " + f.makes)
			f.fail(f.line, refusal)
			if f.stdin {
				f.fail(f.onStdin(), refusal)
			}
			f.succeed("rm " + f.makes)
		}
	}
	testenv.SameBytes(f.t, f.read(f.input), f.reads.sample())
}

func keepsPrivacy(f folder) {
	if f.makes == "" {
		return
	}
	check := func(line string, want fs.FileMode) {
		f.succeed("umask 022; rm -f " + f.makes + "; " + line)
		if got := f.stat(f.makes).Mode(); got != want {
			f.t.Errorf("%s: the output has mode %v, want %v", line, got, want)
		}
	}
	check("chmod 644 IN; "+f.line, 0o644)
	check("chmod 640 IN; "+f.line, 0o640)
	check("chmod 600 IN; "+f.line, 0o600)
	if f.stdin {
		check(f.onStdin(), 0o600)
	}
	// Another group's rights must not pass to ours.
	if err := os.Chown(f.path(f.input), -1, 5678); err == nil {
		f.succeed("rm " + f.makes + "; chmod 640 IN; " + f.line)
		if info := f.stat(f.makes); group(info) != 5678 && info.Mode() != 0o600 {
			f.t.Errorf("group %d gets mode %v", group(info), info.Mode())
		}
	}
}

func namesTheFile(f folder) {
	f.fail("rm IN; "+f.line, f.input+": no such file or directory")
	f.fail("mkdir IN; "+f.line, f.input+": is a directory")
	f.input = "\x1b[2J" + f.input
	f.fail(f.line, `\\x1b\[2Jin`)
}

func explainsBadData(f folder) {
	if f.reads.format == "" {
		return
	}
	sample := f.reads.sample()
	damaged := bytes.Clone(sample)
	damaged[f.reads.lastChecksum()] ^= 1
	foreign := "not a " + f.reads.format + " file"
	type badInput struct{ data, want string }
	inputs := []badInput{
		{"", "empty.*download it again"},
		{"\x1f\x8b\x08\x00\x00\x00", foreign + ".*gzip format; try 'gunzip'"},
		{string(sample[:len(sample)-20]), cmp.Or(f.cutOff, `cut off.* byte \d+.*; `+f.reads.remedy)},
		{string(damaged), cmp.Or(f.damaged, `damaged (after|before) byte [1-9]\d+: .*checksum mismatch.*; `+f.reads.remedy)},
	}
	// All uses tell these apart by the same code, so without -long one of them will do.
	if testenv.Long() || f.line == "gbzip2 -dc IN" {
		inputs = append(inputs, []badInput{
			{string(sample[:2]), "cut off.*download it again"},
			{"some notes", foreign},
			{"BZh0 and more", foreign},
			{"\xfd7zXZ\x00\x00\x04", foreign + ".*xz format; try 'unxz'"},
			{"\r\n<!DOCTYPE HTML>\n<title>404</title>", foreign + ".*HTML page.*download it again"},
			{string(make([]byte, 4096)), foreign + ".*unfinished download"},
		}...)
	}
	for _, bad := range inputs {
		if f.makes != "" {
			f.must(os.RemoveAll(f.path(f.makes)))
		}
		f.write(f.input, []byte(bad.data))
		f.fail(f.line, bad.want, f.input+": ")
		if f.stdin {
			f.fail("cat IN | "+strings.ReplaceAll(f.line, "IN", "-"), bad.want, `(\(stdin\)|standard input): `)
		}
	}
}

func readsNumbers(f folder) {
	if f.noWorkers {
		f.fail(f.line+" -T2", "unknown shorthand flag")
		return
	}
	flags := []string{"-T0", "--threads 08"}
	if strings.HasPrefix(f.line, "gbzip2") {
		flags = append(flags, "-n 08")
	}
	for _, flag := range flags {
		f.succeed("rm -f " + f.makes + "; " + f.line + " " + flag)
	}
	f.fail(f.line+" -T many", "want a number of workers, or 0 for all cores")
}

// No index can lie beside a file whose name is nearly as long as names may be.
func takesALongName(f folder) {
	if f.makes == "" || f.makes == "out" {
		f.input = strings.Repeat("n", 254-len(f.reads.suffix)) + f.reads.suffix
		f.write(f.input, f.reads.sample())
		f.succeed(f.line)
	}
}

func TestSizes(t *testing.T) {
	for _, u := range sizeFlags {
		f := newFolder(t, u)
		with := func(size string) string { return f.succeed(strings.ReplaceAll(u.line, "SIZE", size)) }
		for size, inBytes := range map[string]string{"1.5K": "1536", "2KiB": "2048", "0.002MB": "2000", "0900": "900"} {
			if got, same, other := with(size), with(inBytes), with("1000"); got != same || got == other {
				t.Errorf("%s: %s is not %s", u.line, size, inBytes)
			}
		}
	}
}

func TestSuffixChoosesTheFormat(t *testing.T) {
	f := newFolder(t, use{reads: bzip2File})
	for _, name := range []string{"r.bz2", "r.bz", "r.tbz2", "r.tbz", "r.tb2", "r.tz2", "r.bzip2", "R.BZ2"} {
		got := f.succeed("bztool recover -o " + name + " IN && gbzip2 -dc " + name)
		testenv.SameBytes(t, []byte(got), tarFile.sample())
	}
	testenv.SameBytes(t, []byte(f.succeed("bztool recover -o r.bz2.txt IN && cat r.bz2.txt")), tarFile.sample())
}
