package main

import (
	"fmt"
	"strings"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/cmd/internal/flagvalue"
	"github.com/bzip2/bzip2/cmd/internal/manual"
)

// A flag is an option and its effect. Exactly one of its functions is set.
type flag struct {
	manual.Flag
	set      func()
	setValue func(string) error
}

func switchFlag(names string, set func(), help string) flag {
	return flag{Flag: manual.Flag{Names: strings.Fields(names), Help: help}, set: set}
}

func numberFlag(names string, set func(string) error, help string) flag {
	return flag{Flag: manual.Flag{Names: strings.Fields(names), Value: "N", Help: help}, setValue: set}
}

// choiceFlag calls set with one of words. A word of help in back quotes names it.
func choiceFlag(name string, words []string, set func(string), help string) flag {
	value := strings.Split(help, "`")[1]
	description := manual.Flag{Names: []string{name}, Value: value, Words: words, Help: strings.ReplaceAll(help, "`", "")}
	return flag{Flag: description, setValue: func(text string) error {
		choice := flagvalue.Choice{Words: words}
		err := choice.Set(text)
		set(choice.Value)
		return err
	}}
}

var efforts = map[string]bzip2.Effort{"default": bzip2.EffortDefault, "better": bzip2.EffortBetter, "best": bzip2.EffortBest}

// flags defines the flags for the parser, the help, the man page and completion.
func (o *options) flags() []flag {
	on := func(b *bool) func() { return func() { *b = true } }
	mode := func(m mode) func() { return func() { o.mode = m } }
	level := func(n int) func() { return func() { o.level = n } }
	flags := []flag{
		switchFlag("-z --compress", mode(compress), "compress (the default)"),
		switchFlag("-d --decompress", mode(decompress), "decompress (the default under the name bunzip2)"),
		switchFlag("-t --test", mode(test), "check compressed files, and write nothing"),
		switchFlag("-l --list", mode(list), "check compressed files, and list their streams, blocks, sizes and ratio"),
		switchFlag("-r --recursive", on(&o.recursive), "work on the files below directories, following no links"),
		switchFlag("-c --stdout", on(&o.toStdout), "write to standard output (bzcat means -dc)"),
		switchFlag("-k --keep", on(&o.keep), "keep the input files"),
		switchFlag("-f --force", on(&o.force), "replace output files, accept links and special files, and with -d copy input that is not bzip2"),
		switchFlag("-1 --fast", level(bzip2.BestSpeed), "use blocks of 100 kB; -2 to -8 give 200 to 800 kB"),
		switchFlag("-9 --best", level(bzip2.BestCompression), "use blocks of 900 kB (the default)"),
		choiceFlag("--effort", []string{"default", "better", "best"}, func(word string) { o.effort = efforts[word] },
			"spend more time for smaller output: `E` is default, better or best"),
		switchFlag("--rsyncable", on(&o.rsyncable), "end blocks where the content says, so that rsync can reuse most of an older version"),
		numberFlag("-T --threads", o.workers.Set, "use N workers; 0 is all cores"),
		numberFlag("-n -p", o.workers.SetPositive, "use N workers, as in lbzip2 and pbzip2"),
		switchFlag("-s --small", on(&o.small), "use less memory: at most -2, and one worker by default"),
		switchFlag("-q --quiet", on(&o.quiet), "show no warnings and no progress bar"),
		switchFlag("-v --verbose", on(&o.verbose), "show a line for each file"),
		switchFlag("-h --help", on(&o.help), "show this help"),
		switchFlag("-V -L --version --license", on(&o.version), "show the version and the license"),
		choiceFlag("--generate", manual.Documents, func(word string) { o.generate = word }, manual.GenerateHelp),
		switchFlag("--exponential --repetitive-fast --repetitive-best", func() {}, "ignored: these tune bzip2's own sorter"),
	}
	for n := bzip2.BestSpeed + 1; n < bzip2.BestCompression; n++ {
		f := switchFlag(fmt.Sprint("-", n), level(n), fmt.Sprintf("use blocks of %d00 kB", n))
		f.Unlisted = true
		flags = append(flags, f)
	}
	return flags
}

func programManual() manual.Command {
	program := manual.Command{
		Name:    "gbzip2",
		Summary: "compress and decompress bzip2 files on all cores",
		Usage:   "[options] [FILE...]",
		Description: `Replaces each FILE with a compressed FILE.bz2, or the other way round.
Without files, or for "-", reads standard input and writes standard output.`,
		Notes: `The words of $BZIP2 and $BZIP come before the arguments.
Exit status: 0 success, 1 trouble with arguments or files, 2 bad data.`,
		Sections: manSections,
	}
	for _, f := range new(options).flags() {
		program.Flags = append(program.Flags, f.Flag)
	}
	return program
}

var manSections = []manual.Section{
	{Title: "FILES", Text: `NAME.bz2 and NAME.bz decompress to NAME; NAME.tbz2 and NAME.tbz to NAME.tar; any
other NAME to NAME.out. The output gets the input's mode, owner and times.

An input is removed only once its output is whole and on the disk. A failure or
a signal leaves no partial output.

Under a name that contains "unzip" the program decompresses, and under one that
contains "zcat" it decompresses to standard output. So links named bzip2,
bunzip2 and bzcat replace all three.`},
	{Title: "ENVIRONMENT", Text: `The words of BZIP2, then those of BZIP, come before the arguments.

GOMAXPROCS sets the default number of workers. Without it, that follows the
cores, and a container's limits on CPU and memory.`},
	{Title: "EXIT STATUS", Text: `0 for success; 1 for trouble with the arguments, a file or the system; 2 for
input that is damaged, cut off, empty or not bzip2. The highest wins.`},
	{Title: "EXAMPLES", Text: `  gbzip2 -k --effort best data
  gbzip2 -dc log.bz2 | grep error
  tar -I gbzip2 -cf src.tar.bz2 src`},
	{Title: "SEE ALSO", Text: "bztool(1), bzip2(1)\n\nThe full manual is docs/gbzip2.md at\n" + manual.Home},
}
