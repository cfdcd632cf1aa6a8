// Command worth times the library with and without each of some kernels, on behalf of
// bench. Its arguments are the number of pairs of runs, and the kernels. It reads the data,
// and writes a [probe.Worth] for each kernel, in JSON.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/probe"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "worth:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) < 2 {
		return errors.New("usage: worth PAIRS KERNEL")
	}
	pairs, err := strconv.Atoi(args[0])
	if err != nil {
		return err
	}
	data, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	var worths []probe.Worth
	for _, kernel := range args[1:] {
		worth, err := probe.MeasureWorth(kernel, data, pairs)
		if err != nil {
			return fmt.Errorf("without %s: %w", kernel, err)
		}
		worths = append(worths, worth)
	}
	return json.NewEncoder(os.Stdout).Encode(worths)
}
