package probe

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/bzip2/bzip2/bench/internal/process"
	"github.com/bzip2/bzip2/bench/kernelswitch"
)

// Worth has, for each pair of runs, the time without a kernel over that with it.
type Worth struct{ Compress, Decompress []float64 }

func (r Request) worths(src io.Reader) (all []Worth, err error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return nil, err
	}
	for _, kernel := range r.Kernels {
		w, err := measureWorth(kernel, data, r.Pairs)
		if err != nil {
			return nil, fmt.Errorf("without %s: %w", kernel, err)
		}
		all = append(all, w)
	}
	return all, nil
}

// measureWorth alternates runs with and without a kernel in one process, which resolves
// smaller differences than two builds can.
func measureWorth(kernel string, data []byte, pairs int) (w Worth, err error) {
	codec := Codec{Library: Ours, Level: 9}
	if strings.HasPrefix(kernel, "wavelet.") {
		codec = Codec{Library: Wzip}
	}
	compress, decompress, err := codec.converters()
	if err != nil {
		return w, err
	}
	var compressed, restored bytes.Buffer
	w.Compress, err = alternate(kernel, pairs, compress, &compressed, data)
	if err != nil {
		return w, err
	}
	w.Decompress, err = alternate(kernel, pairs, decompress, &restored, compressed.Bytes())
	if err != nil || !bytes.Equal(restored.Bytes(), data) {
		return w, errors.Join(errWrongOutput, err)
	}
	return w, nil
}

func alternate(kernel string, pairs int, convert converter, dst *bytes.Buffer, src []byte) (ratios []float64, err error) {
	timeWithout := func(off string) time.Duration {
		kernelswitch.Off = off
		dst.Reset()
		start := process.CPUTime()
		err = errors.Join(err, convert(dst, src))
		return max(process.CPUTime()-start, 1) // a coarse clock may not have moved
	}
	timeWithout("") // grows the buffers
	for pair := range pairs {
		var with, without time.Duration
		if pair%2 == 0 {
			with, without = timeWithout(""), timeWithout(kernel)
		} else {
			without, with = timeWithout(kernel), timeWithout("")
		}
		ratios = append(ratios, without.Seconds()/with.Seconds())
	}
	return ratios, err
}
