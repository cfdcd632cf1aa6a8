package workers

import (
	"fmt"
	"maps"
	"testing"
	"testing/fstest"
)

// A tree is a mock of /proc and /sys: each file's text by its path.
type tree map[string]string

func (t tree) with(more tree) tree {
	all := maps.Clone(t)
	maps.Copy(all, more)
	return all
}

func (t tree) machine(cpus int) machine {
	root := fstest.MapFS{}
	for name, text := range t {
		root[name] = &fstest.MapFile{Data: []byte(text + "\n")}
	}
	return readMachine(root, cpus)
}

// host has 32 cores, and CPU n shares one with CPU n+32.
func host() tree {
	t := tree{"proc/self/status": "Name:\tgbzip2\nVmSize:\t 1000000 kB\nVmData:\t 50000 kB\nCpus_allowed_list:\t0-63"}
	for cpu := range 64 {
		t[fmt.Sprintf("sys/devices/system/cpu/cpu%d/topology/thread_siblings_list", cpu)] = fmt.Sprintf("%d,%d", cpu%32, cpu%32+32)
	}
	return t
}

func TestWorkers(t *testing.T) {
	v2 := host().with(tree{
		"proc/self/cgroup": "0::/pod/app",

		"sys/fs/cgroup/pod/app/memory.max": "max",
	})
	v1 := host().with(tree{
		"proc/self/cgroup": "5:memory:/docker/a b\n4:cpu,cpuacct:/docker/a b\n3:cpuset:/\n0::/",

		"sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712",
	})
	limits := func(data, addresses string) tree {
		return tree{"proc/self/limits": "Limit  Soft Limit  Hard Limit  Units\nMax data size  " + data +
			"  unlimited  bytes\nMax address space  " + addresses + "  unlimited  bytes"}
	}

	// The workers for encoding and decoding by default, and for decoding with -T0 and -T40.
	type counts [4]int
	for _, test := range []struct {
		name string
		tree tree
		want counts
	}{
		{"no limits", host().with(limits("unlimited", "unlimited")), counts{64, 32, 64, 40}},
		{"no topology", tree{"proc/self/status": "Cpus_allowed_list:\t0-63"}, counts{64, 64, 64, 40}},
		{"CPUs that are not plugged in", host().with(tree{"proc/self/status": "Cpus_allowed_list:\t0-239"}), counts{64, 32, 64, 40}},
		{"affinity", host().with(tree{"proc/self/status": "Cpus_allowed_list:\t0-2,32-35,9"}), counts{64, 5, 64, 40}},
		{"v2 without limits", v2, counts{64, 32, 64, 40}},
		{"v2 memory", v2.with(tree{"sys/fs/cgroup/pod/app/memory.max": "268435456"}), counts{8, 11, 11, 40}},
		{"v2 memory.high", v2.with(tree{"sys/fs/cgroup/pod/memory.high": "100000000"}), counts{3, 4, 4, 40}},
		{"v2 too little memory", v2.with(tree{"sys/fs/cgroup/pod/memory.max": "4096"}), counts{1, 1, 1, 40}},
		{"v2 sibling", v2.with(tree{"sys/fs/cgroup/other/memory.max": "4096"}), counts{64, 32, 64, 40}},
		{"v2 namespace", v2.with(tree{"proc/self/cgroup": "0::/", "sys/fs/cgroup/memory.max": "100000000"}), counts{3, 4, 4, 40}},
		{"v2 nonsense", v2.with(tree{"sys/fs/cgroup/pod/memory.max": "0", "sys/fs/cgroup/memory.max": "?"}), counts{64, 32, 64, 40}},
		{"v1 without limits", v1, counts{64, 32, 64, 40}},
		{"v1 memory", v1.with(tree{"sys/fs/cgroup/memory/memory.limit_in_bytes": "134217728"}), counts{4, 5, 5, 40}},
		{"v1 on the host", v1.with(tree{"sys/fs/cgroup/memory/docker/a b/memory.limit_in_bytes": "134217728"}), counts{4, 5, 5, 40}},
		{"ulimit -d", host().with(limits("151200000", "unlimited")), counts{3, 4, 4, 4}},
		{"ulimit -v", host().with(limits("unlimited", "1224000000")), counts{6, 8, 8, 8}},
	} {
		m := test.tree.machine(64)
		got := counts{Default.on(m, Encoding(9, 0)), Default.on(m, Decoding), AllCores.on(m, Decoding), Count(40).on(m, Decoding)}
		if got != test.want {
			t.Errorf("%s: got %v, want %v", test.name, got, test.want)
		}
	}
}

func TestSet(t *testing.T) {
	for text, want := range map[string]Count{"1": 1, "08": 8, "0": AllCores} {
		var got Count
		if err := got.Set(text); err != nil || got != want {
			t.Errorf("%q: got %d and %v, want %d", text, got, err, want)
		}
	}
	var c Count
	for i, err := range []error{c.Set("-1"), c.Set("many"), c.SetPositive("0")} {
		if err == nil {
			t.Errorf("bad count %d is accepted", i)
		}
	}
	if got := Count(1000).on(tree{}.machine(2), Decoding); got != 256 {
		t.Errorf("1000 workers count as %d", got)
	}
}
