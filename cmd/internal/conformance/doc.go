// Package conformance tests that gbzip2 and every subcommand of bztool open,
// create and explain files in the same way. It has no code but that test.
package conformance
