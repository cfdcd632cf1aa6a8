// Command checkpoint prints the block index that a File has once it has read the first
// byte of the named file. No command writes such an index, which is of version 2.
package main

import (
	"log"
	"os"

	"github.com/bzip2/bzip2/bzfile"
)

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	data := bzfile.Config{}.Open(file)
	if _, err := data.Read(make([]byte, 1)); err != nil {
		log.Fatal(err)
	}
	index, err := data.Index().MarshalBinary()
	if err != nil {
		log.Fatal(err)
	}
	if _, err := os.Stdout.Write(index); err != nil {
		log.Fatal(err)
	}
}
