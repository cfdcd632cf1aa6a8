package main

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
)

// This file has the sections that measure the library inside a process.

const (
	messageCount = 32
	smallLoop    = 50 * time.Millisecond
	profileLoop  = 5 * time.Second
	heapWorkers  = 4
)

func (s *suite) smallSection() (string, error) {
	costs := report.NewTable("Use", ">Payload", ">µs", ">Allocated", ">First use", "Peer", ">Its µs", ">It allocates", ">Speed-up")
	flushed := report.NewTable(">Message", fmt.Sprintf(">Heap of %s flushed Writers", report.Count(probe.OpenWriters)))
	for _, size := range []int{200, 2000, 20_000} {
		small, err := s.probeSmall(size)
		if err != nil {
			return "", err
		}
		var ours probe.Cost
		var start []string
		for _, cost := range small.Costs { // ours comes before its peers
			if cost.Library != probe.Ours {
				costs.Add(append(start, cost.Library, microseconds(cost.Time), report.Bytes(cost.Allocated), "**"+report.Ratio(cost.Time, ours.Time)+"**")...)
				start = make([]string, len(start))
				continue
			}
			ours = cost
			age, first := "New ", report.Bytes(cost.First)
			if cost.Reused {
				age, first = "Reused ", ""
			}
			start = []string{age + typeName(cost.Decompress), report.Bytes(size), microseconds(cost.Time), report.Bytes(cost.Allocated), first}
		}
		flushed.Add(report.Bytes(size), report.Bytes(small.Flushed))
	}
	return costs.String() + flushed.String(), nil
}

func microseconds(d time.Duration) string { return report.Number(d.Seconds() * 1e6) }

func typeName(decompress bool) string {
	if decompress {
		return "Reader"
	}
	return "Writer"
}

func (s *suite) probeSmall(size int) (probe.Small, error) {
	var messages probe.Messages
	for plain := range slices.Chunk(corpus.Logs(size*max(messageCount/s.shrink, 2)), size) {
		compressed, err := s.compressed(newInput("message", plain), 9)
		if err != nil {
			return probe.Small{}, err
		}
		messages.Plain, messages.Compressed = append(messages.Plain, plain), append(messages.Compressed, compressed)
	}
	encoded, err := json.Marshal(messages)
	if err != nil {
		return probe.Small{}, err
	}
	request := probe.Request{Kind: probe.KindSmall, Duration: smallLoop / time.Duration(s.shrink), Rounds: s.rounds}
	result, err := s.probeWith(request, func(args []string) error {
		_, _, err := s.filter.Run(s.ctx, process.Command{Args: args, Cores: s.oneCore}, encoded)
		return err
	})
	return result.Small, err
}

func (s *suite) heapSection() (string, error) {
	noise := make([]byte, kindSize/s.shrink)
	if _, err := rand.NewChaCha8([32]byte{}).Read(noise); err != nil {
		return "", err
	}
	stream, data := corpus.LargestExpansion()
	streams := max(2*heapWorkers/s.shrink, 1) // enough to fill the workers' queue
	expansion := newInput("largest expansion", bytes.Repeat(data, streams))
	expansion.byBzip2[9] = bytes.Repeat(stream, streams)
	inputs := []*input{s.sample, newInput("random bytes", noise), expansion}

	table := report.NewTable("Level 9", "Input", ">Workers", ">Held per worker", ">Allocated per worker", ">Allocations per block, warm")
	for _, t := range bothWays(9) {
		for _, workers := range []int{1, heapWorkers} {
			for _, in := range inputs {
				compressed, err := s.compressed(in, 9)
				if err != nil {
					return "", err
				}
				result, err := s.probe(probe.Request{Kind: probe.KindHeap, Decompress: t.decompress, Workers: workers}, in, s.allCores)
				if err != nil {
					return "", err
				}
				h := result.Heap
				table.Add(typeName(t.decompress), in.String(), report.Count(workers), report.Bytes(h.Held/int64(workers)), report.Bytes(h.Allocated/int64(workers)),
					report.Number(float64(h.WarmAllocations)/float64(corpus.CountBlocks(compressed))))
			}
		}
	}
	return table.String(), nil
}

// stageNames says what the packages do. One that is not listed goes by its path.
var stageNames = map[string]string{
	"bwt":             "Burrows–Wheeler transform (`bwt`)",
	"mtf":             "Move-to-front and zero runs (`mtf`)",
	"huffman":         "Huffman codes (`huffman`)",
	"crc":             "Checksum (`crc`)",
	"internal/rle":    "First run-length stage (`internal/rle`)",
	"internal/block":  "Block headers (`internal/block`)",
	"internal/tables": "Choice of tables (`internal/tables`)",
	"internal/stream": "Stream (`internal/stream`)",
	"":                "Go runtime and the rest",
}

func (s *suite) stagesSection() (string, error) {
	markdown := fmt.Sprintf("Input: %v.\n\n", s.sample)
	for _, t := range bothWays(9) {
		request := probe.Request{Kind: probe.KindStages, Decompress: t.decompress, Duration: profileLoop / time.Duration(s.shrink)}
		result, err := s.probe(request, s.sample, s.oneCore)
		if err != nil {
			return "", err
		}
		markdown += stageTable(t, result.Stages, len(s.sample.data))
	}
	return markdown, nil
}

func stageTable(t task, stages probe.Stages, size int) string {
	total := 0
	for _, samples := range stages.Samples {
		total += samples
	}
	perByte := float64(stages.Pass.Nanoseconds()) / float64(size)
	table := report.NewTable(t.String(), ">Share", ">ns per byte")
	for _, path := range slices.SortedFunc(maps.Keys(stages.Samples), func(a, b string) int {
		return cmp.Or(stages.Samples[b]-stages.Samples[a], cmp.Compare(a, b))
	}) {
		share := float64(stages.Samples[path]) / float64(total)
		table.Add(cmp.Or(stageNames[path], "`"+path+"`"), fmt.Sprintf("%.0f%%", 100*share), fmt.Sprintf("%.2f", share*perByte))
	}
	table.Add("All, from "+plural(total, "sample"), "", fmt.Sprintf("%.2f", perByte))
	return table.String()
}
