package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/process"
)

const module = "github.com/bzip2/bzip2"

// The builds of the probe: of this tree and of that of -against, with and without assembly.
const (
	thisProbe        = "probe"
	puregoProbe      = "probe-purego"
	otherProbe       = "probe-other"
	otherPuregoProbe = "probe-other-purego"
	switchedProbe    = "probe-switched" // for -kernels
)

var puregoFlags = []string{"-tags", "purego"}

func (s *suite) prepareProbe() (err error) {
	s.root, err = s.goCommand("list", "-m", "-f", "{{.Dir}}", module)
	if err != nil {
		return fmt.Errorf("bench must be run in its own folder: %w", err)
	}
	version, err := s.goCommand("env", "GOVERSION")
	if err != nil {
		return err
	}
	s.goVersion = strings.TrimPrefix(version, "go")
	s.work, err = os.MkdirTemp("", "bzip2-bench-")
	if err != nil {
		return err
	}
	return s.buildProbe(thisProbe)
}

// preparePrograms wants every peer: without the fastest, each ratio would flatter us.
func (s *suite) preparePrograms() (err error) {
	s.filter, err = process.NewFilter()
	if err != nil {
		return err
	}
	for _, peer := range installed {
		if _, err := exec.LookPath(peer.name); err != nil {
			return fmt.Errorf("%s is not installed (on Debian: apt install bzip2 lbzip2 pbzip2 p7zip-full bzip3 zstd ripgrep)", peer.name)
		}
	}
	if err := s.build(".", module+"/bench/cmd/gopeer", "gopeer"); err != nil {
		return err
	}
	// The commands are built in the library's own module, as users do.
	if err := s.build(s.root, "./cmd/bztool", "bztool"); err != nil {
		return err
	}
	return s.build(s.root, "./cmd/gbzip2", "gbzip2")
}

func (s *suite) buildProbe(binary string, flags ...string) error {
	return s.build(".", module+"/bench/cmd/probe", binary, flags...)
}

func (s *suite) build(folder, target, binary string, flags ...string) error {
	_, err := s.goCommand(slices.Concat([]string{"build", "-C", folder, "-o", s.built(binary)}, flags, []string{target})...)
	return err
}

// built returns the path of a program that we build.
func (s *suite) built(binary string) string {
	if runtime.GOOS == "windows" {
		binary += ".exe"
	}
	return filepath.Join(s.work, binary)
}

// runTests runs the library's tests, and shows their output. Those of the commands
// are left out: they compare with the programs of a GNU system.
func (s *suite) runTests(output io.Writer) error {
	all, err := s.goCommand("list", "-C", s.root, "./...")
	if err != nil {
		return err
	}
	library := slices.DeleteFunc(strings.Fields(all), func(path string) bool { return strings.HasPrefix(path, module+"/cmd/") })
	cmd := exec.CommandContext(s.ctx, "go", append([]string{"test"}, library...)...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = s.root, output, output
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("the tests: %w", err)
	}
	return nil
}

func (s *suite) goCommand(args ...string) (string, error) { return s.output("go", args...) }

func (s *suite) output(name string, args ...string) (string, error) {
	var messages strings.Builder
	cmd := exec.CommandContext(s.ctx, name, args...)
	cmd.Stderr = &messages
	output, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w\n%s", name, strings.Join(args, " "), err, &messages)
	}
	return strings.TrimSpace(string(output)), nil
}
