// Command wordcount counts the words in bzip2 files, on any Beam runner, and
// writes the counts as bzip2 files.
//
//	wordcount --input 'books/*.bz2' --output counts/part
//
// Without --runner it uses prism, which listens on all network interfaces.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"strings"
	"unicode"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx" // the runners, and local and gs:// files

	"github.com/bzip2/bzip2/bzbeam"
)

var (
	input     = flag.String("input", "", "the files to read, as a glob")
	output    = flag.String("output", "", "the prefix of the files to write")
	shards    = flag.Int("shards", 1, "the number of files to write")
	splitSize = flag.Int64("split_size", 0, "compressed bytes in each first split; 0 picks a default")
)

func init() {
	register.Function2x0(splitWords)
	register.Function2x1(formatCount)
	register.Emitter1[string]()
}

func splitWords(line string, emit func(string)) {
	for word := range strings.FieldsFuncSeq(line, func(r rune) bool { return !unicode.IsLetter(r) }) {
		emit(strings.ToLower(word))
	}
}

func formatCount(word string, count int) string { return fmt.Sprintf("%s\t%d", word, count) }

func main() {
	flag.Parse()
	beam.Init() // on a worker, this does not return
	if *input == "" || *output == "" {
		log.Fatal("wordcount: --input and --output are needed")
	}

	p, s := beam.NewPipelineWithRoot()
	lines := bzbeam.ReadConfig{SplitSize: *splitSize}.Read(s, *input)
	counts := stats.Count(s, beam.ParDo(s, splitWords, lines))
	bzbeam.WriteConfig{Shards: *shards}.Write(s, *output, beam.ParDo(s, formatCount, counts))

	if err := beamx.Run(context.Background(), p); err != nil {
		log.Fatalf("wordcount: %v", err)
	}
}
