package main

import (
	"github.com/spf13/pflag"

	"github.com/bzip2/bzip2/cmd/internal/workers"
)

// workersFlags declares -T. Once it is parsed, the result's For method
// gives the number of workers.
func workersFlags(flags *pflag.FlagSet) *workers.Count {
	count := new(workers.Count)
	flags.VarP(funcValue(count.Set), "threads", "T", "use `N` workers; 0 is all cores")
	return count
}

// A funcValue is a flag that has no default to show.
type funcValue func(text string) error

func (f funcValue) Set(text string) error { return f(text) }
func (funcValue) Type() string            { return "value" }
func (funcValue) String() string          { return "" }
