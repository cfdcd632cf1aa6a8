package main

// This file has the sections on hard inputs, on small messages and on the heap.

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/report"
	"github.com/bzip2/bzip2/internal/test/bztest"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

func (s *suite) hardSection() (string, error) {
	var trials []*trial
	for _, in := range s.hardInputs() {
		trials = append(trials, &trial{in: in, codecs: []codec{{thisProbe, ourDefault}}})
	}
	if err := s.timeTrials(trials); err != nil {
		return "", err
	}
	text, hard := trials[0], trials[1:]
	timeAgainstText := func(t *trial, d direction) float64 { return text.speed(0, d) / t.speed(0, d) }

	details := report.NewTable("Time against "+text.in.String(), ">Compress", ">Decompress")
	for _, t := range hard {
		details.Add(report.Text(t.in.Name), report.Times(timeAgainstText(t, compressing)), report.Times(timeAgainstText(t, decompressing)))
	}
	s.details = details.String()

	slowest := func(d direction) string {
		t := slices.MinFunc(hard, func(a, b *trial) int { return cmp.Compare(a.speed(0, d), b.speed(0, d)) })
		return fmt.Sprintf("%s (%s)", report.Times(timeAgainstText(t, d)), report.Text(t.in.Name))
	}
	return fmt.Sprintf("Against plain text, the slowest of %d takes %s the time to compress, and %s to decompress.\n\n",
		len(hard), slowest(compressing), slowest(decompressing)), nil
}

func (s *suite) messagesSection() (string, error) {
	var trials []*trial
	for _, in := range s.messageInputs() {
		for _, fresh := range []bool{true, false} {
			libraries := []string{probe.Ours, probe.Dsnet}
			if fresh {
				libraries = append(libraries, probe.Std) // it has no Reset
			}
			t := &trial{in: in, sameStreams: true}
			for _, library := range libraries {
				t.codecs = append(t.codecs, codec{thisProbe, probe.Codec{Library: library, Level: 9, Fresh: fresh}})
			}
			trials = append(trials, t)
		}
	}
	if err := s.timeTrials(trials); err != nil {
		return "", err
	}
	table := report.NewTable("Message", ">Compress, µs", ">Speed-up", ">Decompress, µs", ">Speed-up")
	for _, t := range trials {
		row := []string{t.in.Name + ", reused"}
		if t.codecs[0].Fresh {
			row = []string{t.in.Name + ", new"}
		}
		for _, d := range directions {
			times := each(t.timings, func(t timing) float64 { return median(t.seconds(d)) })
			ours := times[0]
			peers := slices.DeleteFunc(times[1:], func(seconds float64) bool { return seconds == 0 }) // compress/bzip2 writes nothing
			row = append(row, report.Number(1e6*ours/float64(len(t.in.messages()))), report.Times(slices.Min(peers)/ours))
		}
		table.Add(row...)
	}
	return table.String(), nil
}

func (s *suite) memorySection() (string, error) {
	const workers = 4
	streams := max(2*workers/s.shrink, 1) // enough to fill the workers' queue
	expansion := newInput("largest expansion", bytes.Repeat(bztest.LargestBomb().Data, streams))
	expansion.byBzip2 = bytes.Repeat(bztest.BombFile(), streams)
	inputs := []*input{
		newInput("message", corpus.Logs(messageSizes[1])), s.joined,
		newInput("random bytes", testenv.Random(1, kindSize/s.shrink)), expansion,
	}
	several := fmt.Sprintf(">With %d workers", workers)
	table := report.NewTable("Input", ">Writer", several, ">Reader", several)
	for _, in := range inputs {
		row := []string{in.String()}
		for _, d := range directions {
			for _, n := range []int{1, workers} {
				result, err := s.probeAsFilter(probe.Request{Kind: probe.KindHeap, Workers: n}, d, in)
				if err != nil {
					return "", err
				}
				row = append(row, report.Bytes(result.Allocated))
			}
		}
		table.Add(row...)
	}
	return table.String(), nil
}
