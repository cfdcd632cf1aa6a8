package workers

import (
	"fmt"
	"io/fs"
	"path"
	"strconv"
	"strings"
	"sync"
)

// readMachine reads Linux's /proc and /sys under root. Other systems lack the
// files, and so get no limits.
func readMachine(root fs.FS, cpus int) machine {
	s := system{root}
	return machine{cpus: cpus, physicalCores: sync.OnceValue(s.physicalCores), cgroupMemory: s.cgroupMemory(), allocatable: s.allocatable()}
}

type system struct{ root fs.FS }

// read returns a file's text, or "" if it cannot be read.
func (s system) read(elements ...string) string {
	data, _ := fs.ReadFile(s.root, strings.TrimPrefix(path.Join(elements...), "/"))
	return strings.TrimSpace(string(data))
}

// limit returns the positive number in text, or else unlimited.
func limit(text string) int64 {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && n > 0 {
		return n
	}
	return unlimited
}

// wordAfter returns the word that follows label at the start of a line, or "".
func wordAfter(text, label string) string {
	_, rest, _ := strings.Cut("\n"+text, "\n"+label)
	line, _, _ := strings.Cut(rest, "\n")
	if words := strings.Fields(line); len(words) > 0 {
		return words[0]
	}
	return ""
}

// cgroupMemory returns the lowest memory limit of the process's cgroups and their
// ancestors: see cgroups(7). Go's runtime follows only the limit on CPU.
func (s system) cgroupMemory() int64 {
	lowest := int64(unlimited)
	for line := range strings.Lines(s.read("/proc/self/cgroup")) {
		// The controller is "" in v2, and in v1 names a folder. A container may see only
		// its own group, at the top.
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || (fields[1] != "" && fields[1] != "memory") {
			continue
		}
		for group, below := path.Clean("/"+fields[2]), ""; group != below; group, below = path.Dir(group), group {
			for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
				lowest = min(lowest, limit(s.read("/sys/fs/cgroup", fields[1], group, name)))
			}
		}
	}
	return lowest
}

// allocatable returns the bytes that are left under RLIMIT_AS and RLIMIT_DATA.
func (s system) allocatable() int64 {
	limits, left := s.read("/proc/self/limits"), int64(unlimited)
	for resource, usage := range map[string]string{"Max address space": "VmSize:", "Max data size": "VmData:"} {
		if most := limit(wordAfter(limits, resource)); most != unlimited {
			usedKiB, _ := strconv.ParseInt(wordAfter(s.read("/proc/self/status"), usage), 10, 64)
			left = min(left, most-usedKiB*1024)
		}
	}
	return left
}

// physicalCores counts the cores that have a logical CPU on which the process may
// run. It returns 0 if the system does not tell.
func (s system) physicalCores() int {
	cores, counted := 0, map[int]bool{}
	for _, cpu := range cpuList(wordAfter(s.read("/proc/self/status"), "Cpus_allowed_list:")) {
		if counted[cpu] {
			continue
		}
		siblings := cpuList(s.read(fmt.Sprintf("/sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)))
		for _, sibling := range siblings {
			counted[sibling] = true
		}
		if len(siblings) > 0 { // a virtual machine's list has CPUs that are not plugged in
			cores++
		}
	}
	if cores == 0 {
		return sysctlPhysicalCores()
	}
	return cores
}

// cpuList expands a list such as "0-3,8".
func cpuList(text string) (cpus []int) {
	for _, span := range strings.Split(text, ",") {
		from, to, isRange := strings.Cut(span, "-")
		if !isRange {
			to = from
		}
		first, err1 := strconv.ParseUint(from, 10, 16)
		last, err2 := strconv.ParseUint(to, 10, 16)
		for cpu := first; err1 == nil && err2 == nil && cpu <= last; cpu++ {
			cpus = append(cpus, int(cpu))
		}
	}
	return cpus
}
