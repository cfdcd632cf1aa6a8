package main

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/report"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The sizes of inputs, in blocks of level 9. The peers are slow, and these keep a
// whole run to minutes.
const (
	blockSize      = 900_000
	raceFileSize   = 12 * blockSize // at most, of each file against all programs
	effortFileSize = 3 * blockSize  // at most, of each file at all efforts
	kindSize       = 8 * blockSize
	hardSize       = 5 * blockSize
	level1Size     = 10 * blockSize
	sampleSize     = 20 * blockSize
	coresSize      = 20 * blockSize // for each worker
)

// messageSizes are the sizes of small payloads.
var messageSizes = []int{200, 2000, 20_000}

// An input is data to compress, and to get back.
type input struct {
	name     string
	data     []byte
	byBzip2  map[int][]byte             // by level
	verified map[[sha256.Size]byte]bool // compressed forms that bzip2 has read back
}

func newInput(name string, data []byte) *input {
	return &input{name, data, make(map[int][]byte), make(map[[sha256.Size]byte]bool)}
}

// String describes in for a table or a caption.
func (in *input) String() string {
	return fmt.Sprintf("%s, %s", report.Text(in.name), report.Bytes(len(in.data)))
}

func (s *suite) loadFolder() error {
	if s.folder == "" {
		return nil
	}
	files, err := corpus.Load(s.folder)
	if err != nil {
		return err
	}
	var joined []byte
	for _, file := range files {
		data := file.Data[:(len(file.Data)-1)/s.shrink+1]
		s.files, joined = append(s.files, newInput(file.Name, data)), append(joined, data...)
	}
	folder, err := filepath.Abs(s.folder)
	if err != nil {
		return err
	}
	s.corpusName = filepath.Base(folder)
	s.joined = newInput(s.corpusName+", joined", joined)
	s.sample = s.sampleOf(sampleSize)
	return nil
}

// sampleOf returns up to size bytes, from all over the joined files.
func (s *suite) sampleOf(size int) *input {
	return newInput(s.corpusName+", sample", corpus.Sample(s.joined.data, size/s.shrink))
}

// heads returns the first size bytes of each input.
func heads(inputs []*input, size int) (cut []*input) {
	for _, in := range inputs {
		if len(in.data) > size {
			in = newInput("start of "+in.name, in.data[:size])
		}
		cut = append(cut, in)
	}
	return cut
}

// kinds returns the inputs that need no corpus.
func (s *suite) kinds() (inputs []*input, err error) {
	goroot, err := s.goCommand("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	files, err := corpus.Kinds(goroot, kindSize/s.shrink)
	for _, file := range files {
		inputs = append(inputs, newInput(file.Name, file.Data))
	}
	return inputs, err
}

// hardInputs returns the baseline, and then the inputs that make block sorters slow.
func hardInputs(size int) []*input {
	all := testenv.HardInputs(size)
	inputs := []*input{newInput(testenv.HardBaseline, all[testenv.HardBaseline])}
	delete(all, testenv.HardBaseline)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		inputs = append(inputs, newInput(name, all[name]))
	}
	return inputs
}
