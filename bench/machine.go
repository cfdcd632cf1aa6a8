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
	var versions []string
	if s.needsPrograms() {
		for _, peer := range installed {
			// Some exit with a failure after printing their version.
			output, _ := exec.CommandContext(s.ctx, peer.name, peer.versionFlag).CombinedOutput()
			versions = append(versions, peer.name+" "+versionIn(string(output)))
		}
	}
	for _, library := range []string{probe.Zstd, probe.Brotli, probe.Xz, probe.Dsnet, probe.Cosnicolaou} {
		version, err := s.goCommand("list", "-m", "-f", "{{.Version}}", "github.com/"+library)
		if err != nil {
			return "", err
		}
		versions = append(versions, library+" "+version)
	}
	return report.Text(fmt.Sprintf("%s, on %s/%s with %s; %s. Peers: %s.",
		s.setting(), runtime.GOOS, runtime.GOARCH, plural(len(s.allCores), "core"), plural(s.rounds, "round"), strings.Join(versions, ", "))) + "\n\n", nil
}

// setting names what every figure depends on.
func (s *suite) setting() string {
	setting := fmt.Sprintf("%s%s, Go %s", processorName(), processorModel(), s.goVersion)
	if s.shrink > 1 {
		setting += fmt.Sprintf(", a trial with -shrink %d", s.shrink)
	}
	return setting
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
