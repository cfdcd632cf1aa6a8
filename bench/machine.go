package main

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

func (s *suite) machineSection() (string, error) {
	goVersion, err := s.goCommand("env", "GOVERSION")
	if err != nil {
		return "", err
	}
	parts := []string{fmt.Sprintf("%s %s/%s", goVersion, runtime.GOOS, runtime.GOARCH)}
	if s.needsPrograms() {
		for _, peer := range installed {
			// Some exit with a failure after printing their version.
			output, _ := exec.CommandContext(s.ctx, peer[0], peer[1]).CombinedOutput()
			parts = append(parts, peer[0]+" "+versionIn(string(output)))
		}
	}
	for _, library := range []string{probe.Dsnet, probe.Cosnicolaou, "klauspost/compress"} {
		version, err := s.goCommand("list", "-m", "-f", "{{.Version}}", "github.com/"+library)
		if err != nil {
			return "", err
		}
		parts = append(parts, library+" "+version)
	}
	return report.Text(fmt.Sprintf("%s; %s. %s", s.hardware(), strings.Join(parts, ", "), s.roundCounts())) + "\n\n", nil
}

func (s *suite) hardware() string {
	return fmt.Sprintf("%s%s, %s", processorName(), processorModel(), plural(len(s.allCores), "core"))
}

func (s *suite) roundCounts() string {
	return fmt.Sprintf("Rounds: %d of programs, %d in process.", s.rounds, s.pairs)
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
	if runtime.GOOS == "darwin" {
		if name, err := exec.Command("sysctl", "-n", "machdep.cpu.brand_string").Output(); err == nil {
			return strings.TrimSpace(string(name))
		}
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
