//go:build race

package testenv

// Race reports whether the race detector is on. It slows code tenfold, and makes
// sync.Pool drop values, so that allocations cannot be counted.
const Race = true
