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

// thisProbe is the probe as a plain "go build" makes it of this tree.
const thisProbe = "probe"

func (s *suite) prepareProbe() (err error) {
	if s.root, err = s.goCommand("list", "-m", "-f", "{{.Dir}}", module); err != nil {
		return fmt.Errorf("bench must be run in its own folder: %w", err)
	}
	if s.work, err = os.MkdirTemp("", "bzip2-bench-"); err != nil {
		return err
	}
	return s.buildProbe(thisProbe)
}

// preparePrograms wants every peer: without the fastest, each ratio would flatter us.
func (s *suite) preparePrograms() (err error) {
	if s.filter, err = process.NewFilter(); err != nil {
		return err
	}
	for _, peer := range installed {
		if _, err := exec.LookPath(peer[0]); err != nil {
			return fmt.Errorf("%s is not installed (on Debian: apt install bzip2 lbzip2 pbzip2 p7zip-full bzip3 zstd ripgrep)", peer[0])
		}
	}
	if err := s.build(".", module+"/bench/cmd/gopeer", "gopeer"); err != nil {
		return err
	}
	return s.buildGbzip2("gbzip2")
}

func (s *suite) buildProbe(binary string, flags ...string) error {
	return s.build(".", module+"/bench/cmd/probe", binary, flags...)
}

// buildGbzip2 builds in the library's own module, as users do.
func (s *suite) buildGbzip2(binary string, flags ...string) error {
	return s.build(s.root, "./cmd/gbzip2", binary, flags...)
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
