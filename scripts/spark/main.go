// Command spark writes the files that check.py has Spark read: numbered lines, at
// each effort and with several patterns of Flush. Beside each NAME.bz2 it puts
// the lines as NAME.txt. Its argument is the folder.
package main

import (
	"bytes"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"slices"

	"github.com/bzip2/bzip2"
	"github.com/bzip2/bzip2/internal/test/testenv"
)

// A pattern is a way to write a file.
type pattern struct {
	name       string
	level      int
	size       int
	newline    string
	flushEvery int // bytes; 0 for never
}

var patterns = []pattern{
	{"level9", 9, 4_000_000, "\n", 0},
	{"level1", 1, 1_500_000, "\n", 0},
	{"flush-20000", 9, 600_000, "\n", 20_000},
	{"flush-50", 9, 30_000, "\n", 50},
	{"flush-7-crlf", 9, 4000, "\r\n", 7},
}

var efforts = map[string]bzip2.Effort{"default": bzip2.EffortDefault, "better": bzip2.EffortBetter, "best": bzip2.EffortBest}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("name one folder")
	}
	for _, p := range patterns {
		text := p.lines()
		for name, effort := range efforts {
			file, err := p.compress(text, effort)
			if err != nil {
				log.Fatal(err)
			}
			path := filepath.Join(os.Args[1], p.name+"-"+name)
			if err := errors.Join(os.WriteFile(path+".bz2", file, 0o666), os.WriteFile(path+".txt", text, 0o666)); err != nil {
				log.Fatal(err)
			}
		}
	}
}

// lines returns text whose kind changes now and then, so that the higher efforts
// have a reason to cut blocks.
func (p pattern) lines() (text []byte) {
	r := testenv.Rand(1)
	for i, words := range bytes.Split(testenv.Text(1, p.size), []byte("\n")) {
		if len(text) >= p.size {
			break
		}
		if len(text)/170_000%2 == 1 {
			words = fmt.Appendf(nil, "%d,%X,%f", r.IntN(1000), r.Uint32(), r.Float64())
			words = bytes.Repeat(words, 3)
		}
		text = fmt.Appendf(text, "%d %s%s", i, words, p.newline)
	}
	return text
}

func (p pattern) compress(text []byte, effort bzip2.Effort) ([]byte, error) {
	var file bytes.Buffer
	z, err := bzip2.WriterConfig{Level: p.level, Effort: effort}.NewWriter(&file)
	if err != nil {
		return nil, err
	}
	if p.flushEvery == 0 {
		_, err = z.Write(text)
	} else {
		for chunk := range slices.Chunk(text, p.flushEvery) {
			_, writeErr := z.Write(chunk)
			err = errors.Join(err, writeErr, z.Flush())
		}
	}
	err = errors.Join(err, z.Close())
	return file.Bytes(), err
}
