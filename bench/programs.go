package main

// This file has the sections on other bzip2 programs, on one core and on all.

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// installed lists the peers that are not built here.
var installed = []struct{ name, versionFlag string }{
	{"bzip2", "--help"}, {"lbzip2", "--version"}, {"pbzip2", "-V"}, {"7z", "i"}, {"bzip3", "-V"}, {"zstd", "-V"}, {"rg", "-V"},
}

// command returns a program that compresses with args, and reverses that with -d.
// Level 9 is the default of all the bzip2 commands.
func command(name string, args ...string) program {
	return program{name: name, args: [...][]string{args, append(slices.Clip(args), "-d")}}
}

func (p program) only(d direction) program {
	args := p.args[d]
	clear(p.args[:])
	p.args[d] = args
	return p
}

var bzip2 = command("bzip2", "bzip2")

func lbzip2(workers int) program { return command("lbzip2", "lbzip2", "-n", strconv.Itoa(workers)) }

// sevenZip is at its default effort. The lower ones only choose smaller blocks.
var sevenZip = program{name: "7z", args: [...][]string{
	{"7z", "a", "-mx5", "-md=900000b", "-tbzip2", "-an", "-si", "-so", "-mmt1"},
	{"7z", "e", "-tbzip2", "-an", "-si", "-so", "-mmt1"},
}}

func (s *suite) ourCommand(name, binary string, args ...string) program {
	p := command(name, append([]string{s.built(binary)}, args...)...)
	p.ours = true
	return p
}

func (s *suite) gbzip2(name string, workers int, flags ...string) program {
	return s.ourCommand(name, "gbzip2", append([]string{"-n", strconv.Itoa(workers)}, flags...)...)
}

func (s *suite) programsSection() (string, error) {
	if err := s.build(s.root, "./cmd/gbzip2", "gbzip2-purego", puregoFlags...); err != nil {
		return "", err
	}
	level1 := s.gbzip2("-1", 1, "-1")
	level1.readsOwnOutput = true
	cosnicolaou := command(probe.Cosnicolaou, s.built("gopeer"), "cosnicolaou").only(decompressing)
	cosnicolaou.mayFail = true // v1.0.5 refuses some valid files

	results, err := s.race(s.joined, s.oneCore, s.rounds,
		bzip2,
		s.gbzip2("gbzip2", 1),
		s.ourCommand("purego", "gbzip2-purego", "-n", "1"),
		level1,
		s.gbzip2("--rsyncable", 1, "--rsyncable").only(compressing),
		s.gbzip2("--effort better", 1, "--effort", "better").only(compressing),
		s.gbzip2("--effort best", 1, "--effort", "best").only(compressing),
		lbzip2(1),
		command("pbzip2", "pbzip2", "-c", "-p1"),
		sevenZip,
		command(probe.Dsnet, s.built("gopeer"), "dsnet"),
		command(probe.Std, s.built("gopeer"), "std").only(decompressing),
		cosnicolaou,
	)
	if err != nil {
		return "", err
	}
	table := report.NewTable(s.joined.String(), ">Size", ">Compress", ">Decompress", ">Peak")
	for _, r := range results {
		table.Add(slices.Concat([]string{label(r.name, r.ours)}, r.against(results[0]), []string{r.peak()})...)
	}
	return table.String(), nil
}

func (s *suite) coresSection() (string, error) {
	const moreRounds = 3 // wall time varies more than CPU time
	workers := max(len(s.allCores), 2)
	results, err := s.race(s.joined, s.allCores, moreRounds*s.rounds,
		s.gbzip2("gbzip2, one worker", 1), s.gbzip2("gbzip2", workers), lbzip2(workers),
		s.wzip("wzip, one worker", 1), s.wzip("wzip", workers))
	if err != nil {
		return "", err
	}
	one, all, peer, wzipOne, wzipAll := results[0], results[1], results[2], results[3], results[4]
	table := report.NewTable(fmt.Sprintf("%v, %s", s.joined, plural(workers, "worker")), ">Compress", ">Decompress")
	addSpeedUp := func(name string, r, base result) {
		table.Add(name, report.Times(base.wall(compressing)/r.wall(compressing)), report.Times(base.wall(decompressing)/r.wall(decompressing)))
	}
	addSpeedUp("gbzip2, against one worker", all, one)
	addSpeedUp("gbzip2, against lbzip2 with as many", all, peer)
	addSpeedUp("wzip, against one worker", wzipAll, wzipOne)

	row := []string{"Calling thread's share, with two"}
	for _, d := range directions {
		var shares []float64
		for range moreRounds * s.rounds {
			result, err := s.probeAsFilter(probe.Request{Kind: probe.KindCaller, Workers: 2}, d, s.joined)
			if err != nil {
				return "", err
			}
			shares = append(shares, result.CallerShare)
		}
		row = append(row, fmt.Sprintf("%.1f%%", 100*median(shares)))
	}
	table.Add(row...)
	return table.String(), nil
}
