package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/workers"
)

const usage = `Usage: %s [flags] [files]

Replaces each file with a compressed FILE.bz2, or the other way round.
Without files, reads standard input and writes standard output.

  -z, --compress     compress (the default)
  -d, --decompress   decompress (the default under the name bunzip2)
  -t, --test         check compressed files, and write nothing
  -c, --stdout       write to standard output (bzcat means -dc)
  -k, --keep         keep the input files
  -f, --force        replace output files, accept links and special files,
                     and with -d copy input that is not bzip2
  -1 ... -9          blocks of 100 to 900 kB; --fast is -1, --best is -9,
                     the default
      --effort E     default, better or best: more time, smaller output
  -T, --threads N    use N workers; 0 is all cores (also -n N, -pN)
  -s, --small        use less memory: at most -2, and one worker by default
  -q, --quiet        show no warnings and no progress bar
  -v, --verbose      show a line for each file
  -h, --help         show this help
  -V, --version      show the version and license (also -L, --license)

The words of $BZIP2 and $BZIP come before the arguments.
Exit status: 0 success, 1 trouble with arguments or files, 2 bad data.
`

type mode int

const (
	compress mode = iota
	decompress
	test
)

// options are what the program's name and arguments ask for.
type options struct {
	mode    mode
	level   int
	effort  bzip2.Effort
	workers workers.Count

	toStdout, keep, force, small bool
	quiet, verbose               bool
	help, version                bool

	files     []string
	strayDash bool // a "-" stood beside the files
}

func (o *options) writesStdout() bool {
	return o.mode != test && (o.toStdout || len(o.files) == 0)
}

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
	o.toStdout = o.toStdout || isCat && len(o.files) > 0
	if o.toStdout && o.mode == test && !o.help && !o.version {
		return o, errors.New("-c and -t cannot be used together")
	}
	if o.small {
		o.level = min(o.level, 2)
		if o.workers == workers.Default {
			o.workers = 1
		}
	}
	return o, nil
}

// A flag has a short form, a long form or both. Exactly one of its functions is set.
type flag struct {
	short, long string
	set         func()
	setValue    func(string) error
}

func (o *options) flags() []flag {
	on := func(b *bool) func() { return func() { *b = true } }
	flags := []flag{
		{short: "z", long: "compress", set: func() { o.mode = compress }},
		{short: "d", long: "decompress", set: func() { o.mode = decompress }},
		{short: "t", long: "test", set: func() { o.mode = test }},
		{short: "c", long: "stdout", set: on(&o.toStdout)},
		{short: "k", long: "keep", set: on(&o.keep)},
		{short: "f", long: "force", set: on(&o.force)},
		{short: "s", long: "small", set: on(&o.small)},
		{short: "q", long: "quiet", set: on(&o.quiet)},
		{short: "v", long: "verbose", set: on(&o.verbose)},
		{short: "h", long: "help", set: on(&o.help)},
		{short: "V", long: "version", set: on(&o.version)},
		{short: "L", long: "license", set: on(&o.version)},
		{short: "T", long: "threads", setValue: o.workers.Set},
		{short: "n", setValue: o.workers.SetPositive},
		{short: "p", setValue: o.workers.SetPositive},
		{long: "effort", setValue: o.setEffort},
		{long: "fast", set: func() { o.level = bzip2.BestSpeed }},
		{long: "best", set: func() { o.level = bzip2.BestCompression }},

		// These tune bzip2's own sorter.
		{long: "exponential", set: func() {}},
		{long: "repetitive-fast", set: func() {}},
		{long: "repetitive-best", set: func() {}},
	}
	for level := bzip2.BestSpeed; level <= bzip2.BestCompression; level++ {
		flags = append(flags, flag{short: strconv.Itoa(level), set: func() { o.level = level }})
	}
	return flags
}

func (o *options) setEffort(value string) error {
	switch value {
	case "default":
		o.effort = bzip2.EffortDefault
	case "better":
		o.effort = bzip2.EffortBetter
	case "best":
		o.effort = bzip2.EffortBest
	default:
		return errors.New("want default, better or best")
	}
	return nil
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
		if parser.StringP(name, short, "", ""); f.set != nil {
			parser.Lookup(name).NoOptDefVal = noValue
		}
	}
	for _, f := range o.flags() {
		if f.short != "" {
			define("-"+f.short, f.short, f)
		}
		if f.long != "" {
			define(f.long, "", f)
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
