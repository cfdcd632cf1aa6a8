package main

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/bztool/internal/explain"
	"github.com/bzip2/bzip2/cmd/internal/files"
)

var explainCommand = command{
	summary: "show what each stage of bzip2 makes of a short text",
	usage:   "[options] TEXT | --file FILE",
	help: fmt.Sprintf(`Compresses up to %d bytes and shows the output of each stage: RLE1, the
sorted rotations, move-to-front, zero runs, the Huffman tables and the file's bits
by field. Then it shows the way back. A space is shown as "·", and a byte that is
not printable ASCII as \xNN.

Examples:
  bztool explain abracadabra
  bztool explain "she sells sea shells"
  head -c 100 notes.txt | bztool explain --json --file -`, explain.MaxInput),
	setUp: func(flags *pflag.FlagSet) func(console, []string) error {
		asJSON := flags.Bool("json", false, "write JSON")
		file := flags.StringP("file", "f", "", "explain the contents of `FILE`; \"-\" is standard input")
		return func(c console, args []string) error {
			input, err := explainInput(c, *file, args)
			if err != nil {
				return err
			}
			err = runExplain(c, input, *asJSON)
			if *file != "" && *file != "-" {
				return files.About(*file, err)
			}
			return err
		}
	},
}

func explainInput(c console, file string, args []string) ([]byte, error) {
	switch {
	case file == "" && len(args) == 1:
		if info, err := os.Stat(args[0]); err == nil && info.Mode().IsRegular() {
			c.say("the text is also a file's name; --file explains that file's contents")
		}
		return []byte(args[0]), nil
	case file == "" || len(args) > 0:
		return nil, usageError("give one text, in quotes if it has spaces, or else --file")
	}
	in, err := c.open(file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	input, err := io.ReadAll(io.LimitReader(in, explain.MaxInput+1))
	return input, files.About(in.Name, err)
}

func runExplain(c console, input []byte, asJSON bool) error {
	trace, err := explain.Run(input)
	if err != nil {
		return err
	}
	if asJSON {
		return writeJSON(c.out, "", trace, "\n")
	}
	_, err = io.WriteString(c.out, strings.Join(trace.Steps(), "\n"))
	return err
}
