package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/files"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

type mode int

const (
	compress mode = iota
	decompress
	test
	list
)

func (m mode) onlyReads() bool { return m == test || m == list }

// smallLevel is the highest level under -s, as in bzip2.
const smallLevel = 2

// options are what the program's name and arguments ask for.
type options struct {
	mode    mode
	level   int
	effort  bzip2.Effort
	workers workers.Count

	toStdout, keep, force, small bool
	recursive, rsyncable         bool
	quiet, verbose               bool
	help, version                bool
	generate                     string // one of manual.Documents

	files []string // at least one
}

// stdinPath stands for standard input, whose result goes to standard output.
const stdinPath = "-"

// writesData reports whether any converted data goes to standard output.
func (o *options) writesData() bool {
	return !o.mode.onlyReads() && (o.toStdout || slices.Contains(o.files, stdinPath))
}

func (o *options) writesStdout() bool { return o.writesData() || o.mode == list }

func (o *options) writesFiles() bool { return !o.mode.onlyReads() && !o.toStdout }

func parseOptions(program string, args []string) (options, error) {
	o := options{level: bzip2.BestCompression}
	program = strings.ToLower(program)
	isCat := strings.Contains(program, "zcat") || strings.Contains(program, "z2cat")
	if isCat || strings.Contains(program, "unzip") {
		o.mode = decompress
	}
	if err := o.parse(args); err != nil {
		return o, err
	}
	if len(o.files) == 0 {
		o.files = []string{stdinPath}
	}
	namesFile := slices.ContainsFunc(o.files, func(path string) bool { return path != stdinPath })
	o.toStdout = o.toStdout || (isCat && namesFile)
	if o.toStdout && o.mode == test && !o.help && !o.version {
		return o, errors.New("-c and -t cannot be used together")
	}
	if o.small {
		o.level = min(o.level, smallLevel)
		if o.workers == workers.Default {
			o.workers = 1
		}
	}
	return o, nil
}

// parse reads the arguments as bzip2 does, which no library of flags can: the long
// switches apply after all short ones, and a flag need not have a long name.
func (o *options) parse(args []string) error {
	p := parser{flags: o.flags(), args: args}
	for len(p.args) > 0 {
		var err error
		switch arg := p.take(); {
		case arg == "--":
			for len(p.args) > 0 {
				o.files = append(o.files, files.Literal(p.take()))
			}
		case strings.HasPrefix(arg, "--"):
			err = p.long(arg)
		case strings.HasPrefix(arg, "-") && arg != stdinPath:
			err = p.shorts(arg[1:])
		default:
			o.files = append(o.files, arg)
		}
		if err != nil {
			return err
		}
	}
	for _, set := range p.longSwitches {
		set()
	}
	return nil
}

type parser struct {
	flags        []flag
	args         []string // those that are left
	longSwitches []func()
}

func (p *parser) take() (arg string) {
	arg, p.args = p.args[0], p.args[1:]
	return arg
}

func (p *parser) find(name string) (flag, error) {
	i := slices.IndexFunc(p.flags, func(f flag) bool { return slices.Contains(f.Names, name) })
	if i < 0 {
		return flag{}, fmt.Errorf("unknown flag: %s", name)
	}
	return p.flags[i], nil
}

// long reads an argument such as "--keep" or "--threads=4".
func (p *parser) long(arg string) error {
	name, value, hasValue := strings.Cut(arg, "=")
	f, err := p.find(name)
	switch {
	case err != nil:
		return err
	case f.setValue != nil || hasValue:
		return p.setValue(f, name, value, hasValue)
	}
	p.longSwitches = append(p.longSwitches, f.set)
	return nil
}

// shorts reads letters such as "kT4".
func (p *parser) shorts(letters string) error {
	for i, letter := range letters {
		name := "-" + string(letter)
		f, err := p.find(name)
		if err != nil {
			return err
		}
		rest := letters[i+1:]
		if f.setValue != nil || strings.HasPrefix(rest, "=") {
			return p.setValue(f, name, strings.TrimPrefix(rest, "="), rest != "")
		}
		f.set()
	}
	return nil
}

// setValue gives f the value that is attached to its name, or else the next argument.
func (p *parser) setValue(f flag, name, value string, attached bool) error {
	switch {
	case f.setValue == nil:
		return fmt.Errorf("%s takes no value", name)
	case !attached && len(p.args) == 0:
		return fmt.Errorf("%s needs an argument", name)
	case !attached:
		value = p.take()
	}
	if err := f.setValue(value); err != nil {
		return fmt.Errorf("invalid value '%s' for %s: %w", value, name, err)
	}
	return nil
}
