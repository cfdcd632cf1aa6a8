// Package probe measures the library from inside a process, through its public
// API. Each measurement expects the process to itself.
package probe

import (
	"fmt"
	"io"
	"time"

	"github.com/bzip2/bzip2"
)

// A Kind names a measurement.
type Kind string

// KindSpeed reads [Messages] as a gob, and KindWorth reads plain data. The others compress or
// decompress their input to their output, so that it can be checked like any program's.
const (
	KindSpeed  Kind = "speed"
	KindWorth  Kind = "worth"
	KindHeap   Kind = "heap"
	KindCaller Kind = "caller"
)

// A Request says what to measure.
type Request struct {
	Kind       Kind
	ResultFile string

	// For KindSpeed.
	Codec    Codec
	Duration time.Duration // of CPU time, for each loop that is timed

	// For KindWorth.
	Kernels []string
	Pairs   int // of runs

	// For the others, which measure this library at its default level.
	Decompress bool
	Workers    int
}

// A Result has the field of its request's kind set.
type Result struct {
	Speed       Speed
	Worths      []Worth // by kernel
	Allocated   int64
	CallerShare float64
}

// Do takes the measurement.
func (r Request) Do(dst io.Writer, src io.Reader) (result Result, err error) {
	switch r.Kind {
	case KindSpeed:
		result.Speed, err = r.speed(dst, src)
	case KindWorth:
		result.Worths, err = r.worths(src)
	case KindHeap:
		result.Allocated, err = r.heap(dst, src)
	case KindCaller:
		result.CallerShare, err = r.callerShare(dst, src)
	default:
		err = fmt.Errorf("unknown measurement %q", r.Kind)
	}
	return result, err
}

// A filter turns one stream into another, reusing its Reader or Writer.
type filter func(dst io.Writer, src io.Reader) error

func (r Request) newFilter() (filter, error) {
	if r.Decompress {
		z := bzip2.ReaderConfig{Concurrency: r.Workers}.NewReader(nil)
		return func(dst io.Writer, src io.Reader) error {
			if err := z.Reset(src); err != nil {
				return err
			}
			_, err := z.WriteTo(dst)
			return err
		}, nil
	}
	z, err := bzip2.WriterConfig{Concurrency: r.Workers}.NewWriter(nil)
	return func(dst io.Writer, src io.Reader) error {
		z.Reset(dst)
		if _, err := io.Copy(z, src); err != nil {
			return err
		}
		return z.Close()
	}, err
}
