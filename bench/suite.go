package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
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
	goVersion         string // of the go command that builds them
	oneCore, allCores []int
	filter            *process.Filter

	// These are empty if no folder was named.
	files  []*input
	joined *input

	details  string // the current section's tables that are printed, but not kept in a page
	headline string // for the README
	chart    []byte
}

func newSuite(ctx context.Context, o options) (*suite, error) {
	s := &suite{options: o, ctx: ctx}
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
	s.allCores, err = process.Cores()
	if err != nil {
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

// probeAsFilter measures the library in a process of its own, on all cores, and checks
// its output like any program's.
func (s *suite) probeAsFilter(request probe.Request, d direction, in *input) (probe.Result, error) {
	request.Decompress = d == decompressing
	return s.probeWith(thisProbe, request, func(args []string) error {
		var p program
		p.args[d] = args
		return s.roundTrip(&result{program: p}, in, s.allCores)
	})
}

// probeOnOneCore also returns what the probe writes.
func (s *suite) probeOnOneCore(build string, request probe.Request, input io.Reader) (result probe.Result, output []byte, err error) {
	result, err = s.probeWith(build, request, func(args []string) (err error) {
		output, err = process.Output(s.ctx, args, s.core, input)
		return err
	})
	return result, output, err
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
	encoded, err = os.ReadFile(request.ResultFile)
	if err != nil {
		return result, err
	}
	err = json.Unmarshal(encoded, &result)
	return result, err
}
