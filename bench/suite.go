package main

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/probe"
	"github.com/bzip2/bzip2/bench/internal/process"
)

// A suite is what the sections of one run share.
type suite struct {
	options
	ctx               context.Context
	root              string // the library's folder
	work              string // a temporary folder, with the programs that we build
	oneCore, allCores []int
	filter            *process.Filter
	referee           referee
	details           string // the current section's tables that are printed, but not kept in the document

	// These are empty if no folder was named.
	corpusName string
	files      []*input
	joined     *input
	sample     *input // of joined, where all of it would take long and tell no more
}

func newSuite(ctx context.Context, o options) (*suite, error) {
	s := &suite{options: o, ctx: ctx}
	s.referee.run = s.runChecked
	steps := []func() error{s.chooseCores, s.loadFolder, s.prepareProbe}
	if o.needsPrograms() {
		steps = append(steps, s.preparePrograms)
	}
	for _, step := range steps {
		if err := step(); err != nil {
			s.close()
			return nil, err
		}
	}
	return s, nil
}

func (s *suite) close() {
	if s.filter != nil {
		s.filter.Close()
	}
	os.RemoveAll(s.work)
}

func (s *suite) chooseCores() (err error) {
	if s.allCores, err = process.Cores(); err != nil {
		return err
	}
	if s.core == -1 {
		s.core = slices.Max(s.allCores)
	}
	if !slices.Contains(s.allCores, s.core) {
		return fmt.Errorf("core %d is not among those that bench may use, %v", s.core, s.allCores)
	}
	s.oneCore = []int{s.core}
	return nil
}

// A job is one run of a program, and says what its output must be.
type job struct {
	process.Command
	task
	in *input
}

// runChecked runs a job, and returns the size of its output if that is right.
func (s *suite) runChecked(j job) (size int, usage process.Usage, err error) {
	source := j.in.data
	if j.decompress {
		if source, err = s.compressed(j.in, j.level); err != nil {
			return 0, usage, err
		}
	}
	if err := s.filter.Reserve(len(j.in.data) + len(j.in.data)/32); err != nil {
		return 0, usage, err
	}
	output, usage, err := s.filter.Run(s.ctx, j.Command, source)
	switch {
	case err != nil:
	case j.decompress:
		err = same(output, j.in.data)
	default:
		err = s.checkCompressed(j, output)
	}
	if err != nil {
		return 0, usage, fmt.Errorf("%v on %s: %w", j.Args, j.in.name, err)
	}
	return len(output), usage, nil
}

func (s *suite) checkCompressed(j job, output []byte) error {
	sum := sha256.Sum256(output)
	if j.in.verified[sum] {
		return nil
	}
	output = bytes.Clone(output) // the filter's next run overwrites it
	back, err := s.runBzip2(task{decompress: true}, output)
	if err == nil {
		err = same(back, j.in.data)
	}
	if err != nil {
		return fmt.Errorf("reading the output with bzip2: %w", err)
	}
	j.in.verified[sum] = true
	if slices.Equal(j.Args, bzip2.args(j.task)) {
		j.in.byBzip2[j.level] = output
	}
	return nil
}

var errWrongOutput = errors.New("the output differs from the original")

func same(got, want []byte) error {
	if !bytes.Equal(got, want) {
		return errWrongOutput
	}
	return nil
}

// compressed returns what bzip2 makes of in.
func (s *suite) compressed(in *input, level int) ([]byte, error) {
	if in.byBzip2[level] == nil {
		output, err := s.runBzip2(task{level: level}, in.data)
		if err != nil {
			return nil, err
		}
		in.byBzip2[level] = bytes.Clone(output)
	}
	return in.byBzip2[level], nil
}

func (s *suite) runBzip2(t task, source []byte) ([]byte, error) {
	output, _, err := s.filter.Run(s.ctx, process.Command{Args: bzip2.args(t), Cores: s.oneCore}, source)
	return output, err
}

// probe measures the library in a process of its own, and checks its output.
func (s *suite) probe(request probe.Request, in *input, cores []int) (probe.Result, error) {
	return s.probeWith(thisProbe, request, func(args []string) error {
		_, _, err := s.runChecked(job{process.Command{Args: args, Cores: cores}, task{request.Decompress, 9}, in})
		return err
	})
}

func (s *suite) probeWith(build string, request probe.Request, run func(args []string) error) (result probe.Result, err error) {
	request.ResultFile = filepath.Join(s.work, "result.json")
	encoded, err := json.Marshal(request)
	if err != nil {
		return result, err
	}
	if err := run([]string{s.built(build), string(encoded)}); err != nil {
		return result, err
	}
	if encoded, err = os.ReadFile(request.ResultFile); err == nil {
		err = json.Unmarshal(encoded, &result)
	}
	return result, err
}

// saveChart draws a chart, and returns the Markdown that shows it.
func (s *suite) saveChart(name, description string, draw func() ([]byte, error)) (string, error) {
	if s.document == "" {
		return "", nil
	}
	svg, err := draw()
	if err != nil {
		return "", err
	}
	return fmt.Sprintf("![%s](img/%s)\n\n", description, name), s.document.SaveImage(name, svg)
}
