package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/internal/report"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// This file has the sections on small payloads and on the heap.

const (
	messageCount = 32
	smallLoop    = 50 * time.Millisecond
	heapWorkers  = 4
)

func (s *suite) smallSection() (string, error) {
	table := report.NewTable("µs per message, and speed-up", "New Writer", "Reused", "New Reader", "Reused", "First use: Writer, Reader",
		fmt.Sprintf(">%s flushed Writers", report.Count(probe.OpenWriters)))
	details := report.NewTable("Use", ">Payload", "Library", ">µs", ">Allocated", ">First use")
	for _, size := range messageSizes {
		small, err := s.probeSmall(size)
		if err != nil {
			return "", err
		}
		row, firstUses := []string{report.Bytes(size)}, []string{}
		for _, cost := range small.Costs {
			age := "New "
			if cost.Reused {
				age = "Reused "
			}
			details.Add(age+typeName(cost.Decompress), report.Bytes(size), cost.Library, microseconds(cost.Time), report.Bytes(cost.Allocated), report.Bytes(cost.First))
			if cost.Library != probe.Ours {
				continue
			}
			row = append(row, fmt.Sprintf("%s, **%s**", microseconds(cost.Time), report.Ratio(fastestPeer(small.Costs, cost), cost.Time)))
			if !cost.Reused {
				firstUses = append(firstUses, report.Bytes(cost.First))
			}
		}
		table.Add(append(row, strings.Join(firstUses, ", "), report.Bytes(small.Flushed))...)
	}
	s.details += details.String()
	return table.String(), nil
}

// fastestPeer returns the least time of another library that is used as ours is.
func fastestPeer(costs []probe.Cost, ours probe.Cost) time.Duration {
	var times []time.Duration
	for _, cost := range costs {
		if cost.Library != ours.Library && cost.Decompress == ours.Decompress && cost.Reused == ours.Reused {
			times = append(times, cost.Time)
		}
	}
	return slices.Min(times)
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
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(messages); err != nil {
		return probe.Small{}, err
	}
	request := probe.Request{Kind: probe.KindSmall, Duration: smallLoop / time.Duration(s.shrink), Rounds: s.pairs}
	result, err := s.probeWith(thisProbe, request, func(args []string) error {
		_, err := process.Output(s.ctx, args, s.core, &encoded)
		return err
	})
	return result.Small, err
}

func (s *suite) heapSection() (string, error) {
	streams := max(2*heapWorkers/s.shrink, 1) // enough to fill the workers' queue
	expansion := newInput("largest expansion", bytes.Repeat(bztest.LargestBomb().Data, streams))
	expansion.byBzip2[9] = bytes.Repeat(bztest.BombFile(), streams)

	several := fmt.Sprintf(">Each of %d workers", heapWorkers)
	table := report.NewTable("Heap at level 9", ">Writer", several, ">Reader", several)
	details := report.NewTable("Level 9", "Input", ">Workers", ">Allocations per block, second stream")
	for _, in := range []*input{s.sample, newInput("random bytes", testenv.Random(1, kindSize/s.shrink)), expansion} {
		compressed, err := s.compressed(in, 9)
		if err != nil {
			return "", err
		}
		row := []string{in.String()}
		for _, t := range bothWays(9) {
			for _, workers := range []int{1, heapWorkers} {
				result, err := s.probe(probe.Request{Kind: probe.KindHeap, Decompress: t.decompress, Workers: workers}, in, s.allCores)
				if err != nil {
					return "", err
				}
				row = append(row, report.Bytes(result.Heap.Allocated/int64(workers)))
				details.Add(typeName(t.decompress), in.String(), report.Count(workers),
					report.Number(float64(result.Heap.WarmAllocations)/float64(corpus.CountBlocks(compressed))))
			}
		}
		table.Add(row...)
	}
	s.details += details.String()
	return table.String(), nil
}
