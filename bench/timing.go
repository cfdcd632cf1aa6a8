package main

// This file times libraries in process.

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/probe"
)

// speedLoop is how long a probe repeats a pass, in each direction.
const speedLoop = 60 * time.Millisecond

type direction int

const (
	compressing direction = iota
	decompressing
)

var directions = [...]direction{compressing, decompressing}

func (d direction) String() string { return [...]string{"Compress", "Decompress"}[d] }

// A codec is a library with its settings, in one build of the probe.
type codec struct {
	build string
	probe.Codec
}

var ourDefault = probe.Codec{Library: probe.Ours, Level: 9}

// A trial is codecs that take turns on one input.
type trial struct {
	in     *input
	codecs []codec

	// sameStreams has all codecs decompress the first one's output, instead of their own.
	sameStreams bool
	streams     [][]byte

	timings []timing // by codec
}

// A timing is a codec's measurements on one input, by round.
type timing []probe.Speed

// timeTrials gives each codec of each trial a new process on one core. A round goes
// through all trials, so a slow minute of the machine cannot hit every run of one input.
func (s *suite) timeTrials(trials []*trial) error {
	for _, t := range trials {
		t.timings = make([]timing, len(t.codecs))
	}
	for round := range s.rounds {
		for _, t := range trials {
			order := slices.All(t.codecs)
			if round%2 == 1 {
				order = slices.Backward(t.codecs) // so that no codec always follows the same one
			}
			for i, c := range order {
				speed, written, err := s.timeCodec(c, probe.Messages{Plain: t.in.messages(), Compressed: t.streams})
				if err != nil {
					return fmt.Errorf("%v in %s, on %s: %w", c.Codec, c.build, t.in.Name, err)
				}
				t.timings[i] = append(t.timings[i], speed)
				if t.sameStreams && t.streams == nil {
					t.streams = written
				}
			}
		}
	}
	return nil
}

func (s *suite) timeCodec(c codec, messages probe.Messages) (speed probe.Speed, written [][]byte, err error) {
	var input bytes.Buffer
	if err := gob.NewEncoder(&input).Encode(messages); err != nil {
		return speed, nil, err
	}
	request := probe.Request{Kind: probe.KindSpeed, Codec: c.Codec, Duration: speedLoop / time.Duration(s.shrink)}
	result, output, err := s.probeOnOneCore(c.build, request, &input)
	if err == nil {
		err = gob.NewDecoder(bytes.NewReader(output)).Decode(&written)
	}
	return result.Speed, written, err
}

func (t timing) size() int { return t[0].Size }

// seconds returns the time of each round.
func (t timing) seconds(d direction) []float64 {
	return each(t, func(round probe.Speed) float64 {
		if d == decompressing {
			return round.Decompress.Seconds()
		}
		return round.Compress.Seconds()
	})
}

// speed returns the median round's megabytes of input per second.
func (t *trial) speed(codec int, d direction) float64 {
	return float64(len(t.in.Data)) / 1e6 / median(t.timings[codec].seconds(d))
}

// each returns a figure for each item.
func each[T any](items []T, figure func(T) float64) (figures []float64) {
	for _, item := range items {
		figures = append(figures, figure(item))
	}
	return figures
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func geometricMean(values []float64) float64 {
	var sum float64
	for _, value := range values {
		sum += math.Log(value)
	}
	return math.Exp(sum / float64(len(values)))
}
