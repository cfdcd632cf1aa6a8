// Command probe takes one measurement of the library in a fresh process, on
// behalf of bench. Its argument is a [probe.Request] in JSON.
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"

	"github.com/bzip2/bzip2/bench/internal/probe"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		fmt.Fprintln(os.Stderr, "probe:", err)
		os.Exit(1)
	}
}

func run(args []string) error {
	if len(args) != 1 {
		return errors.New("usage: probe REQUEST")
	}
	var request probe.Request
	if err := json.Unmarshal([]byte(args[0]), &request); err != nil {
		return err
	}
	result, err := request.Do(os.Stdout, os.Stdin)
	if err != nil {
		return err
	}
	encoded, err := json.Marshal(result)
	if err != nil {
		return err
	}
	return os.WriteFile(request.ResultFile, encoded, 0o600)
}
