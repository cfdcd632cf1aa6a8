// Command wzipprobe times the queries of the wzip file on standard input, and prints
// the result as JSON. Its argument is the number of rounds.
package main

import (
	"encoding/json"
	"errors"
	"io"
	"log"
	"os"
	"strconv"

	"github.com/bzip2/bzip2/bench/internal/queries"
)

func main() {
	if err := run(os.Args[1:]); err != nil {
		log.Fatal(err)
	}
}

func run(args []string) error {
	if len(args) != 1 {
		return errors.New("usage: wzipprobe ROUNDS < FILE.wz")
	}
	rounds, err := strconv.Atoi(args[0])
	if err != nil {
		return err
	}
	file, err := io.ReadAll(os.Stdin)
	if err != nil {
		return err
	}
	result, err := queries.Measure(file, rounds)
	if err != nil {
		return err
	}
	return json.NewEncoder(os.Stdout).Encode(result)
}
