package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/probe"
)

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

// label returns p's name for a table, in bold if it is ours.
func (p program) label() string {
	if p.ours {
		return "**" + p.name + "**"
	}
	return p.name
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
	p := command(name, append([]string{s.built(binary), "-n", strconv.Itoa(workers)}, more...)...)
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
	return command(name, s.built("gopeer"), library)
}

// installed lists the peers that are not built here, with the option that makes
// each print its version.
var installed = [][2]string{{"bzip2", "--help"}, {"lbzip2", "--version"}, {"pbzip2", "-V"}, {"7z", "i"}, {"bzip3", "-V"}, {"zstd", "-V"}, {"rg", "-V"}}
