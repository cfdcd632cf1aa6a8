package probe

import (
	"bytes"
	"io"
	"runtime/pprof"
	"slices"
	"strings"
	"time"

	"github.com/google/pprof/profile"

	"github.com/bzip2/bzip2/bench/internal/process"
)

// Stages is a CPU profile, summed by package.
type Stages struct {
	Pass    time.Duration  // the mean CPU time of one pass over the input
	Samples map[string]int // by path within the module; "" for all outside it
}

func (r Request) stages(dst io.Writer, src io.Reader) (s Stages, err error) {
	data, err := io.ReadAll(src)
	if err != nil {
		return s, err
	}
	run, err := r.newFilter()
	if err != nil {
		return s, err
	}
	if err := run(dst, bytes.NewReader(data)); err != nil {
		return s, err
	}

	var encoded bytes.Buffer
	if err := pprof.StartCPUProfile(&encoded); err != nil {
		return s, err
	}
	var spent time.Duration
	for passes, start := 1, process.CPUTime(); err == nil && spent <= r.Duration; passes++ {
		err = run(io.Discard, bytes.NewReader(data))
		spent = process.CPUTime() - start
		s.Pass = spent / time.Duration(passes)
	}
	pprof.StopCPUProfile()
	if err != nil {
		return s, err
	}
	parsed, err := profile.Parse(&encoded)
	if err != nil {
		return s, err
	}
	s.Samples = make(map[string]int)
	for _, sample := range parsed.Sample {
		s.Samples[stageOf(stack(sample))] += int(sample.Value[0])
	}
	return s, nil
}

// stack returns a sample's functions, innermost first.
func stack(sample *profile.Sample) (functions []string) {
	for _, location := range sample.Location {
		for _, line := range location.Line {
			functions = append(functions, line.Function.Name)
		}
	}
	return functions
}

// helperPackages only serve the stages.
var helperPackages = []string{"bitio", "internal/bitstate", "internal/bitbuf", "internal/pool", "internal/simd"}

// stageOf returns the library's innermost package on a stack, so that a stage
// pays for the copying that it asks of the runtime. Helper packages are passed
// over in the same way.
func stageOf(functions []string) string {
	for _, function := range functions {
		name, ours := strings.CutPrefix(function, "github.com/bzip2/bzip2/")
		path, _, _ := strings.Cut(name, ".")
		if ours && !slices.Contains(helperPackages, path) && !strings.HasPrefix(path, "bench/") {
			return path
		}
	}
	return ""
}
