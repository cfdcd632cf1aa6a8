package workers

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
	"sync"
)

// readMachine reads Linux's /proc and /sys under root. Other systems lack the
// files, and so get no limits.
func readMachine(root fs.FS, cpus int) machine {
	s := system{root}
	m := machine{cpus: cpus, cgroupMemory: unlimited, allocatable: s.allocatable()}
	m.physicalCores = sync.OnceValue(s.physicalCores)

	// The limits of every ancestor apply too. Each is read under its names in
	// cgroup v2 and v1; "max" and -1 mean none.
	for _, folder := range s.cgroupFolders() {
		for _, name := range []string{"memory.max", "memory.high", "memory.limit_in_bytes"} {
			m.cgroupMemory = min(m.cgroupMemory, limit(s.read(folder, name)))
		}
		quota, period, isV2 := strings.Cut(s.read(folder, "cpu.max"), " ")
		if !isV2 {
			quota, period = s.read(folder, "cpu.cfs_quota_us"), s.read(folder, "cpu.cfs_period_us")
		}
		if q, p := limit(quota), limit(period); q != unlimited && p != unlimited {
			m.cpus = int(min(int64(m.cpus), (q-1)/p+1)) // rounded up
		}
	}
	return m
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

// cgroupFolders lists the folders of the process's cgroups and of their visible
// ancestors, in the hierarchies that can limit CPU or memory. See cgroups(7), and
// proc_pid_mountinfo(5).
func (s system) cgroupFolders() (folders []string) {
	groups := map[string]string{} // by controller, which is "" in v2
	for _, line := range strings.Split(s.read("/proc/self/cgroup"), "\n") {
		if fields := strings.SplitN(line, ":", 3); len(fields) == 3 {
			for _, controller := range strings.Split(fields[1], ",") {
				groups[controller] = fields[2]
			}
		}
	}
	unescape := strings.NewReplacer(`\040`, " ", `\011`, "\t", `\012`, "\n", `\134`, `\`).Replace
	for _, line := range strings.Split(s.read("/proc/self/mountinfo"), "\n") {
		before, after, _ := strings.Cut(line, " - ")
		mount, fileSystem := strings.Fields(before), strings.Fields(after)
		if len(mount) < 5 || len(fileSystem) < 3 {
			continue
		}
		mountRoot, mountPoint := unescape(mount[3]), unescape(mount[4])
		kind, options := fileSystem[0], strings.Split(fileSystem[2], ",")
		for _, controller := range []string{"", "cpu", "memory"} {
			isV2 := controller == "" && kind == "cgroup2"
			isV1 := kind == "cgroup" && slices.Contains(options, controller)
			if group, ok := groups[controller]; ok && (isV1 || isV2) {
				folders = append(folders, ancestors(group, mountRoot, mountPoint)...)
			}
		}
	}
	return folders
}

// ancestors lists the folders from group's up to mountPoint, where the cgroup
// mountRoot is mounted. In a container that is often group itself.
func ancestors(group, mountRoot, mountPoint string) []string {
	below, ok := strings.CutPrefix(group+"/", strings.TrimSuffix(mountRoot, "/")+"/")
	if !ok || strings.HasPrefix(below, "../") {
		return nil // the mount shows another part of the hierarchy
	}
	folders := []string{mountPoint}
	for below = path.Clean("/" + below); below != "/"; below = path.Dir(below) {
		folders = append(folders, path.Join(mountPoint, below))
	}
	return folders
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
