package testenv

import (
	"flag"
	"testing"
)

var long bool

func init() {
	if testing.Testing() { // bench imports this package for its inputs
		flag.BoolVar(&long, "long", false, "run every test at its full size, which takes minutes")
	}
}

// Long reports whether the tests run with -long.
func Long() bool { return long }

// BySize picks the size of a test: quick under -short or -race, full with -long.
func BySize(quick, usual, full int) int {
	switch {
	case long:
		return full
	case testing.Short() || Race:
		return quick
	}
	return usual
}
