package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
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

	files     []string
	strayDash bool // a "-" stood beside the files
}

// writesData reports whether the converted data goes to standard output.
func (o *options) writesData() bool { return !o.mode.onlyReads() && !o.writesFiles() }

func (o *options) writesStdout() bool { return o.writesData() || o.mode == list }

func (o *options) writesFiles() bool { return !o.mode.onlyReads() && !o.toStdout && len(o.files) > 0 }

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
	o.toStdout = o.toStdout || (isCat && len(o.files) > 0)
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

// noValue is what pflag reports for a flag that stands alone. No argument holds it.
const noValue = "\x00"

// parse applies the short flags and then the long ones, as bzip2 does. To tell
// the two apart, it gives pflag each short form under a long name of its own,
// such as "-d", which no argument can spell.
func (o *options) parse(args []string) error {
	if err := refuseGoTestFlags(args); err != nil {
		return err
	}
	parser := pflag.NewFlagSet("", pflag.ContinueOnError)
	parser.SetOutput(io.Discard)
	byName := map[string]flag{}
	define := func(name, short string, f flag) {
		byName[name] = f
		parser.StringP(name, short, "", "")
		if f.set != nil {
			parser.Lookup(name).NoOptDefVal = noValue
		}
	}
	for _, f := range o.flags() {
		for _, name := range f.Names {
			if long, ok := strings.CutPrefix(name, "--"); ok {
				define(long, "", f)
			} else {
				define(name, name[1:], f)
			}
		}
	}

	var longFlags []func()
	err := parser.ParseAll(args, func(given *pflag.Flag, value string) error {
		switch f := byName[given.Name]; {
		case f.setValue != nil:
			if err := f.setValue(value); err != nil {
				return fmt.Errorf("invalid value '%s' for %s: %w", value, spelling(given), err)
			}
		case value != noValue:
			return fmt.Errorf("%s takes no value", spelling(given))
		case given.Shorthand != "":
			f.set()
		default:
			longFlags = append(longFlags, f.set)
		}
		return nil
	})
	for _, set := range longFlags {
		set()
	}
	o.setFiles(parser.Args(), parser.ArgsLenAtDash())
	return err
}

func spelling(f *pflag.Flag) string {
	if f.Shorthand != "" {
		return f.Name
	}
	return "--" + f.Name
}

// refuseGoTestFlags catches an argument such as -test.txt, which pflag would drop
// in silence, taking it for a flag of "go test".
func refuseGoTestFlags(args []string) error {
	for _, arg := range args {
		if arg == "--" {
			break
		}
		if strings.HasPrefix(arg, "-") && strings.Contains(arg, "test.") {
			return fmt.Errorf("unknown flag: %s", arg)
		}
	}
	return nil
}

// setFiles drops each "-" that came before "--", which is at index end, or -1.
func (o *options) setFiles(args []string, end int) {
	if end < 0 {
		end = len(args)
	}
	o.files = slices.DeleteFunc(slices.Clone(args[:end]), func(arg string) bool { return arg == "-" })
	o.files = append(o.files, args[end:]...)
	o.strayDash = len(o.files) > 0 && len(o.files) < len(args)
}
