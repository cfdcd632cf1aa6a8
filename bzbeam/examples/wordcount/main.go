// Command wordcount counts the words in bzip2 files, on any Beam runner, and
// writes the counts as bzip2 files.
//
//	wordcount --input 'books/*.bz2' --output counts/part
//
// Without --runner it starts prism, which listens on all network interfaces and runs
// what it is sent. So it does that only under scripts/loopback-only.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"slices"
	"strings"
	"unicode"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/stats"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/x/beamx" // the runners, and local and gs:// files

	"github.com/bzip2/bzip2/bzbeam"
	"github.com/bzip2/bzip2/bzbeam/internal/loopback"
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

// checkRunner refuses to start prism where others could reach it. With an endpoint,
// the job goes to one that runs already.
func checkRunner(runner, endpoint string) error {
	startsPrism := endpoint == "" && slices.Contains([]string{"", "prism", "PrismRunner"}, runner)
	if startsPrism && !loopback.Confined() {
		return errors.New("prism would run jobs from anyone on the network: start this under scripts/loopback-only, or choose another --runner")
	}
	return nil
}

func main() {
	flag.Parse()
	beam.Init() // on a worker, this does not return
	if *input == "" || *output == "" {
		log.Fatal("wordcount: --input and --output are needed")
	}
	if err := checkRunner(*runners.Runner, *jobopts.Endpoint); err != nil {
		log.Fatalf("wordcount: %v", err)
	}

	p, s := beam.NewPipelineWithRoot()
	lines := bzbeam.ReadConfig{SplitSize: *splitSize}.Read(s, *input)
	counts := stats.Count(s, beam.ParDo(s, splitWords, lines))
	bzbeam.WriteConfig{Shards: *shards}.Write(s, *output, beam.ParDo(s, formatCount, counts))

	if err := beamx.Run(context.Background(), p); err != nil {
		log.Fatalf("wordcount: %v", err)
	}
}
