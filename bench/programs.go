package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

const module = "github.com/bzip2/bzip2"

// A task is a direction, and the level that is written or was written.
type task struct {
	decompress bool
	level      int
}

func bothWays(level int) []task { return []task{{false, level}, {true, level}} }

func (t task) String() string {
	if t.decompress {
		return "Decompress"
	}
	return "Compress"
}

// A program filters standard input to standard output.
type program struct {
	name string
	ours bool
	args func(task) []string

	// mayFail leaves the program out of a contest in which it fails, with a note.
	// Any other failure ends the benchmark.
	mayFail bool
}

// command returns a program that takes bzip2's options after args.
func command(name string, args ...string) program {
	return program{name: name, args: func(t task) []string {
		if t.decompress {
			return append(slices.Clip(args), "-d")
		}
		return append(slices.Clip(args), "-"+strconv.Itoa(t.level))
	}}
}

var bzip2 = command("bzip2", "bzip2")

func lbzip2(workers int) program { return command("lbzip2", "lbzip2", "-n", strconv.Itoa(workers)) }

func pbzip2(workers int) program {
	return command("pbzip2", "pbzip2", "-c", "-p"+strconv.Itoa(workers))
}

// sevenZip's efforts below 5 only choose smaller blocks.
func sevenZip(name string, workers, effort int) program {
	return program{name: name, args: func(t task) []string {
		common := []string{"-tbzip2", "-an", "-si", "-so", "-mmt" + strconv.Itoa(workers)}
		if t.decompress {
			return append([]string{"7z", "e"}, common...)
		}
		return append([]string{"7z", "a", fmt.Sprintf("-mx%d", effort), fmt.Sprintf("-md=%d00000b", t.level)}, common...)
	}}
}

func (s *suite) ours(name, binary string, workers int, more ...string) program {
	p := command(name, append([]string{filepath.Join(s.work, binary), "-n", strconv.Itoa(workers)}, more...)...)
	p.ours = true
	return p
}

func (s *suite) gbzip2() program { return s.ours("gbzip2", "gbzip2", 1) }

// peers returns the other programs, with one worker each. The likely winner is
// first, since its time sets the limit for the rest.
func (s *suite) peers(t task) []program {
	peers := []program{lbzip2(1), sevenZip("7z", 1, 5), bzip2, pbzip2(1), s.goPeer(probe.Dsnet, "dsnet")}
	if t.decompress {
		cosnicolaou := s.goPeer(probe.Cosnicolaou, "cosnicolaou")
		cosnicolaou.mayFail = true // v1.0.5 refuses some valid files
		peers = append(peers, s.goPeer(probe.Std, "std"), cosnicolaou)
	}
	return peers
}

func (s *suite) goPeer(name, library string) program {
	return command(name, filepath.Join(s.work, "gopeer"), library)
}

// installed lists the peers that are not built here, with the option that makes
// each print its version.
var installed = [][2]string{{"bzip2", "--help"}, {"lbzip2", "--version"}, {"pbzip2", "-V"}, {"7z", "i"}}

// findPeers wants them all: without the fastest, every ratio would flatter us.
func findPeers() error {
	for _, peer := range installed {
		if _, err := exec.LookPath(peer[0]); err != nil {
			return fmt.Errorf("%s is not installed (on Debian: apt install bzip2 lbzip2 pbzip2 p7zip-full)", peer[0])
		}
	}
	return nil
}

func (s *suite) build() (err error) {
	if s.work, err = os.MkdirTemp("", "bzip2-bench-"); err != nil {
		return err
	}
	_, err = s.goCommand("build", "-o", s.work, module+"/bench/cmd/gopeer", module+"/bench/cmd/probe")
	if err != nil {
		return fmt.Errorf("bench must be run in its own folder: %w", err)
	}
	return s.buildGbzip2("gbzip2")
}

// buildGbzip2 builds in the library's own module, as users do.
func (s *suite) buildGbzip2(binary string, flags ...string) error {
	root, err := s.goCommand("list", "-m", "-f", "{{.Dir}}", module)
	if err == nil {
		_, err = s.goCommand(slices.Concat([]string{"build", "-C", root, "-o", filepath.Join(s.work, binary)}, flags, []string{"./cmd/gbzip2"})...)
	}
	return err
}

func (s *suite) goCommand(args ...string) (string, error) {
	var messages strings.Builder
	cmd := exec.CommandContext(s.ctx, "go", args...)
	cmd.Stderr = &messages
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go %s: %w\n%s", strings.Join(args, " "), err, &messages)
	}
	return strings.TrimSpace(string(output)), nil
}

func (s *suite) machineSection() (string, error) {
	table := report.NewTable("Part", "Version")
	table.Add("Processor", report.Text(fmt.Sprintf("%s%s, %s", processorName(), processorModel(), plural(len(s.allCores), "core"))))
	goVersion, err := s.goCommand("env", "GOVERSION")
	if err != nil {
		return "", err
	}
	table.Add("Go and "+probe.Std, report.Text(fmt.Sprintf("%s %s/%s", goVersion, runtime.GOOS, runtime.GOARCH)))
	for _, peer := range installed {
		// Some exit with a failure after printing their version.
		output, _ := exec.CommandContext(s.ctx, peer[0], peer[1]).CombinedOutput()
		table.Add(peer[0], versionIn(string(output)))
	}
	for _, library := range []string{probe.Dsnet, probe.Cosnicolaou} {
		version, err := s.goCommand("list", "-m", "-f", "{{.Version}}", "github.com/"+library)
		if err != nil {
			return "", err
		}
		table.Add(library, version)
	}
	return table.String(), nil
}

func versionIn(banner string) string {
	if version := regexp.MustCompile(`\d+(\.\d+)+`).FindString(banner); version != "" {
		return version
	}
	return "unknown"
}

func processorName() string {
	if name := cpuInfo("model name"); name != "" {
		return name
	}
	return runtime.GOARCH
}

// processorModel tells apart the generations that a virtual machine names alike.
func processorModel() string {
	if family := cpuInfo("cpu family"); family != "" {
		return fmt.Sprintf(" (family %s, model %s)", family, cpuInfo("model"))
	}
	return ""
}

// cpuInfo returns "" for a field that the system does not give.
func cpuInfo(field string) string {
	info, _ := os.ReadFile("/proc/cpuinfo")
	for _, line := range strings.Split(string(info), "\n") {
		if name, value, _ := strings.Cut(line, ":"); strings.TrimSpace(name) == field {
			return strings.TrimSpace(value)
		}
	}
	return ""
}

func plural(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return report.Count(n) + " " + noun
}
