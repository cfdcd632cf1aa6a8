package bzbeam_test

import (
	"context"
	"log"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/io/filesystem/local"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/transforms/filter"

	"github.com/bzip2/bzip2/bzbeam"
)

func isError(line string) bool { return strings.Contains(line, "ERROR") }

func init() { register.Function1x1(isError) }

// This copies the errors in some logs to four files. For a whole program that
// runs on any runner, see examples/wordcount. Prism listens on all network
// interfaces, so run it under scripts/loopback-only.
func Example() {
	beam.Init()
	p, s := beam.NewPipelineWithRoot()

	lines := bzbeam.Read(s, "logs/*.bz2")
	bzbeam.WriteConfig{Shards: 4}.Write(s, "errors/part", filter.Include(s, lines, isError))

	if _, err := prism.Execute(context.Background(), p); err != nil {
		log.Fatal(err)
	}
}
