package main

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/bzip2/bzip2/bench/internal/corpus"
	"github.com/bzip2/bzip2/bench/internal/report"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// The sizes of the inputs that we make. A file of the folder is never cut for a page,
// so that one name means the same bytes in every table.
const (
	blockSize      = 900_000 // at level 9
	kindSize       = 8 * blockSize
	hardSize       = 5 * blockSize
	farRepeatsSize = 40_000_000 // several programs, which share Go's runtime

	// messagesSize is the total of the messages of each size. A processor would learn
	// the branches of fewer.
	messagesSize = 640_000
)

var messageSizes = []int{200, 2000, 20_000}

// An input is data to compress, and to get back.
type input struct {
	corpus.File
	messageSize int                        // if not 0, Data is cut into streams of this size
	byBzip2     []byte                     // what bzip2 -9 writes, once it is needed
	verified    map[[sha256.Size]byte]bool // compressed forms that bzip2 has read back
}

func newInput(name string, data []byte) *input { return inputOf(corpus.File{Name: name, Data: data}) }

func inputOf(file corpus.File) *input {
	return &input{File: file, verified: make(map[[sha256.Size]byte]bool)}
}

// String describes in for a table.
func (in *input) String() string {
	return fmt.Sprintf("%s, %s", report.Text(in.Name), report.Bytes(len(in.Data)))
}

// messages returns the data of each stream.
func (in *input) messages() [][]byte {
	if in.messageSize == 0 {
		return [][]byte{in.Data}
	}
	return slices.Collect(slices.Chunk(in.Data, in.messageSize))
}

// shrunk applies -shrink, and leaves at least a byte.
func (s *suite) shrunk(file corpus.File) *input {
	file.Data = file.Data[:(len(file.Data)-1)/s.shrink+1]
	return inputOf(file)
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
		in := s.shrunk(file)
		s.files = append(s.files, in)
		joined = append(joined, in.Data...)
	}
	folder, err := filepath.Abs(s.folder)
	if err != nil {
		return err
	}
	s.joined = newInput(filepath.Base(folder), joined)
	return nil
}

// allInputs returns the folder's files and the inputs that we make, in order of group.
func (s *suite) allInputs() ([]*input, error) {
	goroot, err := s.goCommand("env", "GOROOT")
	if err != nil {
		return nil, err
	}
	kinds, err := corpus.Kinds(goroot, kindSize/s.shrink)
	if err != nil {
		return nil, err
	}
	records, err := corpus.GoRecords(goroot, filepath.SplitList(os.Getenv("PATH")))
	if err != nil {
		return nil, err
	}
	tools, err := corpus.FarRepeats(goroot, farRepeatsSize/s.shrink)
	if err != nil {
		return nil, err
	}
	inputs := slices.Clone(s.files)
	for _, file := range records {
		inputs = append(inputs, s.shrunk(file))
	}
	for _, file := range append(kinds, tools) {
		inputs = append(inputs, inputOf(file))
	}
	slices.SortStableFunc(inputs, func(a, b *input) int { return int(a.Group - b.Group) })
	return inputs, nil
}

// hardInputs returns plain text, and then the inputs that make block sorters slow.
func (s *suite) hardInputs() []*input {
	all := testenv.HardInputs(hardSize / s.shrink)
	inputs := []*input{newInput(testenv.HardBaseline, all[testenv.HardBaseline])}
	delete(all, testenv.HardBaseline)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		inputs = append(inputs, newInput(name, all[name]))
	}
	return inputs
}

// messageInputs returns JSON logs in messages of each size.
func (s *suite) messageInputs() (inputs []*input) {
	for _, size := range messageSizes {
		count := max(messagesSize/s.shrink/size, 1)
		in := newInput(report.Bytes(size), corpus.Logs(count*size))
		in.messageSize = size
		inputs = append(inputs, in)
	}
	return inputs
}
