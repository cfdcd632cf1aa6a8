//go:build go1.25

// The "go 1.23" in go.mod would have the runtime ignore a container's CPU limit.
//go:debug containermaxprocs=1
//go:debug updatemaxprocs=1

package main
