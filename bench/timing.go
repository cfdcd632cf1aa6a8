package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"slices"
	"time"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
)

// speedLoop is how long a probe repeats a pass, in each direction.
const speedLoop = 60 * time.Millisecond

// A codec is a library at a level, in one build of the probe.
type codec struct {
	build, library string
	level          int
}

// A timing is a codec's measurements on one input, by round.
type timing []probe.Speed

// timeCodecs has the codecs take turns on the messages, each turn in a new process
// on one core. Every other round goes backwards, so that no codec always follows
// the same one. Builds of one library and level all decompress the first's output.
func (s *suite) timeCodecs(messages [][]byte, codecs ...codec) ([]timing, error) {
	timings := make([]timing, len(codecs))
	streams := make(map[codec][][]byte)
	for round := range s.pairs {
		for i := range codecs {
			if round%2 == 1 {
				i = len(codecs) - 1 - i
			}
			format := codec{library: codecs[i].library, level: codecs[i].level}
			speed, written, err := s.timeCodec(codecs[i], probe.Messages{Plain: messages, Compressed: streams[format]})
			if err != nil {
				return nil, fmt.Errorf("%s in %s: %w", codecs[i].library, codecs[i].build, err)
			}
			if timings[i] = append(timings[i], speed); streams[format] == nil {
				streams[format] = written
			}
		}
	}
	return timings, nil
}

func (s *suite) timeCodec(c codec, messages probe.Messages) (speed probe.Speed, written [][]byte, err error) {
	var input bytes.Buffer
	if err := gob.NewEncoder(&input).Encode(messages); err != nil {
		return speed, nil, err
	}
	request := probe.Request{Kind: probe.KindSpeed, Library: c.library, Level: c.level, Duration: speedLoop / time.Duration(s.shrink)}
	result, err := s.probeWith(c.build, request, func(args []string) error {
		output, err := process.Output(s.ctx, args, s.core, &input)
		if err != nil {
			return err
		}
		return gob.NewDecoder(bytes.NewReader(output)).Decode(&written)
	})
	return result.Speed, written, err
}

// The directions, as indexes.
var directions = [2]string{"Compress", "Decompress"}

func (t timing) size() int { return t[0].Size }

// seconds returns the time of each round.
func (t timing) seconds(direction int) (times []float64) {
	for _, round := range t {
		times = append(times, [2]time.Duration{round.Compress, round.Decompress}[direction].Seconds())
	}
	return times
}

// speed returns the median round's megabytes per second, for size bytes of input.
func (t timing) speed(size, direction int) float64 {
	return float64(size) / 1e6 / median(t.seconds(direction))
}

// speedUp returns how many times as fast as base t is. It compares within each
// round, since a machine that slows down for a while slows both runs of a round.
func (t timing) speedUp(base timing, direction int) float64 {
	ratios := base.seconds(direction)
	for round, own := range t.seconds(direction) {
		ratios[round] /= own
	}
	return median(ratios)
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
