// Package process runs a program on chosen cores and tells what it used.
// [Run] and [Filter] need Linux.
package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"
)

// A Command is a program to run.
type Command struct {
	Args                  []string
	Stdin, Stdout, Stderr *os.File
	Cores                 []int
}

// Usage is what one run took.
type Usage struct {
	CPU  time.Duration // user and system, of all threads
	Wall time.Duration
	Peak int64 // resident bytes
}

// Output returns what a Go program writes when given stdin. It runs with one
// processor and the collector's defaults, on Linux pinned to core.
func Output(ctx context.Context, args []string, core int, stdin io.Reader) ([]byte, error) {
	var output, messages bytes.Buffer
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Env = []string{"GOMAXPROCS=1"}
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, &output, &messages
	if err := startPinned(cmd, []int{core}); err != nil {
		return nil, err
	}
	if err := cmd.Wait(); err != nil {
		return nil, fmt.Errorf("%w\n%s", err, &messages)
	}
	return output.Bytes(), nil
}

// A Filter runs programs from one file in memory to another, so that neither a
// disk nor a second process takes part. The output's pages are kept from run to
// run: the kernel's time to provide them would count against every program.
type Filter struct {
	in, out, messages *os.File
	output            []byte
}

// NewFilter returns a Filter, which must be closed.
func NewFilter() (*Filter, error) {
	f := new(Filter)
	for _, file := range []**os.File{&f.in, &f.out, &f.messages} {
		var err error
		*file, err = memoryFile()
		if err != nil {
			f.Close()
			return nil, err
		}
	}
	return f, nil
}

// Close frees f's files.
func (f *Filter) Close() {
	f.in.Close()
	f.out.Close()
	f.messages.Close()
}

// Reserve provides the pages for size bytes of output.
func (f *Filter) Reserve(size int) error {
	if size <= cap(f.output) {
		return nil
	}
	f.output = make([]byte, size)
	_, err := f.out.WriteAt(f.output, 0)
	return err
}

// Run runs c on input, in place of c's own files. The output is valid until the
// next call. Anything that the program says on standard error is an error.
func (f *Filter) Run(ctx context.Context, c Command, input []byte) (output []byte, usage Usage, err error) {
	if err := f.load(input); err != nil {
		return nil, usage, err
	}
	c.Stdin, c.Stdout, c.Stderr = f.in, f.out, f.messages
	usage, err = Run(ctx, c)
	said, readErr := written(f.messages, nil)
	if len(said) > 0 {
		err = errors.Join(err, errors.New(string(said)))
	}
	if err := errors.Join(err, readErr); err != nil {
		return nil, usage, err
	}
	f.output, err = written(f.out, f.output)
	return f.output, usage, err
}

func (f *Filter) load(input []byte) error {
	for _, file := range []*os.File{f.in, f.out, f.messages} {
		if _, err := file.Seek(0, io.SeekStart); err != nil {
			return err
		}
	}
	if _, err := f.in.WriteAt(input, 0); err != nil {
		return err
	}
	return f.in.Truncate(int64(len(input)))
}

// written returns the bytes before file's offset, which a child shares with us.
func written(file *os.File, buf []byte) ([]byte, error) {
	size, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return nil, err
	}
	if size > int64(cap(buf)) {
		buf = make([]byte, size)
	}
	n, err := file.ReadAt(buf[:size], 0)
	return buf[:n], err
}
